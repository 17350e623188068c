package kernels

import (
	"math"
	"slices"
	"testing"

	"github.com/perron-opt/perron/problem"
	"gonum.org/v1/gonum/floats"
)

func TestEveryPathMatchesTheMethodAsPrinted(t *testing.T) {
	const iterations = 40
	for _, n := range dimensions() {
		other := variant(1 + n%int(variants-1))
		for k, r := range []recipe{
			{agents: 4, degree: 1},
			{agents: 1 + 200/(n+3), degree: 3},
			{agents: 6, degree: 1, curved: true},
			{agents: 5, degree: 1, variant: other, curved: n%3 == 0},
			{agents: 4, degree: 1, sparse: true, curved: n%2 == 0, variant: variant(n) % variants},
			{agents: 6, degree: 1, curved: true, inAssembly: true, sparse: n%4 == 1},
		} {
			r.n, r.uniform, r.minMax = n, n%5 == 0, (n/4+k)%3 == 0
			r.build(uint64(k)).conform(t, iterations)
		}
	}
}

// Tall sums are cut into slabs and evaluated as they are stepped on, and an agent's rows are screened eight at a time.
func TestManyRowsMatchTheMethodAsPrinted(t *testing.T) {
	for k, n := range []int{3, 8, 13, 24, 31, 32, 40, 70, 300} {
		for _, r := range []recipe{
			{agents: 7, tall: 9 + 40*k},
			{agents: 6, tall: 5000/(n+9) + k, curved: true},
			{agents: 6, tall: 5000/(n+9) + k, curved: true, inAssembly: true, variant: variant(k) % variants},
			{agents: 3, tall: 20 + k, curved: true, inAssembly: true},
		} {
			r.n, r.degree, r.minMax = n, 1, k%3 == 1
			r.build(uint64(k)).conform(t, 12)
		}
	}
}

// conform holds a run to the method as printed, and its bits to those of every other way to make it.
func (in instance) conform(t *testing.T, iterations int) {
	var fusedBits []float64
	atEveryLevel(t, func(t *testing.T) {
		state := in.checked(t, 1, iterations)
		if !slices.Equal(state, in.fused(3, 1, iterations-8, 7)) {
			t.Fatalf("%+v: the bits depend on the threads or the cuts", in.recipe)
		}
		if !slices.Equal(state, in.general(iterations)) {
			t.Fatalf("%+v: the bits differ from the general path's", in.recipe)
		}
		if fusedBits != nil && !slices.Equal(state, fusedBits) {
			t.Fatalf("%+v: the bits differ from the last level's", in.recipe)
		}
		if active != portable || portableFuses {
			fusedBits = state
		}
	})
}

func TestSmallFitsAndSparseLPsAreIteratedInAssembly(t *testing.T) {
	for name, r := range map[string]recipe{
		"a fit":       {agents: 5, n: 5, degree: 2, curved: true, inAssembly: true},
		"a sparse LP": {agents: 5, n: 90, degree: 2, sparse: true},
	} {
		atEveryLevel(t, func(t *testing.T) {
			in := r.build(3)
			run := must(NewRun(in.Config))
			if !run.general || run.direct != (active != portable) {
				t.Errorf("%s: general is %v and direct is %v", name, run.general, run.direct)
			}
			// So many iterations take several calls, each of many iterations.
			if !slices.Equal(stateAfter(run, 3000), in.general(3000)) {
				t.Errorf("%s: the bits differ from those driven from Go", name)
			}
		})
	}
}

func TestTakingPiecesOfAShareChangesNoBit(t *testing.T) {
	for v := range variants {
		if v == withProjection {
			continue // which has one thread
		}
		in := recipe{agents: 3000, n: 100, degree: 8, variant: v, curved: v == withArrivals}.build(1)
		in.Threads = 3
		atEveryLevel(t, func(t *testing.T) {
			r := must(NewRun(in.Config))
			if len(r.team.shares[0]) < 2 {
				t.Fatalf("%+v: no thread helps another", in.recipe)
			}
			// The first thread finds its share empty and takes the others' pieces.
			first, second := r.team.shares[0][0], r.team.shares[1][0]
			first.hi, second.lo = 0, 0
			r.Advance(2)
			// An adaptive team makes a short call alone, and must find the pieces put back after it.
			r.team.adaptive = true
			r.Advance(1)
			r.team.adaptive = false
			if !slices.Equal(stateAfter(r, 3), in.fused(1, 6)) {
				t.Errorf("%+v: the bits depend on the threads", in.recipe)
			}
		})
	}
}

func TestScreeningAndPrefetchingChangeNoBit(t *testing.T) {
	for _, r := range []recipe{
		{agents: 4200, n: 8, degree: 4},
		{agents: 300, n: 5, degree: 3, minMax: true, uniform: true},
		{agents: 200, n: 33, degree: 3, variant: withPolyak},
		{agents: 200, n: 9, degree: 3, variant: withProjection},
		{agents: 1100, n: 30, degree: 3, variant: withArrivals},
		{agents: 200, n: 3, degree: 3, variant: withMasses},
		{agents: 1100, n: 30, degree: 3, tall: 10},
		{agents: 4200, n: 7, degree: 3, variant: withPolyak},
		{agents: 2100, n: 12, degree: 3, variant: withMasses},
	} {
		if testing.Short() {
			r.agents = min(r.agents, 200)
		}
		in, iterations := r.build(1), 1+40_000/r.agents
		atEveryLevel(t, func(t *testing.T) {
			if !slices.Equal(in.fused(2, iterations/2, iterations-iterations/2), in.general(iterations)) {
				t.Errorf("%+v: the bits differ from the general path's", r)
			}
		})
	}
}

// Agents that hardly move have their rows settled, while c and the worst row change under them.
func TestSettledRowsChangeNoBit(t *testing.T) {
	for name, steps := range map[string]Clock{
		"c falls past the residuals": {Steps: Steps{{1e-3, 1, 0}, {1e-3, 0.7, 0}, {9, 0.7, 0}}},
		"c rises past them":          {Steps: Steps{{1e-3, 1, 0}, {1e-3, 0.7, 0}, {0.01, -1, 0}}},
		"the agents drift":           {Steps: Steps{{3, 1, 0}, {0.01, 0, 0}, {0, 1, 0}}},
		"c peaks as the opening ends": {
			Steps: Steps{{1e-3, 1, 0}, {1e-3, 0.7, 0}, {2e92, 40, 0}}, Opening: Opening{200, 1e-3, 1e-3, 1e-200},
		},
	} {
		for _, n := range []int{5, 40} {
			in := recipe{agents: 120, n: n, degree: 3}.build(2)
			in.Steps, in.Opening, in.Threads = steps.Steps, steps.Opening, 1
			atEveryLevel(t, func(t *testing.T) {
				r := must(NewRun(in.Config))
				r.Advance(100)
				if slices.Max(r.screen.settled) == 0 {
					t.Errorf("%s, n = %d: no row was settled", name, n)
				}
				if !slices.Equal(stateAfter(r, 200), in.general(300)) {
					t.Errorf("%s, n = %d: the bits differ from the general path's", name, n)
				}
			})
		}
	}
}

// Rows that are almost the same take turns at being the worst, however little the agents move.
func TestNearlyParallelRowsChangeNoBit(t *testing.T) {
	for _, apart := range []float64{0, 1e-15, 1e-12, 1e-6, 1e-2, 0.3} {
		in := recipe{agents: 120, n: 5, degree: 3, tall: 2}.build(2)
		for _, agent := range in.plain.Agents {
			rows := agent.Inequalities
			for k := 1; k < rows.Len(); k++ {
				floats.AddScaledTo(rows.Row(k), rows.Row(0), apart, rows.Row(k))
				rows.B[k] = apart*rows.B[k] - 3
			}
			rows.B[0] = -3
		}
		in.Steps = Steps{{0.3, 1, 0}, {0.03, 0.7, 0}, {0, 1, 0}}
		atEveryLevel(t, func(t *testing.T) {
			if !slices.Equal(in.fused(1, 300), in.general(300)) {
				t.Errorf("%g apart: the bits differ from the general path's", apart)
			}
		})
	}
}

func TestPolyaksStepLeavesAnAgentThatBreaksNoRowInAnyUnits(t *testing.T) {
	in := recipe{agents: 120, n: 5, degree: 3, variant: withPolyak}.build(2)
	in.Steps[2].Scale = 1e12
	atEveryLevel(t, func(t *testing.T) { in.checked(t, 1, 6) })
}

func TestSettledMassesChangeNoBit(t *testing.T) {
	in := recipe{agents: 6, n: 3, degree: 2, variant: withMasses}.build(2)
	r, unsettled := must(NewRun(in.Config)), must(NewRun(in.Config))
	for range 300 {
		r.Advance(1)
		unsettled.Advance(1)
		unsettled.masses.settled = false
	}
	if !r.masses.settled || !slices.Equal(stateAfter(r), stateAfter(unsettled)) {
		t.Errorf("settled: %v, at %v and not %v", r.masses.settled, r.Masses(), unsettled.Masses())
	}
}

func TestDenseWMatchesTheMethodAsPrinted(t *testing.T) {
	for v := range variants {
		in := recipe{agents: 70, n: 9, degree: 120, curved: v%2 == 1, variant: v}.build(1)
		atEveryLevel(t, func(t *testing.T) { in.checked(t, 2, 6) })
	}
}

func TestBatchGivesEachRunItsOwnBits(t *testing.T) {
	atEveryLevel(t, func(t *testing.T) {
		var instances []instance
		var runs []*Run
		for k := range 120 {
			in := recipe{agents: 5, n: 1 + k%9, degree: 1, minMax: k%5 == 0, curved: k%40 == 0}.build(uint64(k))
			instances, runs = append(instances, in), append(runs, must(NewRun(in.Config)))
		}
		batch := NewBatch(runs)
		if (len(batch.groups) > 0) != (active != portable) {
			t.Fatalf("%d groups of lanes", len(batch.groups))
		}
		batch.Advance(301)
		for k := 0; k < len(runs); k += 3 {
			batch.Drop(runs[k])
		}
		batch.Advance(400)
		for k, r := range runs {
			if !slices.Equal(stateAfter(r), instances[k].fused(1, 301, min(k%3, 1)*400)) {
				t.Fatalf("run %d differs from its run alone", k)
			}
		}
	})
}

func TestTiesGoToTheFirstRowAndKinksHaveSlopeZero(t *testing.T) {
	for name, c := range map[string]struct {
		agents, n int
		kinks     bool
	}{
		"direct":   {agents: 2, n: 6},
		"screened": {agents: 200, n: 6},
		"general":  {agents: 2, n: 6, kinks: true},
		"sparse":   {agents: 2, n: 40},
	} {
		// At 0 all rows but the first are broken by 1. Sorting by length would put the later ones first.
		a := make([]float64, 7*c.n)
		for k := range 7 {
			for j := range min(k, 5) {
				a[k*c.n+j] = 1
			}
		}
		agent := Agent{
			Inequalities: Rows{a[:6*c.n], []float64{1, -1, -1, -1, -1, -1}},
			Equalities:   Rows{a[6*c.n:], []float64{1}},
		}
		if kink := (Rows{a[6*c.n:], []float64{0}}); c.kinks {
			agent.Objective = []Term{{Kind: Abs, Rows: kink}, {Kind: Hinge, Rows: kink}, {Kind: Norm, Rows: kink}}
		}
		model := Model{c.agents, c.n, false, func(int) Agent { return agent }}
		atEveryLevel(t, func(t *testing.T) {
			r := must(NewRun(Config{W: identity(c.agents), Model: model, Steps: Steps{{1, 1, 0}, {1, 1, 0}, {}}}))
			if x := stateAfter(r, 1)[:6]; !slices.Equal(x, []float64{-1, 0, 0, 0, 0, 0}) {
				t.Errorf("%s: x = %v", name, x)
			}
		})
	}
}

func TestAFixedVariableAmongBoundsIsHeldFromBothSides(t *testing.T) {
	const n = 40
	bounds := Rows{problem.Identity(n), slices.Repeat([]float64{9}, n)}
	for _, value := range []float64{-5, 5} {
		agent := Agent{Inequalities: bounds, Equalities: Rows{bounds.row(3), []float64{value}}}
		model := Model{1, n, false, func(int) Agent { return agent }}
		atEveryLevel(t, func(t *testing.T) {
			r := must(NewRun(Config{W: identity(1), Model: model, Steps: Steps{{1, 1, 0}, {1, 1, 0}, {}}}))
			if x := stateAfter(r, 1)[3]; x != value/5 {
				t.Errorf("fixed at %v, it moved to %v", value, x)
			}
		})
	}
}

func TestAConstraintWithoutAValueDoesNotHold(t *testing.T) {
	valueless := Term{Kind: Custom, Eval: func(_, _ []float64) float64 { return math.NaN() }}
	agent := Agent{Constraints: []Term{valueless}, Equalities: Rows{[]float64{1}, []float64{5}}}
	model := Model{1, 1, false, func(int) Agent { return agent }}
	atEveryLevel(t, func(t *testing.T) {
		r := must(NewRun(Config{W: identity(1), Model: model, Steps: Steps{{1, 1, 0}, {1, 1, 0}, {}}}))
		if x := stateAfter(r, 1)[0]; !math.IsNaN(x) {
			t.Errorf("x = %v", x)
		}
	})
}

func TestIterationsAllocateNothing(t *testing.T) {
	for _, r := range []recipe{
		{agents: 5, n: 5, degree: 2},
		{agents: 500, n: 8, degree: 4},
		{agents: 50, n: 5, degree: 3, curved: true, minMax: true},
		{agents: 5, n: 50, degree: 3, sparse: true, variant: withMasses},
		{agents: 5, n: 50, degree: 3, sparse: true},
		{agents: 3000, n: 100, degree: 8},
	} {
		in := r.build(1)
		in.Threads = 2
		run := must(NewRun(in.Config))
		if allocations := testing.AllocsPerRun(5, func() { run.Advance(40) }); allocations > 0 {
			t.Errorf("%+v: %v allocations", r, allocations)
		}
		run.Close()
	}
}

func TestBadInputIsRefusedBeforeAssemblyRuns(t *testing.T) {
	withTerm := func(term Term) func(*Config) {
		return func(c *Config) { c.Model.Agent = func(int) Agent { return Agent{Objective: []Term{term}} } }
	}
	for name, spoil := range map[string]func(*Config){
		"a column beyond W":   func(c *Config) { c.W.Column[2] = 5 },
		"a start beyond W":    func(c *Config) { c.W.Start[1] = 99 },
		"too small a W":       func(c *Config) { c.W = identity(4) },
		"rows too short":      func(c *Config) { c.Model.Dimension++ },
		"nothing at all":      func(c *Config) { *c = Config{} },
		"an opening from 0":   func(c *Config) { c.Opening = Opening{Iterations: 9} },
		"too few masses":      func(c *Config) { c.Masses = []float64{1} },
		"two ways to enforce": func(c *Config) { c.Polyak, c.Project = true, func(_, _ int, _ []float64) {} },
		"an unknown kind":     withTerm(Term{Kind: 99}),
		"a negative weight":   withTerm(Term{Kind: Abs, Weight: -1}),
		"a max of no rows":    withTerm(Term{Kind: Max}),
	} {
		in := recipe{agents: 5, n: 3, degree: 2}.build(1)
		spoil(&in.Config)
		if _, err := NewRun(in.Config); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
	if _, err := chooseLevel("sse"); err == nil {
		t.Error("an unknown level was accepted")
	}
}
