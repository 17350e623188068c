//go:build !amd64 && !arm64

package kernels

func prefetchRows(*float64, []int32, int) {}
