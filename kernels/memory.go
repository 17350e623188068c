package kernels

import "unsafe"

const (
	cacheLine = 64
	// Huge pages spare the random reads of a large state a page walk each.
	hugePage = 2 << 20
)

// aligned returns zeros that start on a cache line. From half a huge page on, they lie on whole huge pages.
func aligned(length int) []float64 {
	unit := cacheLine / 8
	if 8*length >= hugePage/2 {
		unit = hugePage / 8
	}
	size := roundUp(length, unit)
	raw := make([]float64, size+unit-1)
	skip := int(-uintptr(unsafe.Pointer(&raw[0])) / 8 % uintptr(unit))
	whole := raw[skip:][:size]
	if 8*unit == hugePage {
		useHugePages(unsafe.Slice((*byte)(unsafe.Pointer(&whole[0])), 8*size))
		// Faulting the pages in now, in order, is cheaper than in a step's random reads.
		clear(whole)
	}
	return whole[:length:length]
}

// onHugePages is make for the arrays that a step reads beside the state. The whole huge
// pages within a large one are made so.
func onHugePages[T any](length int) []T {
	s := make([]T, length)
	first := unsafe.Pointer(unsafe.SliceData(s))
	bytes := unsafe.Slice((*byte)(first), length*int(unsafe.Sizeof(s[0])))
	bytes = bytes[min(len(bytes), int(-uintptr(first)%hugePage)):]
	if len(bytes) >= hugePage {
		useHugePages(bytes[:len(bytes)/hugePage*hugePage])
	}
	return s
}

// largestBlock is the most numbers that an arena allocates ahead of need.
const largestBlock = 1 << 20

// arena hands out padded rows from large blocks.
type arena struct {
	free      []float64
	blockSize int
}

func (a *arena) take(length int) []float64 {
	if len(a.free) < length {
		a.blockSize = min(max(2*a.blockSize, 128), largestBlock)
		a.free = aligned(max(a.blockSize, length))
	}
	row := a.free[:length:length]
	a.free = a.free[length:]
	return row
}
