//go:build !purego

package fft

import "golang.org/x/sys/cpu"

// hasVectors says that the kernels of stage_amd64.s can run. They do two butterflies
// at a time, with the operations of the kernels in Go, so the results are the same.
var hasVectors = cpu.X86.HasAVX

// runOnVectors does a stage if there is a kernel for it, and reports whether it did.
func (s stage) runOnVectors(to, from []complex128, stride int) bool {
	to = to[:len(from)] // the kernels check no bounds
	switch {
	case !hasVectors:
		return false
	case s.radix == 4 && stride == 1 && s.count%2 == 0:
		firstRadix4AVX(&to[0], &from[0], &s.twiddles[0], s.count)
	case s.radix == 4 && stride%2 == 0:
		radix4AVX(&to[0], &from[0], &s.twiddles[0], s.count, stride)
	case s.radix == 2 && stride%2 == 0:
		radix2AVX(&to[0], &from[0], &s.twiddles[0], s.count, stride)
	default:
		return false
	}
	return true
}

//go:noescape
func firstRadix4AVX(out, in, twiddles *complex128, count int)

//go:noescape
func radix4AVX(out, in, twiddles *complex128, count, stride int)

//go:noescape
func radix2AVX(out, in, twiddles *complex128, count, stride int)
