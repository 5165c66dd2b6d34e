//go:build !amd64 || purego

package fft

func (stage) runOnVectors(_, _ []complex128, _ int) bool { return false }
