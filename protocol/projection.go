package protocol

import (
	"errors"
	"math"
	"slices"

	"github.com/perron-opt/perron/problem"
	"gonum.org/v1/gonum/floats"
)

// halfSpace is ⟨a, x⟩ ≤ b, with a of unit length or 0.
type halfSpace struct {
	a []float64
	b float64
}

// polyhedraOf returns each agent's feasible set; an equality is two half-spaces.
func polyhedraOf(m Method, p *problem.Problem) ([][]halfSpace, error) {
	sets := make([][]halfSpace, len(p.Agents))
	for i := range p.Agents {
		agent := &p.Agents[i]
		curved := slices.ContainsFunc(agent.Objective, func(t problem.Term) bool { return t.Kind != problem.Linear })
		for row := range p.RowsOf(i) {
			h := halfSpaceOf(p, row)
			if math.IsInf(h.b, 1) {
				continue
			}
			if row.Block == problem.Convex || row.Block == problem.MinMaxRow && curved {
				return nil, unsupported(m, "projects onto affine rows only, and this is not one: %s; "+
					"polyak takes any convex constraint", p.Describe(row))
			}
			sets[i] = append(sets[i], h)
			if row.Block == problem.Equality {
				sets[i] = append(sets[i], halfSpace{floats.ScaleTo(make([]float64, len(h.a)), -1, h.a), -h.b})
			}
		}
	}
	return sets, nil
}

// halfSpaceOf returns the tangent of a row at 0, which is the row itself if that is affine.
func halfSpaceOf(p *problem.Problem, row problem.RowID) halfSpace {
	h := halfSpace{a: make([]float64, p.Width())}
	if row.Block == problem.Equality {
		equalities := p.Agents[row.Agent].Equalities
		copy(h.a, equalities.Row(row.Index))
		h.b = equalities.B[row.Index]
	} else {
		h.b = -p.Violation(row, make([]float64, p.Width()), h.a)
	}
	length := floats.Norm(h.a, 2)
	if length > 0 {
		floats.Scale(1/length, h.a)
		h.b /= length
	}
	return h
}

const (
	// negligible is the share of its numbers by which a row may stay broken, and the least
	// share of an active row in a new one that counts. It is some thousands of roundings.
	negligible = 1e-12
	// A normal whose new part is shorter than this depends on the active ones.
	shortestNewPart = 1e-10
)

// projector finds the nearest point of a polyhedron by a dual active-set method:
// it adds the most broken row, and drops any whose multiplier would turn negative.
type projector struct {
	active      []halfSpace
	multipliers []float64
	q, r        []float64 // the active normals are r·q, with q's rows orthonormal and r lower triangular
	shares      []float64
}

var errEmptySet = errors.New("the agent's own constraints cannot all hold, so there is nothing to project onto")

func (w *projector) project(x []float64, set []halfSpace) error {
	n := len(x)
	if len(w.shares) != n+1 {
		w.q, w.r, w.shares = make([]float64, (n+1)*n), make([]float64, (n+1)*(n+1)), make([]float64, n+1)
	}
	w.active, w.multipliers = w.active[:0], w.multipliers[:0]
	size := 0.0
	for _, v := range x {
		size += math.Abs(v)
	}
	// A row seldom enters more than twice, so this many rounds mean that rounding makes them cycle.
	for range 10 + 20*len(set) {
		worst, depth := mostBroken(x, set, size)
		if worst < 0 {
			return nil
		}
		size += depth
		if err := w.enforce(x, set[worst], depth); err != nil {
			return err
		}
	}
	return errors.New("the projection did not settle, as the agent's rows are nearly dependent")
}

// mostBroken returns the first row that x breaks by most, and by how much, or −1 if all are broken negligibly.
func mostBroken(x []float64, set []halfSpace, size float64) (worst int, depth float64) {
	// Positive numbers order as their bits do. Choosing by those needs no branch, which would be a coin toss.
	worst, deepest := -1, int64(0)
	for k, h := range set {
		r := floats.Dot(h.a, x) - h.b
		bits := int64(math.Float64bits(r))
		if !(r > negligible*(size+math.Abs(h.b))) {
			bits = 0
		}
		if bits > deepest {
			worst = k
		}
		deepest = max(deepest, bits)
	}
	return worst, math.Float64frombits(uint64(deepest))
}

// enforce moves x onto h, along the active rows.
func (w *projector) enforce(x []float64, h halfSpace, depth float64) error {
	n, multiplier := len(x), 0.0
	for {
		k := len(w.active)
		length := w.orthogonalise(k, h.a)
		shares := w.shares[:k]
		copy(shares, w.r[k*(n+1):])
		step, blocking := math.Inf(1), -1
		if length > shortestNewPart && k < n {
			step = depth / (length * length)
		}
		for j := k - 1; j >= 0; j-- {
			shares[j] /= w.r[j*(n+1)+j]
			floats.AddScaled(shares[:j], -shares[j], w.r[j*(n+1):][:j])
			if shares[j] > negligible && w.multipliers[j]/shares[j] < step {
				step, blocking = w.multipliers[j]/shares[j], j
			}
		}
		if math.IsInf(step, 1) {
			return errEmptySet
		}
		floats.AddScaled(x, -step*length, w.q[k*n:][:n])
		floats.AddScaled(w.multipliers, -step, shares)
		depth, multiplier = depth-step*length*length, multiplier+step
		if blocking < 0 {
			w.active, w.multipliers = append(w.active, h), append(w.multipliers, multiplier)
			return nil
		}
		w.active = slices.Delete(w.active, blocking, blocking+1)
		w.multipliers = slices.Delete(w.multipliers, blocking, blocking+1)
		for j := blocking; j < len(w.active); j++ {
			w.orthogonalise(j, w.active[j].a)
		}
	}
}

// orthogonalise sets row k of q and r for the normal a, and returns the length of its new part.
func (w *projector) orthogonalise(k int, a []float64) float64 {
	n := len(a)
	q, r := w.q[k*n:][:n], w.r[k*(n+1):][:k+1]
	copy(q, a)
	clear(r)
	// The second pass removes what rounding left of the first.
	for pass := range 2 * k {
		earlier := w.q[pass%k*n:][:n]
		overlap := floats.Dot(earlier, q)
		floats.AddScaled(q, -overlap, earlier)
		r[pass%k] += overlap
	}
	r[k] = math.Sqrt(floats.Dot(q, q))
	if r[k] > 1e-150 { // below that, the squares have underflowed
		floats.Scale(1/r[k], q)
	}
	return r[k]
}
