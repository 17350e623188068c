package kernels

import (
	"cmp"
	"slices"
)

const (
	lanes = 8 // the problems in a group: one ZMM register, or two YMM
	// Fewer runs than this are quicker one after another than in a group.
	fewestLanes = 3
	// Lanes share the union of their networks' arcs, which outgrows the gain beyond this many agents.
	mostLaneAgents = 16
)

// Batch advances many runs on one goroutine. With AVX2 or AVX-512 it steps small affine
// problems eight at a time, one in each lane. Each run's bits are those that it
// would have had alone.
type Batch struct {
	runs    []*Run
	groups  []*laneGroup
	singles []*Run
	grouped int // the runs there were when the groups were formed
}

// NewBatch returns a batch of runs, which must from now on be advanced only through it.
func NewBatch(runs []*Run) *Batch {
	b := &Batch{runs: slices.DeleteFunc(slices.Clone(runs), func(r *Run) bool { return r == nil })}
	b.regroup()
	return b
}

// Drop stops advancing a run.
func (b *Batch) Drop(r *Run) {
	isIt := func(other *Run) bool { return other == r }
	b.runs, b.singles = slices.DeleteFunc(b.runs, isIt), slices.DeleteFunc(b.singles, isIt)
	for _, g := range b.groups {
		lane := slices.Index(g.runs, r)
		if lane >= 0 {
			g.runs[lane] = nil
		}
	}
}

// Advance makes count more iterations of every run.
func (b *Batch) Advance(count int) {
	if count < 1 {
		return
	}
	// Once a quarter of the lanes idle, closing the gaps pays.
	if len(b.runs) <= b.grouped*3/4 {
		b.regroup()
	}
	for _, g := range b.groups {
		g.advance(count)
	}
	for _, r := range b.singles {
		r.Advance(count)
	}
}

func (r *Run) fitsLanes() bool {
	small := r.direct && !r.general && r.width <= lanes && r.agents <= mostLaneAgents
	return small && active != portable && r.clock.Steps.gentle()
}

func (b *Batch) regroup() {
	b.groups, b.singles, b.grouped = nil, nil, len(b.runs)
	var small []*Run
	for _, r := range b.runs {
		if r.fitsLanes() {
			small = append(small, r)
		} else {
			b.singles = append(b.singles, r)
		}
	}
	order := func(p, q *Run) int {
		return cmp.Or(cmp.Compare(p.agents, q.agents), cmp.Compare(p.width, q.width), cmp.Compare(p.t, q.t))
	}
	slices.SortStableFunc(small, order)
	for len(small) > 0 {
		size := 1
		for size < min(lanes, len(small)) && order(small[0], small[size]) == 0 {
			size++
		}
		if size >= fewestLanes {
			b.groups = append(b.groups, newLaneGroup(small[:size:size]))
		} else {
			b.singles = append(b.singles, small[:size]...)
		}
		small = small[size:]
	}
}
