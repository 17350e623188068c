package kernels

import (
	"math"
	"unsafe"
)

// The logistic loss is made of exp and log1p of our own, since the vector routines
// must round as this file does. Both are Taylor series, accurate to about 2e-16.
const (
	expDegree   = 13 // on |x| ≤ ln(2)/2
	atanhDegree = 15 // in s², on s ≤ 1/3
)

// ln2High is ln 2 cut so short that its whole multiples are exact.
const ln2High = 0x1.62e42fep-1

func expSeries() (series [expDegree + 1]float64) {
	factorial := 1.0
	for d := range series {
		series[d] = 1 / factorial
		factorial *= float64(d + 1)
	}
	return series
}

func atanhSeries() (series [atanhDegree + 1]float64) {
	for d := range series {
		series[d] = 2 / float64(2*d+1)
	}
	return series
}

// horner sums a series of odd degree, as two chains in x² that run side by side.
func horner(series []float64, x float64) float64 {
	square, last := x*x, len(series)-1
	even, odd := series[last-1], series[last]
	for d := last - 2; d > 0; d -= 2 {
		even, odd = mulAdd(even, square, series[d-1]), mulAdd(odd, square, series[d])
	}
	return mulAdd(odd, x, even)
}

// decay returns exp(−|r|), as 2^k times the exponential of what is left.
func decay(r float64) float64 {
	c := &constants
	x := max(-math.Abs(r), c.lowest)
	shifted := mulAdd(x, c.log2E, c.rounder)
	k := shifted - c.rounder
	x = mulAdd(-k, c.ln2Low, mulAdd(-k, c.ln2High, x))
	return horner(c.exp[:], x) * math.Float64frombits(math.Float64bits(shifted)<<52+math.Float64bits(1))
}

// applyLogistic turns the inner products into factors, and returns the sum of the losses if that is wanted.
func (t *term) applyLogistic(valued bool) float64 {
	var s [8]float64
	factors := t.allFactors()
	for j, b := range unsafe.Slice(t.b, t.count) {
		r := factors[j] - b
		e := float64(decay(r))
		// The numerator is 1 where r > 0, and e elsewhere.
		factors[j] = min(max(r*steep, e), 1) / (1 + e) * t.weight
		if valued {
			// log(1 + e) = 2·atanh(e/(2 + e))
			ratio := e / (1 + e + 1)
			s[j%8] += mulAdd(ratio, horner(constants.atanh[:], ratio*ratio), max(r, 0))
		}
	}
	return ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7]))
}
