package kernels

import (
	"unsafe"
)

var portableRoutines = routines{
	mix:       mixPortable,
	residuals: residualsPortable,
	direct:    directPortable,
	screened:  screenedPortable,
	resolve:   resolvePortable,
	evaluate:  evaluatePortable,
	descend:   descendPortable,
	penalise:  penalisePortable,
}

// part is the unit to which rows are padded.
type part = [8]float64

// partAt returns the part that starts so many numbers after first.
func partAt(first *float64, at int) *part { return (*part)(unsafe.Add(unsafe.Pointer(first), 8*at)) }

// itemAt is &first[i], without a check of bounds.
func itemAt[T any](first *T, i int) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(first), i*int(unsafe.Sizeof(*first))))
}

func item[T any](first *T, i int) T { return *itemAt(first, i) }

// fence is a branch that is never taken. Without one, the compiler forms all eight
// products of a part before it adds any, and x86 runs out of registers.
func fence(index int) {
	if !portableFuses && index < 0 {
		panic("kernels: negative index")
	}
}

func residualsPortable(f *frame) {
	point, values := unsafe.Slice(f.points, f.rowBytes/8), unsafe.Slice(f.values, f.hi-f.lo)
	for k, r := range unsafe.Slice(f.rows, f.hi)[f.lo:] {
		values[k] = dot(unsafe.Slice(r.a, len(point)), point) - r.b
	}
}

func mixPortable(f *frame) {
	for i := f.lo; i < f.hi; i++ {
		f.mixAgent(i, itemAt(f.points, (i-f.lo)*f.rowBytes/8))
	}
}

// mixAgent writes ξ_i to the row xi.
func (f *frame) mixAgent(i int, xi *float64) {
	first, end, stride := int(item(f.start, i)), int(item(f.start, i+1)), f.rowBytes/8
	column, weight := unsafe.Slice(f.column, end)[first:], unsafe.Slice(f.weight, end)[first:]
	for at := 0; at < stride; at += 8 {
		if f.mixing == mixArrivals {
			mixArrivedPart(partAt(xi, at), itemAt(f.x, at), column, weight, partAt(f.x, i*stride+at))
		} else {
			mixPart(partAt(xi, at), itemAt(f.x, at), column, weight)
		}
	}
	if f.mixing == mixMasses {
		mass, row := item(f.masses, i), unsafe.Slice(xi, f.width)
		for j := range row {
			row[j] /= mass
		}
	}
}

// mixPart is a function of its own so that its loop has all the registers.
func mixPart(xi *part, first *float64, column []int32, weight []float64) {
	var s0, s1, s2, s3, s4, s5, s6, s7 float64
	weight = weight[:len(column)]
	for k, place := range column {
		x, w := partAt(first, int(place)), weight[k]
		s0, s1 = mulAdd(w, x[0], s0), mulAdd(w, x[1], s1)
		s2, s3 = mulAdd(w, x[2], s2), mulAdd(w, x[3], s3)
		fence(int(place))
		s4, s5 = mulAdd(w, x[4], s4), mulAdd(w, x[5], s5)
		s6, s7 = mulAdd(w, x[6], s6), mulAdd(w, x[7], s7)
	}
	xi[0], xi[1], xi[2], xi[3], xi[4], xi[5], xi[6], xi[7] = s0, s1, s2, s3, s4, s5, s6, s7
}

func mixArrivedPart(xi *part, first *float64, column []int32, weight []float64, own *part) {
	s0, s1, s2, s3, s4, s5, s6, s7 := own[0], own[1], own[2], own[3], own[4], own[5], own[6], own[7]
	weight = weight[:len(column)]
	for k, place := range column {
		x, w := partAt(first, int(place)), weight[k]
		s0, s1 = mulAdd(w, x[0]-own[0], s0), mulAdd(w, x[1]-own[1], s1)
		s2, s3 = mulAdd(w, x[2]-own[2], s2), mulAdd(w, x[3]-own[3], s3)
		fence(int(place))
		s4, s5 = mulAdd(w, x[4]-own[4], s4), mulAdd(w, x[5]-own[5], s5)
		s6, s7 = mulAdd(w, x[6]-own[6], s6), mulAdd(w, x[7]-own[7], s7)
	}
	xi[0], xi[1], xi[2], xi[3], xi[4], xi[5], xi[6], xi[7] = s0, s1, s2, s3, s4, s5, s6, s7
}

// addScaledTo sets the padded row sum to y + factor·x.
func addScaledTo(sum, y []float64, factor float64, x []float64) {
	for at := 0; at < len(sum); at += 8 {
		s, y, x := partAt(&sum[0], at), partAt(&y[0], at), partAt(&x[0], at)
		s[0], s[1] = mulAdd(factor, x[0], y[0]), mulAdd(factor, x[1], y[1])
		s[2], s[3] = mulAdd(factor, x[2], y[2]), mulAdd(factor, x[3], y[3])
		s[4], s[5] = mulAdd(factor, x[4], y[4]), mulAdd(factor, x[5], y[5])
		s[6], s[7] = mulAdd(factor, x[6], y[6]), mulAdd(factor, x[7], y[7])
	}
}

// dot is the inner product of two padded rows, in the order of the vector code.
func dot(row, z []float64) float64 {
	var s0, s1, s2, s3, s4, s5, s6, s7 float64
	for at := 0; at < len(row); at += 8 {
		a, x := partAt(&row[0], at), partAt(unsafe.SliceData(z), at)
		s0, s1 = mulAdd(a[0], x[0], s0), mulAdd(a[1], x[1], s1)
		s2, s3 = mulAdd(a[2], x[2], s2), mulAdd(a[3], x[3], s3)
		fence(len(z) - at)
		s4, s5 = mulAdd(a[4], x[4], s4), mulAdd(a[5], x[5], s5)
		s6, s7 = mulAdd(a[6], x[6], s6), mulAdd(a[7], x[7], s7)
	}
	return ((s0 + s4) + (s2 + s6)) + ((s1 + s5) + (s3 + s7))
}
