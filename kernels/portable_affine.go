package kernels

import "unsafe"

// This file and the generated sweeps.go are the direct and screened paths in Go.

// directPortable makes count whole iterations.
func directPortable(f *frame) {
	sweep := f.sweeps().direct
	for range f.count {
		f.a, f.b, f.c = stepsAt(&f.polynomial, f.position)
		sweep(f)
		f.x, f.next, f.position = f.next, f.x, f.position+1
	}
}

// screenedPortable makes one iteration for the agents from lo to hi, but for those that it adds to the suspects.
func screenedPortable(f *frame) {
	sweep := f.sweeps().screened
	if !f.prefetch {
		sweep(f)
		return
	}
	// It asks for the neighbours of a few agents at a time, which are about as many cache lines as can be under way.
	lo, hi, few := f.lo, f.hi, max(1, 4*cacheLine/f.rowBytes)
	ahead := unsafe.Slice(f.column, int(item(f.start, hi))+prefetchDistance)[prefetchDistance/2*cacheLine/f.rowBytes:]
	for ; f.lo < hi; f.lo = f.hi {
		f.hi = min(hi, f.lo+few)
		prefetchRows(f.x, ahead[item(f.start, f.lo):item(f.start, f.hi)], f.rowBytes)
		sweep(f)
	}
	f.lo = lo
}

// screenAgent lists agent i as a suspect unless its squared distance from the centre is within its radius.
func (f *frame) screenAgent(i int, squaredDistance float64) {
	if !(squaredDistance < float64(item(f.agentRadius, i))) {
		s := itemAt(f.suspects, f.suspectsCount)
		s.agent, s.value = int64(i), squaredDistance
		f.suspectsCount++
	}
}

// resolvePortable steps the suspects, and empties their list. A wrongly guessed branch would
// cancel the reads behind it, so the rows are listed and read before any is compared.
func resolvePortable(f *frame) {
	suspects := unsafe.Slice(f.suspects, f.suspectsCount)
	for _, s := range suspects {
		f.mixAgent(int(s.agent), s.point)
		f.lookAhead(int(s.agent), f.row(s.point, 0))
	}
	candidates, owners := f.listCandidates(suspects)
	residuals := unsafe.Slice(f.values, len(candidates))
	for k, index := range candidates {
		residuals[k] = *item(f.rows, int(index)).a // which brings the row to the cache
	}
	for k, index := range candidates {
		row := item(f.rows, int(index))
		residuals[k] = dot(f.row(row.a, 0), f.row(suspects[owners[k]].point, 0)) - row.b
	}
	k := 0
	for owner := range suspects {
		var v *float64
		worst := f.c
		for ; k < len(owners) && int(owners[k]) == owner; k++ {
			if residuals[k] > worst {
				worst, v = residuals[k], item(f.rows, int(candidates[k])).a
			}
		}
		s := &suspects[owner]
		i, point := int(s.agent), f.row(s.point, 0)
		s.value = worst
		switch {
		case !f.polyak:
			f.stepAgent(i, point, v)
		case v == nil:
			copy(f.row(f.next, i), point)
		default:
			slope := f.row(v, 0)
			addScaledTo(f.row(f.next, i), point, -(f.b * worst / max(dot(slope, slope), shortest)), slope)
		}
	}
	f.suspectsCount = 0
}

// listCandidates returns the rows that the suspects may break, and the suspect of
// each. It writes every row to the list, and moves on only past those to keep.
func (f *frame) listCandidates(suspects []suspect) (candidates, owners []int32) {
	count := 0
	for owner, s := range suspects {
		for row := item(f.rowStart, int(s.agent)); row < item(f.rowStart, int(s.agent)+1); row++ {
			*itemAt(f.candidates, count), *itemAt(f.owners, count) = row, int32(owner)
			kept := 1
			if s.value < float64(item(f.rowRadius, int(row))) {
				kept = 0
			}
			count += kept
		}
	}
	return unsafe.Slice(f.candidates, count), unsafe.Slice(f.owners, count)
}

// sweeps make one iteration for the agents from lo to hi.
type sweeps struct {
	direct, screened func(*frame)
}

// sweeps returns those written out for Protocol 1 at this width if there are any, or else those for any run.
func (f *frame) sweeps() sweeps {
	if f.width <= len(narrowSweeps) && f.mixing == mixPlain && !f.polyak {
		return narrowSweeps[f.width-1]
	}
	return sweeps{directSweep, screenedSweep}
}

func directSweep(f *frame) {
	xi := f.row(f.points, 0)
	for i := f.lo; i < f.hi; i++ {
		f.mixAgent(i, f.points)
		var v *float64
		worst := f.c
		for k := item(f.rowStart, i); k < item(f.rowStart, i+1); k++ {
			row := item(f.rows, int(k))
			r := dot(f.row(row.a, 0), xi) - row.b
			if r > worst {
				worst, v = r, row.a
			}
		}
		f.stepAgent(i, xi, v)
	}
}

func screenedSweep(f *frame) {
	xi := f.row(f.points, 0)
	for i := f.lo; i < f.hi; i++ {
		f.mixAgent(i, f.points)
		var v *float64
		place := item(f.settled, i)
		if place != 0 {
			v = itemAt(f.slopes, int(place))
		}
		f.stepAgent(i, xi, v)
		f.lookAhead(i, xi)
		f.screenAgent(i, squaredDistance(xi, f.row(f.centre, 0)))
	}
}

// stepAgent writes ξ − a·u − b·v to agent i's next state. v may be nil.
func (f *frame) stepAgent(i int, xi []float64, v *float64) {
	if v == nil {
		addScaledTo(f.row(f.next, i), xi, -f.a, f.row(f.cost, i))
	} else {
		addTwoScaledTo(f.row(f.next, i), xi, -f.a, f.row(f.cost, i), -f.b, f.row(v, 0))
	}
	if f.mixing == mixMasses {
		// y·ξ − s = (ξ − s) + (y − 1)·ξ
		AddScaled(f.row(f.next, i)[:f.width], item(f.masses, i)-1, xi)
	}
}

// lookAhead moves ξ_i to ξ_i − a·u, if that is where the rows are judged.
func (f *frame) lookAhead(i int, xi []float64) {
	if f.polyak {
		addScaledTo(xi, xi, -f.a, f.row(f.cost, i))
	}
}

func squaredDistance(x, y []float64) float64 {
	var even, odd float64
	for at := 0; at < len(x); at += 8 {
		x, y := partAt(&x[0], at), partAt(unsafe.SliceData(y), at)
		d0, d1, d2, d3 := x[0]-y[0], x[1]-y[1], x[2]-y[2], x[3]-y[3]
		d4, d5, d6, d7 := x[4]-y[4], x[5]-y[5], x[6]-y[6], x[7]-y[7]
		even += (d0*d0 + d2*d2) + (d4*d4 + d6*d6)
		odd += (d1*d1 + d3*d3) + (d5*d5 + d7*d7)
	}
	return even + odd
}

// addTwoScaledTo sets the padded row sum to y + p·u + q·v.
func addTwoScaledTo(sum, y []float64, p float64, u []float64, q float64, v []float64) {
	for at := 0; at < len(sum); at += 8 {
		s, y, u, v := partAt(&sum[0], at), partAt(&y[0], at), partAt(&u[0], at), partAt(&v[0], at)
		s[0] = mulAdd(q, v[0], mulAdd(p, u[0], y[0]))
		s[1] = mulAdd(q, v[1], mulAdd(p, u[1], y[1]))
		s[2] = mulAdd(q, v[2], mulAdd(p, u[2], y[2]))
		s[3] = mulAdd(q, v[3], mulAdd(p, u[3], y[3]))
		s[4] = mulAdd(q, v[4], mulAdd(p, u[4], y[4]))
		s[5] = mulAdd(q, v[5], mulAdd(p, u[5], y[5]))
		s[6] = mulAdd(q, v[6], mulAdd(p, u[6], y[6]))
		s[7] = mulAdd(q, v[7], mulAdd(p, u[7], y[7]))
	}
}
