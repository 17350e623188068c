package kernels

import (
	"math"
	"unsafe"
)

// quad is how many rows are evaluated at once, so that they share the work of
// adding up their inner products. A term's rows are padded to a multiple of it.
const quad = 4

// A form says how a term's rows are stored, and how its slope is made of them.
const (
	formLargest  = iota // dense rows; the slope is the first row with the largest residual
	formSum             // dense rows; the slope is the sum of the rows times their factors
	formSingle          // one dense row
	formDiagonal        // like formSum, for a diagonal matrix
	formSparse          // like formLargest, for sparse rows, which only constraints have
	formCustom          // no rows; the factors are the slope
)

// term is a convex function as the routines see it. An agent's affine
// constraints are one term too: the largest of their residuals.
type term struct {
	form  int32
	span  int32 // how many terms, from this one, add up to one constraint
	count int32 // of rows, padded, or of the columns of a diagonal
	place int32 // where its agent's row starts in a state

	// The rows of a sum lie one after another, without those of padding. The others' are listed.
	entries *float64 // or the diagonal
	// bytes is the size of a sum's rows, and regularBytes that of its whole quads if a row is one chunk, or else 0.
	bytes, regularBytes int
	rows                int // of a sum, without the padding
	ahead               int // how many bytes ahead rows are asked for while the slope is added
	a                   **float64
	b                   *float64

	weight, offset float64

	// Evaluation sets these three.
	value   float64
	chosen  int // the largest row
	factors *float64

	logistic bool // whether the loss is logistic, and not the clamp
	loss     clamp
	sparse   *sparseRows
	finish   func(t *term, z []float64) // what is left for Go to do, if anything
}

// clamp is the loss whose derivative at r is f = min(max(gain·r, low), high), and whose
// value is f·(r − bend·f). That covers four kinds of term without a branch.
type clamp struct {
	gain, low, high, bend float64
}

// steep takes any residual but 0 beyond ±1, short of the subnormal ones.
const steep = 0x1p1023

// unclamped is the loss r²/2, which leaves the residuals in the factors.
var unclamped = clamp{gain: 1, low: math.Inf(-1), high: math.Inf(1), bend: 0.5}

// termList is all the agents' objectives, or all their constraints.
type termList struct {
	terms     []term
	start     []int32 // of each agent's
	bytes     int     // of all the sums' rows
	finishing bool    // whether any term has something left for Go
}

// evaluateFirst reports whether a block's terms are evaluated in a pass of their own, which
// hides each one's latency. Otherwise each agent steps while its rows are still in the nearest cache.
func (l *termList) evaluateFirst() bool {
	const mostBytes = 1024 // of an agent's sums, on average
	return l.finishing || l.bytes <= mostBytes*len(l.start)
}

func (l *termList) add(t term, place int) {
	t.place, t.span = int32(place), 1
	l.terms = append(l.terms, t)
	l.bytes += t.bytes
	l.finishing = l.finishing || t.finish != nil
}

func (t *term) allFactors() []float64 { return unsafe.Slice(t.factors, t.count) }

func (p *packer) packTerms(m Model) {
	p.zeros, p.ones = aligned(p.stride), aligned(p.stride)
	for j := range p.ones {
		p.ones[j] = 1
	}
	p.objective.start, p.constraints.start = make([]int32, p.agents+1), make([]int32, p.agents+1)
	for i := range p.agents {
		p.addAgent(i, m.Agent(i))
		p.objective.start[i+1] = int32(len(p.objective.terms))
		p.constraints.start[i+1] = int32(len(p.constraints.terms))
		p.rowStart[i+1] = int32(min(p.load, math.MaxInt32))
	}
}

// addAgent adds the constraints in the order that breaks ties.
func (p *packer) addAgent(i int, a Agent) {
	place, constraints := i*p.stride, &p.constraints
	leading := p.appendLinearParts(nil, i, a.Objective)
	switch {
	case !p.minMax:
		for _, t := range a.Objective {
			p.addObjective(t, place)
		}
	case !linear(a.Objective):
		first := len(constraints.terms)
		constraints.add(p.largestOf(leading), place)
		for _, t := range a.Objective {
			if t.Kind != Linear {
				constraints.add(p.termOf(t), place)
			}
		}
		constraints.terms[first].span, leading = int32(len(constraints.terms)-first), nil
	}
	inequalities := a.Inequalities
	for _, t := range a.Constraints {
		if !t.absent() {
			p.addAffine(leading, inequalities, Rows{}, place)
			leading, inequalities = nil, Rows{}
			constraints.add(p.termOf(t), place)
		}
	}
	p.addAffine(leading, inequalities, a.Equalities, place)
}

// addAffine adds the constraint that all these rows hold.
func (p *packer) addAffine(leading []row, inequalities, equalities Rows, place int) {
	sparse := p.sparse(inequalities, equalities)
	if !sparse {
		leading = p.appendAffine(leading, inequalities, equalities)
	}
	if len(leading) > 0 {
		p.constraints.add(p.largestOf(leading), place)
	}
	if sparse {
		p.constraints.add(p.sparseTerm(inequalities, equalities), place)
	}
}

// largestOf returns the largest residual of one or more rows. Several are padded with rows that never are.
func (p *packer) largestOf(rows []row) term {
	form, count := int32(formSingle), 1
	if len(rows) > 1 {
		form, count = formLargest, roundUp(len(rows), quad)
	}
	if len(p.slopes) < count {
		p.slopes = make([]*float64, max(count, min(quad*p.agents, 1<<12)))
	}
	a, b := p.slopes[:count], p.numbers.take(count)
	p.slopes = p.slopes[count:]
	for k := range count {
		a[k], b[k] = &p.zeros[0], math.Inf(1)
		if k < len(rows) {
			a[k], b[k] = rows[k].a, rows[k].b
		}
	}
	p.load += count
	return term{form: form, count: int32(count), a: &a[0], b: &b[0], weight: 1}
}

func roundUp(count, unit int) int { return (count + unit - 1) / unit * unit }

func (p *packer) termOf(t Term) term {
	var out term
	weight := t.weight()
	switch t.Kind {
	case Linear:
		out = p.largestOf([]row{{a: p.padded(t.A)}})
		out.weight = weight
	case Abs:
		out = p.sumOf(t.Rows, weight, clamp{gain: steep, low: -1, high: 1})
	case Hinge:
		out = p.sumOf(t.Rows, weight, clamp{gain: steep, low: 0, high: 1})
	case Huber:
		out = p.sumOf(t.Rows, weight, clamp{gain: 1, low: -t.Delta, high: t.Delta, bend: 0.5})
	case Quadratic:
		out = p.sumOf(t.Rows, weight, unclamped)
	case Norm:
		out = p.sumOf(t.Rows, 1, unclamped)
		out.finish = finishNorm(weight)
	case Logistic:
		out = p.residualsOf(t.Rows, 2*quad, math.Inf(1))
		out.weight, out.logistic = weight, true
	case Max:
		out = p.maxOf(t.Rows, weight)
	case Custom:
		out = term{form: formCustom, count: int32(p.stride), entries: &p.ones[0]}
		out.factors = &p.slopeRows.take(p.stride)[0]
		out.finish = finishCustom(t.Eval, p.dimension, weight)
		p.load += quad
	}
	out.offset = t.Offset
	return out
}

func (p *packer) maxOf(r Rows, weight float64) term {
	if p.diagonalOf(r) != nil {
		t := p.residualsOf(r, quad, math.Inf(1))
		t.weight, t.loss, t.finish = 1, unclamped, finishMax(weight)
		return t
	}
	t := p.largestOf(p.rowsOf(r))
	t.weight = weight
	return t
}

func (p *packer) rowsOf(r Rows) []row {
	rows := make([]row, len(r.B))
	for k, b := range r.B {
		rows[k] = row{p.padded(r.row(k)), b}
	}
	return rows
}
