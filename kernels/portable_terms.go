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
			value = t.applyClamp()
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
	largest, chosen := math.Inf(-1), uint64(0)
	for k := range s.quads {
		q := &s.quads[k]
		var r0, r1, r2, r3 float64
		for ; at < q.end; at += quad {
			a, j := (*[quad]float64)(s.values[at:]), (*[quad]uint16)(s.columns[at:])
			r0 += float64(a[0] * z[j[0]])
			r1 += float64(a[1] * z[j[1]])
			r2 += float64(a[2] * z[j[2]])
			r3 += float64(a[3] * z[j[3]])
		}
		if q.spread {
			sum := (r0 + r2) + (r1 + r3)
			r0, r1, r2, r3 = sum, sum, sum, sum
		}
		for lane, sum := range [quad]float64{r0, r1, r2, r3} {
			bits := math.Float64bits(sum - q.b[lane])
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
	rows := t.allEntries()
	for k := range r {
		r[k] = 0
		if len(rows) > 0 {
			r[k], rows = dot(rows[:len(z)], z), rows[len(z):]
		}
	}
}

// applyClamp turns the inner products into factors, and returns the sum of the losses.
func (t *term) applyClamp() float64 {
	var sums [quad]float64
	factors, loss := t.allFactors(), t.loss
	for k, b := range unsafe.Slice(t.b, t.count) {
		r := factors[k] - b
		slope := min(max(loss.gain*r, loss.low), loss.high)
		sums[k%quad] = mulAdd(slope, r-float64(loss.bend*slope), sums[k%quad])
		factors[k] = slope * t.weight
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
			addRows(sum, t.allEntries(), t.allFactors())
		case formDiagonal, formCustom:
			diagonal := unsafe.Slice(t.entries, t.count)
			for j, factor := range t.allFactors() {
				sum[j] = mulAdd(factor, diagonal[j], sum[j])
			}
		}
	}
}

// addRows adds each row times its factor to sum, which it holds in registers a part at a time.
func addRows(sum, rows, factors []float64) {
	factors = factors[:len(rows)/len(sum)]
	for at := 0; at < len(sum); at += 8 {
		s := (*part)(sum[at:])
		s0, s1, s2, s3, s4, s5, s6, s7 := s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7]
		for k, w := range factors {
			a := partAt(unsafe.SliceData(rows), k*len(sum)+at)
			s0, s1 = mulAdd(w, a[0], s0), mulAdd(w, a[1], s1)
			s2, s3 = mulAdd(w, a[2], s2), mulAdd(w, a[3], s3)
			fence(at + k)
			s4, s5 = mulAdd(w, a[4], s4), mulAdd(w, a[5], s5)
			s6, s7 = mulAdd(w, a[6], s6), mulAdd(w, a[7], s7)
		}
		s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7] = s0, s1, s2, s3, s4, s5, s6, s7
	}
}
