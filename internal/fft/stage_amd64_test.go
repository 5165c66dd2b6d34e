//go:build !purego

package fft

import "testing"

func TestVectorKernelsAgreeWithThoseInGo(t *testing.T) {
	if !hasVectors {
		t.Skip("this processor has no AVX")
	}
	defer func() { hasVectors = true }()
	for _, n := range append(lengths(), 8192) {
		got, want := noise(n), noise(n)
		hasVectors = true
		New(n).Complex(got)
		hasVectors = false
		New(n).Complex(want)
		same(t, "Complex", n, got, want)
	}
}
