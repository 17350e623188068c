package kernels

import (
	"fmt"
	"math"
	"math/bits"
)

// Schedule is the power law Scale/(t + Shift)^Power.
type Schedule struct {
	Scale, Power, Shift float64
}

// Steps holds the power laws of a, b and c.
type Steps [3]Schedule

// Opening comes before the power laws. Each step goes geometrically from its
// value at t = 1 to its power law's value at t = Iterations. The zero value is no opening.
type Opening struct {
	Iterations int
	// A, B and C are the steps at t = 1. Each is positive, or 0 like its power law.
	A, B, C float64
}

// Clock gives the steps at any t, to the same bits as a [Run] uses.
// It is quickest when t moves slowly.
//
// A power or an exponential costs as much as a whole iteration of a small problem.
// So t is cut into blocks, and within a block each step is its Taylor polynomial
// about the middle, whose remainder is below 2e-16 of the value. The blocks
// depend on the steps alone, so a step has the same bits however a run is cut.
type Clock struct {
	Steps   Steps
	Opening Opening

	block block
	rates [3]float64 // the logarithm of each step's factor an iteration, in the opening
	rated bool
}

// degree is that of the polynomials.
const degree = 7

// block is the iterations from first up to end, and their steps as polynomials in t − middle.
// The fourth polynomial is t − middle + 1, with which assembly counts.
type block struct {
	first, middle, end int
	polynomial         [degree + 1][4]float64
	position           float64
	values             [4]float64 // of the polynomials at position, once evaluated
}

// At returns a_t, b_t and c_t, for t ≥ 1. Steps and Opening must not change between calls.
func (k *Clock) At(t int) (a, b, c float64) {
	k.cover(t)
	k.block.position = float64(t - k.block.middle)
	k.block.evaluate()
	return k.block.values[0], k.block.values[1], k.block.values[2]
}

func (b *block) evaluatePortable() {
	b.values[0], b.values[1], b.values[2] = stepsAt(&b.polynomial, b.position)
}

func stepsAt(p *[degree + 1][4]float64, position float64) (a, b, c float64) {
	a, b, c = p[degree][0], p[degree][1], p[degree][2]
	for d := degree - 1; d >= 0; d-- {
		a, b, c = mulAdd(a, position, p[d][0]), mulAdd(b, position, p[d][1]), mulAdd(c, position, p[d][2])
	}
	return a, b, c
}

// cover moves to the block that holds t.
func (k *Clock) cover(t int) {
	if t < k.block.first || t >= k.block.end {
		k.expand(t)
	}
}

func (k *Clock) expand(t int) {
	if t < k.Opening.Iterations && k.Opening.Iterations > 1 {
		k.expandOpening(t)
	} else {
		k.expandPowerLaws(t)
	}
	k.block.polynomial[0][3], k.block.polynomial[1][3] = 1, 1
}

// align makes b the block of the given length, a power of two, that holds t.
func (b *block) align(t, length int) {
	b.first = t &^ (length - 1)
	b.middle, b.end = b.first+length/2, b.first+length
}

// gentle reports whether polynomials are accurate for these power laws.
func (s *Steps) gentle() bool {
	return max(math.Abs(s[0].Power), math.Abs(s[1].Power), math.Abs(s[2].Power)) <= 2
}

func (k *Clock) expandPowerLaws(t int) {
	b, length := &k.block, 1
	if k.Steps.gentle() {
		length <<= max(0, bits.Len(uint(t))-7) // 64 blocks to each doubling of t
	}
	b.align(t, length)
	b.first = max(b.first, k.Opening.Iterations)
	logarithm := 0.0
	for s, law := range k.Steps {
		base := float64(b.middle) + law.Shift
		if s == 0 || law.Shift != k.Steps[s-1].Shift {
			logarithm = math.Log(base)
		}
		coefficient, reciprocal := law.Scale/base, 1/base
		if law.Power != 1 {
			coefficient = law.Scale * math.Exp(-law.Power*logarithm)
		}
		if length == 1 {
			reciprocal = 0
		}
		for d := range b.polynomial {
			b.polynomial[d][s] = coefficient
			coefficient *= -(law.Power + float64(d)) * reciprocal / float64(d+1)
		}
	}
}

func (k *Clock) expandOpening(t int) {
	// A step's logarithm changes by at most this within a block: (1/32)^8/8! is 2e-17.
	const mostChange = 1.0 / 16
	if !k.rated {
		k.rates, k.rated = k.Opening.rates(k.Steps), true
	}
	steepest := max(math.Abs(k.rates[0]), math.Abs(k.rates[1]), math.Abs(k.rates[2]))
	b, length := &k.block, 1
	for 2*length < k.Opening.Iterations && float64(2*length)*steepest <= mostChange {
		length *= 2
	}
	b.align(t, length)
	b.end = min(b.end, k.Opening.Iterations)
	for s, first := range k.Opening.firsts() {
		coefficient := first * math.Exp(k.rates[s]*float64(b.middle-1))
		for d := range b.polynomial {
			b.polynomial[d][s] = coefficient
			coefficient *= k.rates[s] / float64(d+1)
		}
	}
}

// largestC returns the largest c_t from first to last. It is monotone on either side of the opening's end.
func (k *Clock) largestC(first, last int) float64 {
	largest := math.Inf(-1)
	for _, t := range [...]int{first, min(max(first, k.Opening.Iterations), last), last} {
		_, _, c := k.At(t)
		largest = max(largest, c)
	}
	return largest
}

func (o Opening) firsts() [3]float64 { return [3]float64{o.A, o.B, o.C} }

// rates is not finite where a step cannot go geometrically.
func (o Opening) rates(laws Steps) (rates [3]float64) {
	for s, first := range o.firsts() {
		last := laws[s].Scale / math.Pow(float64(o.Iterations)+laws[s].Shift, laws[s].Power)
		if first != 0 || last != 0 {
			rates[s] = math.Log(last/first) / float64(o.Iterations-1)
		}
	}
	return rates
}

func (o Opening) validate(laws Steps) error {
	if o.Iterations < 0 {
		return fmt.Errorf("the opening lasts %d iterations", o.Iterations)
	}
	if o.Iterations < 2 {
		return nil
	}
	for s, rate := range o.rates(laws) {
		if math.IsNaN(rate) || math.IsInf(rate, 0) {
			return fmt.Errorf("the opening cannot take %c geometrically from %g to its power law",
				"abc"[s], o.firsts()[s])
		}
	}
	return nil
}
