package kernels

import (
	"math"
	"unsafe"
)

// shortest keeps Polyak's step finite on a slope of 0.
const shortest = 1e-300

// worker steps a range of agents, with scratch space of its own.
type worker struct {
	*Run
	frame, denseFrame, measuring frame
	clock                        Clock
	block                        int       // agents at a go, so that their points stay in the nearest cache
	points                       []float64 // their ξ
	oracle                       *Oracle   // on the general path
	suspects                     []suspect // on the screened path
}

func newWorker(r *Run) *worker {
	w := &worker{Run: r, frame: r.source.frame, clock: r.clock}
	f := &w.frame
	f.cost, f.rows, f.rowStart, f.polyak = &r.cost[0], unsafe.SliceData(r.rows), &r.rowStart[0], r.polyak
	if r.masses != nil {
		f.mixing, f.weight = mixMasses, &r.source.w.Weight[0]
	}
	if r.direct {
		f.mixing, f.weight = mixPlain, &r.source.w.Weight[0]
	}
	switch {
	case r.general:
		w.oracle = newOracle(r.packed)
		w.setBlock(w.oracle.block)
		if r.direct {
			w.oracle.prepareIterating(f)
		}
	case r.direct:
		w.setBlock(r.agents)
	default:
		w.prepareScreening()
	}
	return w
}

func (w *worker) setBlock(agents int) {
	// Points are read up to eight at a time.
	w.block, w.points = agents, aligned((agents+lanes)*w.stride)
	w.frame.points = &w.points[0]
}

func (w *worker) prepareScreening() {
	const mostCandidates = 4096 // from one block, so that their list stays in cache
	block := min(w.blockSize(), max(1, mostCandidates/w.mostRows))
	if block > lanes && block < w.agents {
		block -= block % lanes // which the routine is quickest on
	}
	w.setBlock(block)
	f, s := &w.frame, w.screen
	f.centre, f.agentRadius, f.rowRadius = &s.centre[0], &s.agentRadius[0], &s.rowRadius[0]
	f.slopes, f.settled, f.distances = &s.slopes[0], &s.settled[0], &make([]float32, w.block+lanes)[0]
	// Up to a block of suspects wait while the next block adds its own.
	w.suspects = make([]suspect, 2*w.block)
	points := aligned(len(w.suspects) * w.stride)
	for k := range w.suspects {
		w.suspects[k].point = &points[k*w.stride]
	}
	// Lists are written eight entries at a time, of which only some are kept.
	list := func(length int) *int32 { return &make([]int32, length+lanes)[0] }
	f.suspects, f.strays = &w.suspects[0], list(w.block)
	f.candidates, f.owners = list(len(w.suspects)*w.mostRows), list(len(w.suspects)*w.mostRows)
	f.values = &aligned(max(measuredRows, len(w.suspects)*w.mostRows))[0]
	w.measuring = frame{rowBytes: f.rowBytes, rows: f.rows, points: f.centre, values: f.values}
}

// advance makes count iterations, and calls wait after each. The first share is
// the worker's own. If there are others, it takes pieces of each in turn.
func (w *worker) advance(count int, shares []*share, wait func()) {
	f, x, next := &w.frame, w.x, w.previous
	for t := w.t + 1; t <= w.t+count; t++ {
		f.a, f.b, f.c = w.clock.At(t)
		if w.project != nil {
			f.b = 0 // Polyak's step of no length leaves ξ − a·u
		}
		if len(shares) == 1 {
			w.step(t, shares[0].lo, shares[0].hi, x, next)
		} else {
			w.stepPieces(t, shares, x, next)
		}
		if f.suspectsCount > 0 {
			w.resolve(t, next)
		}
		x, next = next, x
		wait()
	}
}

func (w *worker) stepPieces(t int, shares []*share, x, next []float64) {
	shares[0].reset(t + 1)
	for _, s := range shares {
		for lo, hi := s.take(t); lo < hi; lo, hi = s.take(t) {
			w.step(t, lo, hi, x, next)
		}
	}
}

// step makes iteration t for the agents from lo to hi, but for some suspects.
func (w *worker) step(t, lo, hi int, x, next []float64) {
	f := &w.frame
	f.x, f.next = &x[0], &next[0]
	if w.screen != nil && w.screen.stale && t == w.t+1 {
		w.screen.measure(w.packed, &w.measuring, lo, hi)
	}
	if w.mixer.dense != nil {
		w.mixer.mixDense(&w.denseFrame, w.mixed, x, lo, hi)
		f.x = &w.mixed[0]
	}
	if w.masses != nil {
		w.masses.mix(t, lo, hi)
		f.masses = &w.masses.after(t)[0]
	}
	for f.lo = lo; f.lo < hi; f.lo = f.hi {
		f.hi = min(hi, f.lo+w.block)
		if w.arrivals != nil {
			w.arrivals(t, f.lo, f.hi, w.arrived)
		}
		if w.general {
			w.stepGeneral(t, next)
		} else {
			w.stepScreened(t, next)
		}
	}
}

// stepScreened steps the frame's agents. Suspects are few, and their rows are
// read faster many at a time, so they wait for a blockful or for the iteration's end.
func (w *worker) stepScreened(t int, next []float64) {
	f := &w.frame
	f.stepWhileMixing = f.prefetch || (f.hi-f.lo)%lanes != 0
	w.routines.screened(f)
	if f.suspectsCount >= w.block {
		w.resolve(t, next)
	}
}

// resolve steps the suspects afresh.
func (w *worker) resolve(t int, next []float64) {
	f := &w.frame
	suspects := w.suspects[:f.suspectsCount]
	w.routines.resolve(f)
	for k := 0; w.project != nil && k < len(suspects); k++ {
		if i := int(suspects[k].agent); suspects[k].value > f.c {
			w.project(t, i, next[i*w.stride:][:w.width:w.width])
		}
	}
}

// stepGeneral steps the frame's agents.
func (w *worker) stepGeneral(t int, next []float64) {
	f := &w.frame
	w.routines.mix(f)
	w.oracle.step(f.lo, f.hi, f.points, &next[f.lo*w.stride], f.a, f.b, f.c, w.polyak)
	for i := f.lo; w.masses != nil && i < f.hi; i++ {
		// y·ξ − s = (ξ − s) + (y − 1)·ξ
		AddScaled(next[i*w.stride:][:w.width], w.masses.after(t)[i]-1, w.points[(i-f.lo)*w.stride:])
	}
	for i := f.lo; w.project != nil && i < f.hi; i++ {
		if g, _ := worstOf(w.oracle.penalty.termsOf(i, i+1), math.Inf(-1)); g > f.c {
			w.project(t, i, next[i*w.stride:][:w.width:w.width])
		}
	}
}
