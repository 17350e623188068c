package kernels

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/perron-opt/perron/problem"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func atEveryLevel(t *testing.T, test func(t *testing.T)) {
	defer func(l level) { active = l }(active)
	for active = portable; active <= bestLevel(); active++ {
		t.Run(levelNames[active], test)
	}
}

// dimensions returns every n up to two parts, and some on both sides of each size of row beyond.
func dimensions() []int {
	if testing.Short() {
		return []int{3, 8, 21, 34}
	}
	return []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27,
		30, 31, 32, 33, 34, 39, 40, 48, 49, 63, 64, 65, 70}
}

// guarded returns random numbers at any alignment, between NaNs that poison a read out of bounds.
func guarded(random *rand.Rand, length int) []float64 {
	raw := slices.Repeat([]float64{math.NaN()}, length+48)
	v := raw[8+random.IntN(8):][:length]
	for j := range v {
		v[j] = random.NormFloat64()
	}
	return v
}

// instance is a run's config, and the same problem as the checkers see it.
type instance struct {
	Config
	recipe recipe
	plain  problem.Problem
}

// variant is a method, or a network, other than Protocol 1's.
type variant int

const (
	withPolyak variant = iota + 1
	withProjection
	withArrivals
	withMasses
	variants
)

type recipe struct {
	agents, n, degree int
	curved, minMax    bool
	sparse            bool // constraints with many sparse rows, and terms with diagonal ones
	tall              int  // rows to add to each term and to each agent's inequalities
	inAssembly        bool // no term of a kind that Go has to finish
	uniform           bool // one weight for all that an agent hears
	variant           variant
}

type softPlus struct{}

func (softPlus) Eval(x, slope []float64) float64 {
	clear(slope)
	slope[0] = x[0] / math.Hypot(1, x[0])
	return math.Hypot(1, x[0])
}

var kindsByName = map[string]Kind{
	"linear": Linear, "abs": Abs, "hinge": Hinge, "max": Max, "norm": Norm,
	"huber": Huber, "logistic": Logistic, "quadratic": Quadratic, "custom": Custom,
}

// maker draws the parts of an instance.
type maker struct {
	recipe
	*rand.Rand
}

func (m maker) rows(count int, slack float64) problem.Rows {
	rows := problem.Rows{A: guarded(m.Rand, count*m.n), B: guarded(m.Rand, count)}
	floats.Scale(1/math.Sqrt(float64(m.n)), rows.A)
	floats.AddConst(slack, rows.B)
	return rows
}

func (m maker) sparseRows(count int, slack float64) problem.Rows {
	rows := m.rows(count, slack)
	for k := range count {
		if k == 7 {
			continue // one full row among many, which is spread
		}
		for _, j := range m.Perm(m.n)[1+m.IntN(1+m.n/4):] {
			rows.Row(k)[j] = 0
		}
	}
	return rows
}

func (m maker) diagonal() (d problem.Rows) {
	for j := range m.n {
		if j == 0 || m.IntN(4) > 0 {
			d.A, d.B = append(d.A, make([]float64, m.n)...), append(d.B, m.NormFloat64())
			d.Row(d.Len() - 1)[j] = m.NormFloat64() / 2
		}
	}
	return d
}

func (m maker) term(kind problem.Kind) problem.Term {
	t := problem.Term{Kind: kind, Delta: 0.5, Weight: []float64{0, 0.3}[m.IntN(2)]}
	switch {
	case kind == problem.Linear:
		t.C, t.Offset = guarded(m.Rand, m.n), m.NormFloat64()
	case kind == problem.Custom:
		t.Func = softPlus{}
	case m.sparse:
		t.Rows = m.diagonal()
	default:
		t.Rows = m.rows(1+m.IntN(10)+m.tall, 0)
		floats.Scale(1/math.Sqrt(float64(1+m.tall)), t.A) // or the steps would blow up
	}
	return t
}

func (m maker) agent(curvedTerms int) problem.Agent {
	a := problem.Agent{Inequalities: m.rows(m.IntN(7)+m.tall, 1), Equalities: m.rows(m.IntN(5)/4, 0)}
	a.Start = guarded(m.Rand, m.n)
	if m.sparse {
		a.Inequalities, a.Equalities = m.sparseRows(m.IntN(14), 0.3), m.sparseRows(m.IntN(3), 0)
	}
	if a.Inequalities.Len() > 0 && m.IntN(5) == 0 {
		a.Inequalities.B[0] = math.Inf(1)
	}
	for range m.IntN(3) {
		a.Objective = append(a.Objective, m.term(problem.Linear))
	}
	anyTerm := func() problem.Term {
		kind := problem.Kind(m.IntN(len(kindsByName)))
		if m.inAssembly && (kind == problem.Norm || kind == problem.Custom || kind == problem.Max && m.sparse) {
			kind = problem.Abs
		}
		return m.term(kind)
	}
	for range curvedTerms {
		bound := []float64{0.5, 1.5, 1.5, math.Inf(1)}[m.IntN(4)]
		a.Objective = append(a.Objective, anyTerm())
		a.Constraints = append(a.Constraints, problem.Constraint{Term: anyTerm(), Bound: bound})
	}
	return a
}

func (m maker) network() Matrix {
	w := Matrix{Start: []int32{0}}
	for i := range m.agents {
		heard := []int{i, (i + 1) % m.agents}
		for range m.degree + m.IntN(3) {
			heard = append(heard, m.IntN(m.agents))
		}
		slices.Sort(heard)
		var weights []float64
		for _, j := range slices.Compact(heard) {
			w.Column, weights = append(w.Column, int32(j)), append(weights, 1)
			if !m.uniform {
				weights[len(weights)-1] = 0.1 + m.Float64()
			}
		}
		floats.Scale(1/floats.Sum(weights), weights)
		w.Start, w.Weight = append(w.Start, int32(len(w.Column))), append(w.Weight, weights...)
	}
	return w
}

func kernelAgent(a problem.Agent) Agent {
	convert := func(t problem.Term, bound float64) Term {
		out := Term{Kind: kindsByName[t.Kind.String()], Rows: Rows(t.Rows), Offset: t.Factor()*t.Offset - bound}
		out.Delta, out.Eval, out.Weight = t.Delta, softPlus{}.Eval, t.Weight
		if t.Kind == problem.Linear {
			out.A = t.C
		}
		return out
	}
	out := Agent{Inequalities: Rows(a.Inequalities), Equalities: Rows(a.Equalities)}
	for _, t := range a.Objective {
		out.Objective = append(out.Objective, convert(t, 0))
	}
	for _, c := range a.Constraints {
		out.Constraints = append(out.Constraints, convert(c.Term, c.Bound))
	}
	return out
}

func (r recipe) build(seed uint64) instance {
	m := maker{r, rand.New(rand.NewPCG(seed, uint64(r.n)))}
	in := instance{recipe: r, plain: problem.Problem{Dimension: r.n}}
	if r.minMax {
		in.plain.Goal = problem.MinMax
	}
	for i := range r.agents {
		curvedTerms := 0
		if r.curved {
			curvedTerms = i % 3
		}
		in.plain.Agents = append(in.plain.Agents, m.agent(curvedTerms))
	}
	agents, w := in.plain.Agents, m.network()
	in.W, in.Model = w, Model{r.agents, r.n, r.minMax, func(i int) Agent { return kernelAgent(agents[i]) }}
	in.Start = func(i int, x []float64) { copy(x, agents[i].Start) }
	in.Steps = Steps{{0.5 + m.Float64(), 1, 3}, {1, 0.7, float64(seed % 3)}, {0.05, 0.2, 0}}
	if seed%2 == 1 {
		in.Opening = Opening{Iterations: 1 + m.IntN(1<<m.IntN(12)), A: 0.3, B: 0.2 + m.Float64(), C: 0.01}
	}
	switch r.variant {
	case withPolyak:
		in.Polyak = true
	case withProjection:
		in.Project = func(t, i int, x []float64) { x[(t+i)%len(x)] /= 2 }
	case withArrivals:
		in.Arrivals = func(t, lo, hi int, weights []float64) {
			for k := w.Start[lo]; k < w.Start[hi]; k++ {
				weights[k] = w.Weight[k] * float64(min(1, (t+int(k))%3))
			}
		}
	case withMasses:
		for range r.agents {
			in.Masses = append(in.Masses, 1+m.Float64())
		}
	}
	return in
}

// matrixAt returns W in full, as it is at iteration t.
func (in instance) matrixAt(t int) *mat.Dense {
	agents, weights := in.Model.Agents, slices.Clone(in.W.Weight)
	if in.Arrivals != nil {
		in.Arrivals(t, 0, agents, weights)
	}
	w := mat.NewDense(agents, agents, nil)
	for i := range agents {
		for k := in.W.Start[i]; k < in.W.Start[i+1]; k++ {
			w.Set(i, int(in.W.Column[k]), weights[k])
		}
		w.Set(i, i, w.At(i, i)+1-floats.Sum(w.RawRowView(i)))
	}
	return w
}

// naive makes iteration t of the method as printed, with a full W and package
// problem's subgradients. It moves the masses y on in place.
func (in instance) naive(t int, before, y []float64) (x, xi []float64) {
	p, w, agents, width := &in.plain, in.matrixAt(t), in.Model.Agents, in.plain.Width()
	xi = make([]float64, len(before))
	mat.NewDense(agents, width, xi).Mul(w, mat.NewDense(agents, width, before))
	x = slices.Clone(xi)
	if y != nil {
		mat.NewVecDense(agents, y).MulVec(w, mat.NewVecDense(agents, slices.Clone(y)))
	}
	a, b, c := plainSteps(in.Steps, in.Opening).At(t)
	u, v := make([]float64, width), make([]float64, width)
	for i := range agents {
		z, next := xi[i*width:][:width], x[i*width:][:width]
		if y != nil {
			floats.Scale(1/y[i], z)
		}
		p.F(i, z, u)
		floats.AddScaled(next, -a, u)
		if in.Polyak || in.Project != nil {
			z = next
		}
		switch g := p.G(i, z, v); {
		case g <= c:
		case in.Project != nil:
			in.Project(t, i, next)
		case in.Polyak:
			floats.AddScaled(next, -b*g/floats.Dot(v, v), v)
		default:
			floats.AddScaled(next, -b, v)
		}
	}
	return x, xi
}

// checked holds each iteration of a run to naive's from the same state, so that no
// method can blow up the rounding of earlier ones. It returns the last state.
func (in instance) checked(t *testing.T, threads, iterations int) []float64 {
	t.Helper()
	in.Threads = threads
	r, x, y := must(NewRun(in.Config)), in.plain.Start(), slices.Clone(in.Masses)
	for r.Iteration() < iterations {
		r.Advance(1)
		got, want := slices.Concat(r.X(), r.Xi()), slices.Concat(in.naive(r.Iteration(), x, y))
		if !floats.EqualApprox(got, want, 1e-12) {
			t.Fatalf("%+v: iteration %d is off by %g", in.recipe, r.Iteration(), floats.Distance(got, want, 1))
		}
		copy(x, got)
	}
	return stateAfter(r)
}

// stateAfter returns x and then ξ.
func stateAfter(r *Run, cuts ...int) []float64 {
	defer r.Close()
	for _, count := range cuts {
		r.Advance(count)
	}
	return slices.Concat(r.X(), r.Xi())
}

func (in instance) fused(threads int, cuts ...int) []float64 {
	in.Threads = threads
	return stateAfter(must(NewRun(in.Config)), cuts...)
}

// general is fused on the general path, driven from Go, which skips no row.
func (in instance) general(iterations int) []float64 {
	in.Threads = 1
	r := must(newRun(in.Config, true))
	r.direct = false
	return stateAfter(r, iterations)
}
