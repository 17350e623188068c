package kernels

import (
	"fmt"
	"math"
	"slices"
	"unsafe"
)

// Oracle gives the agents' subgradients, and steps on them. Points and slopes are
// padded rows. It is not safe for concurrent use.
//
// It is also the general path of a [Run]. That goes in passes over a block of
// agents, so that many are under way at once: step on the objectives' terms,
// evaluate the constraints' terms, and step on each agent's worst.
type Oracle struct {
	*packed
	descent, penalty termFrame // for the objectives, and for the constraints
	block            int       // agents at a go
	zeros, slope     []float64
}

// NewOracle lays a model out for the kernels.
func NewOracle(m Model) (*Oracle, error) {
	p, err := pack(m, true)
	if err != nil {
		return nil, err
	}
	return newOracle(p), nil
}

func newOracle(p *packed) *Oracle {
	o := &Oracle{packed: p, zeros: aligned(p.stride), slope: aligned(p.stride)}
	o.block = p.blockSize()
	// Go finishes terms between the two reads of a block's rows, so those should stay in cache too.
	for _, list := range []*termList{&p.objective, &p.constraints} {
		if list.finishing && list.bytes > 0 {
			o.block = min(o.block, max(1, 8*cachedNumbers/max(1, list.bytes/p.agents)))
		}
	}
	o.descent, o.penalty = o.frameOf(&p.objective), o.frameOf(&p.constraints)
	if !slices.Equal(p.cost[p.stride:], p.cost[:len(p.cost)-p.stride]) {
		o.descent.costBytes = 8 * p.stride
	}
	return o
}

func (o *Oracle) frameOf(list *termList) termFrame {
	return termFrame{
		terms: unsafe.SliceData(list.terms), start: &list.start[0], stride: o.stride, rowBytes: 8 * o.stride,
		cost: &o.cost[0], spare: &aligned(o.stride)[0], zeros: &o.zeros[0], constants: &constants,
	}
}

// cachedNumbers is how many numbers a pass can count on finding in the nearest cache.
const cachedNumbers = 2048

// blockSize returns how many agents keep their points in the nearest cache.
func (p *packed) blockSize() int {
	const mostAgents = 128
	return min(p.agents, mostAgents, max(1, cachedNumbers/p.stride))
}

// evaluate evaluates the terms of the agents from lo to hi, at the rows that start at points.
func (o *Oracle) evaluate(list *termList, f *termFrame, lo, hi int, points *float64) {
	f.lo, f.hi, f.points, f.evaluated = lo, hi, points, true
	if list.start[lo] == list.start[hi] {
		return
	}
	o.routines.evaluate(f)
	if !list.finishing {
		return
	}
	for k := list.start[lo]; k < list.start[hi]; k++ {
		if t := &list.terms[k]; t.finish != nil {
			t.finish(t, f.pointOf(t))
		}
	}
}

// prepare is evaluate, unless the routine that steps on these terms is to evaluate them as it goes.
func (o *Oracle) prepare(list *termList, f *termFrame, lo, hi int, points *float64) {
	if list.evaluateFirst() {
		o.evaluate(list, f, lo, hi, points)
	} else {
		f.lo, f.hi, f.points, f.evaluated = lo, hi, points, false
	}
}

// descend sets next to from − a·u for the agents from lo to hi, with u taken
// at ξ. Here and below, a pointer is to the row of agent lo.
func (o *Oracle) descend(lo, hi int, xi, from, next *float64, a float64) {
	f := &o.descent
	o.prepare(&o.objective, f, lo, hi, xi)
	f.from, f.next, f.length = from, next, a
	o.routines.descend(f)
}

func (o *Oracle) step(lo, hi int, xi, next *float64, a, b, c float64, polyak bool) {
	o.descend(lo, hi, xi, xi, next, a)
	if len(o.constraints.terms) == 0 {
		return
	}
	if polyak {
		xi = next
	}
	f := &o.penalty
	o.prepare(&o.constraints, f, lo, hi, xi)
	f.next, f.length, f.threshold, f.polyak = next, b, c, polyak
	o.routines.penalise(f)
}

// prepareIterating gives the routine iterate the frames that step all agents from its points.
func (o *Oracle) prepareIterating(whole *frame) {
	prepared := func(list *termList, f *termFrame) *termFrame {
		if len(list.terms) == 0 {
			return nil
		}
		f.hi, f.points, f.from, f.evaluated = o.agents, whole.points, whole.points, list.evaluateFirst()
		return f
	}
	whole.descent, whole.penalty = prepared(&o.objective, &o.descent), prepared(&o.constraints, &o.penalty)
	whole.costBytes = o.descent.costBytes
}

func (o *Oracle) fits(i int, z []float64) bool { return i >= 0 && i < o.agents && len(z) >= o.stride }

// Step sets next to agent i's new state, given its ξ and the steps. It is the
// fused step for one agent of any kind; see [Config] for polyak. If there is no
// such agent, or a row is too short, it fills next with NaN.
func (o *Oracle) Step(i int, xi, next []float64, a, b, c float64, polyak bool) {
	if o.fits(i, xi) && o.fits(i, next) {
		o.step(i, i+1, &xi[0], &next[0], a, b, c, polyak)
		return
	}
	for j := range next {
		next[j] = math.NaN()
	}
}

// Objective returns a subgradient of f_i at z, or nil if there is no such agent
// or z is too short. It is valid until the next call, and must not be changed.
func (o *Oracle) Objective(i int, z []float64) []float64 {
	if !o.fits(i, z) {
		return nil
	}
	if o.objective.start[i] == o.objective.start[i+1] {
		return o.cost[i*o.stride:][:o.stride]
	}
	// The slope is the step of −1 from 0.
	o.descend(i, i+1, &z[0], &o.zeros[0], &o.slope[0], -1)
	return o.slope
}

// Constraint returns G_i(z) and a subgradient, or −Inf and nil if there are no
// constraints. It returns NaN and nil if there is no such agent or z is too short.
// The slope is valid until the next call, and must not be changed.
func (o *Oracle) Constraint(i int, z []float64) (g float64, v []float64) {
	if !o.fits(i, z) {
		return math.NaN(), nil
	}
	f := &o.penalty
	o.evaluate(&o.constraints, f, i, i+1, &z[0])
	g, worst := worstOf(f.termsOf(i, i+1), math.Inf(-1))
	if worst == nil {
		return g, nil
	}
	if t := &worst[0]; len(worst) == 1 && t.form == formLargest && t.weight == 1 {
		return g, unsafe.Slice(unsafe.Slice(t.a, t.count)[t.chosen], o.stride)
	}
	clear(o.slope)
	f.next, f.length, f.threshold, f.polyak = &o.slope[0], -1, math.Inf(-1), false
	o.routines.penalise(f)
	return g, o.slope
}

// Subgradients sets, for every agent, its rows of u and v to subgradients of
// f_i and G_i at its row of xi, and g[i] to G_i there.
func (o *Oracle) Subgradients(u, v, g, xi []float64) error {
	if size := o.agents * o.stride; len(u) != size || len(v) != size || len(xi) != size || len(g) != o.agents {
		return fmt.Errorf("u, v and xi need %d numbers each, and g needs %d", size, o.agents)
	}
	for lo := 0; lo < o.agents; lo += o.block {
		hi, at := min(lo+o.block, o.agents), lo*o.stride
		clear(u[at : hi*o.stride])
		clear(v[at : hi*o.stride])
		o.descend(lo, hi, &xi[at], &u[at], &u[at], -1)

		o.constraintValues(g, lo, hi, &xi[at])
		f := &o.penalty
		f.next, f.length, f.threshold, f.polyak = &v[at], -1, math.Inf(-1), false
		o.routines.penalise(f)
	}
	return nil
}

func (o *Oracle) constraintValues(g []float64, lo, hi int, points *float64) {
	o.evaluate(&o.constraints, &o.penalty, lo, hi, points)
	terms, start := o.constraints.terms, o.constraints.start
	for i := lo; i < hi; i++ {
		g[i], _ = worstOf(terms[start[i]:start[i+1]], math.Inf(-1))
	}
}

// worstOf returns the first largest of an agent's constraints, and its terms, if
// it exceeds the threshold. One that has no value must not pass for one that holds.
func worstOf(terms []term, threshold float64) (g float64, worst []term) {
	g = threshold
	for len(terms) > 0 {
		one, value := terms[:terms[0].span], terms[0].value
		for k := 1; k < len(one); k++ {
			value += one[k].value
		}
		if math.IsNaN(value) {
			return value, one
		}
		if value > g {
			g, worst = value, one
		}
		terms = terms[len(one):]
	}
	return g, worst
}
