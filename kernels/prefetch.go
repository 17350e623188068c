//go:build amd64 || arm64

package kernels

// prefetchRows asks for the rows of x that start at these places. It is all the
// assembly of the portable level, since Go has no way to say this.
//
//go:noescape
func prefetchRows(x *float64, places []int32, rowBytes int)
