package kernels

import (
	"math"
	"unsafe"
)

// This file is the general path in Go. It is also the definition of what the
// assembly does, down to the order of the sums.

func evaluatePortable(f *termFrame) {
	terms := f.termsOf(f.lo, f.hi)
	for k := range terms {
		terms[k].evaluate(f.pointOf(&terms[k]), true)
	}
}

// evaluate sets the factors or the chosen row, and the value if that is wanted.
func (t *term) evaluate(z []float64, valued bool) {
	var value float64
	switch t.form {
	case formLargest, formSingle:
		value = t.largestDense(z)
	case formSparse:
		value = t.largestSparse(z)
	case formSum, formDiagonal:
		t.setProducts(z)
		if t.logistic {
			value = t.applyLogistic(valued)
		} else {
			value = t.applyClamp(valued)
		}
	}
	t.value = mulAdd(t.weight, value, t.offset)
}

func (t *term) largestDense(z []float64) float64 {
	largest, chosen, b := math.Inf(-1), 0, unsafe.Slice(t.b, t.count)
	for k, a := range unsafe.Slice(t.a, t.count) {
		if b[k] > math.MaxFloat64 {
			continue
		}
		r := dot(unsafe.Slice(a, len(z)), z) - b[k]
		if r > largest || t.form == formSingle {
			largest, chosen = r, k
		}
	}
	t.chosen = chosen
	return largest
}

func (t *term) largestSparse(z []float64) float64 {
	s, at := t.sparse, 0
	values, columns, point := unsafe.SliceData(s.values), unsafe.SliceData(s.columns), &z[0]
	product := func(at int) float64 { return float64(item(values, at) * item(point, int(item(columns, at)))) }
	largest, chosen := math.Inf(-1), uint64(0)
	for k := range s.quads {
		q := &s.quads[k]
		r0, r1, r2, r3 := product(at), product(at+1), product(at+2), product(at+3)
		for at += quad; at < q.end; at += quad {
			r0, r1, r2, r3 = r0+product(at), r1+product(at+1), r2+product(at+2), r3+product(at+3)
		}
		if q.spread {
			sum := (r0 + r2) + (r1 + r3)
			r0, r1, r2, r3 = sum, sum, sum, sum
		}
		r0, r1, r2, r3 = r0-q.b[0], r1-q.b[1], r2-q.b[2], r3-q.b[3]
		// Most quads are of inequalities, and none of them leads.
		if !q.equalities && r0 < largest && r1 < largest && r2 < largest && r3 < largest {
			continue
		}
		for lane, r := range [quad]float64{r0, r1, r2, r3} {
			bits := math.Float64bits(r)
			negated := bits & q.sign[lane]
			r, id := math.Float64frombits(bits^negated), q.id[lane]+negated>>63
			if r >= largest && (r > largest || id < chosen) {
				largest, chosen = r, id
			}
		}
	}
	t.chosen = int(chosen)
	return largest
}

// setProducts sets the factors to Az.
func (t *term) setProducts(z []float64) {
	r := t.allFactors()
	if t.form == formDiagonal {
		for j, d := range unsafe.Slice(t.entries, t.count) {
			r[j] = d * z[j]
		}
		return
	}
	for k := t.rows; k < len(r); k++ {
		r[k] = 0
	}
	if len(z) == len(part{}) {
		setNarrowProducts(r[:t.rows], t.entries, (*part)(z))
		return
	}
	for k := range r[:t.rows] {
		r[k] = dot(unsafe.Slice(itemAt(t.entries, k*len(z)), len(z)), z)
	}
}

// setNarrowProducts is dot for many rows of one part, with z in registers.
func setNarrowProducts(r []float64, rows *float64, z *part) {
	z0, z1, z2, z3, z4, z5, z6, z7 := z[0], z[1], z[2], z[3], z[4], z[5], z[6], z[7]
	for k := range r {
		a := partAt(rows, 8*k)
		even := (float64(a[0]*z0) + float64(a[4]*z4)) + (float64(a[2]*z2) + float64(a[6]*z6))
		odd := (float64(a[1]*z1) + float64(a[5]*z5)) + (float64(a[3]*z3) + float64(a[7]*z7))
		r[k] = even + odd
	}
}

// applyClamp turns the inner products into factors, and returns the sum of the losses if that is wanted.
func (t *term) applyClamp(valued bool) float64 {
	var sums [quad]float64
	factors, weight := t.allFactors(), t.weight
	gain, low, high, bend := t.loss.gain, t.loss.low, t.loss.high, t.loss.bend
	for k, b := range unsafe.Slice(t.b, len(factors)) {
		r := factors[k] - b
		slope := min(max(gain*r, low), high)
		factors[k] = slope * weight
		if valued {
			sums[k%quad] = mulAdd(slope, r-float64(bend*slope), sums[k%quad])
		}
	}
	return (sums[0] + sums[2]) + (sums[1] + sums[3])
}

func descendPortable(f *termFrame) {
	for i := f.lo; i < f.hi; i++ {
		slope := f.row(f.cost, i)
		if terms := f.termsOf(i, i+1); len(terms) > 0 {
			copy(f.row(f.spare, 0), slope)
			slope = f.row(f.spare, 0)
			for k := range terms {
				if !f.evaluated {
					terms[k].evaluate(f.row(f.points, i-f.lo), false)
				}
				addSlopes(slope, terms[k:k+1])
			}
		}
		addScaledTo(f.row(f.next, i-f.lo), f.row(f.from, i-f.lo), -f.length, slope)
	}
}

func penalisePortable(f *termFrame) {
	for i := f.lo; i < f.hi; i++ {
		terms := f.termsOf(i, i+1)
		for k := 0; !f.evaluated && k < len(terms); k++ {
			terms[k].evaluate(f.row(f.points, i-f.lo), true)
		}
		g, worst := worstOf(terms, f.threshold)
		if worst == nil {
			continue
		}
		next, length := f.row(f.next, i-f.lo), f.length
		if math.IsNaN(g) {
			length = g
		}
		if t := &worst[0]; t.form == formSparse {
			s, r := t.sparse, t.sparse.rows[t.chosen/2]
			if f.polyak {
				length = length * g / r.squares
			}
			if t.chosen%2 == 1 {
				length = -length
			}
			for at := r.first; at < r.end; at += r.step {
				next[s.columns[at]] = mulAdd(-length, s.values[at], next[s.columns[at]])
			}
			continue
		}
		slope := f.row(f.spare, 0)
		clear(slope)
		addSlopes(slope, worst)
		if f.polyak {
			length = length * g / max(dot(slope, slope), shortest)
		}
		addScaledTo(next, next, -length, slope)
	}
}

// addSlopes adds the slopes of evaluated terms to sum.
func addSlopes(sum []float64, terms []term) {
	for k := range terms {
		switch t := &terms[k]; t.form {
		case formLargest, formSingle:
			addScaledTo(sum, sum, t.weight, unsafe.Slice(unsafe.Slice(t.a, t.count)[t.chosen], len(sum)))
		case formSum:
			for at := 0; at < len(sum); at += 8 {
				addRows((*part)(sum[at:]), itemAt(t.entries, at), len(sum), t.allFactors()[:t.rows])
			}
		case formDiagonal, formCustom:
			diagonal := unsafe.Slice(t.entries, t.count)
			for j, factor := range t.allFactors() {
				sum[j] = mulAdd(factor, diagonal[j], sum[j])
			}
		}
	}
}

// addRows adds one part of each row, times its factor, to sum.
func addRows(sum *part, first *float64, stride int, factors []float64) {
	s0, s1, s2, s3, s4, s5, s6, s7 := sum[0], sum[1], sum[2], sum[3], sum[4], sum[5], sum[6], sum[7]
	at := 0
	for _, w := range factors {
		a := partAt(first, at)
		s0, s1 = mulAdd(w, a[0], s0), mulAdd(w, a[1], s1)
		s2, s3 = mulAdd(w, a[2], s2), mulAdd(w, a[3], s3)
		fence(at)
		s4, s5 = mulAdd(w, a[4], s4), mulAdd(w, a[5], s5)
		s6, s7 = mulAdd(w, a[6], s6), mulAdd(w, a[7], s7)
		at += stride
	}
	sum[0], sum[1], sum[2], sum[3], sum[4], sum[5], sum[6], sum[7] = s0, s1, s2, s3, s4, s5, s6, s7
}
