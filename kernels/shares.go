package kernels

import (
	"sort"
	"sync/atomic"
)

const (
	// A share is handed out in pieces of about this much work, which outweighs taking one.
	workPerPiece = 20_000
	// With fewer pieces than this a share is kept whole: its agents are then likely to stay in its core's cache.
	fewestPieces = 8
	// A thread that is done helps so many others. More would only add traffic between the cores.
	mostHelped = 3
)

// share is the agents that one thread steps. Cores differ in speed, even like ones that wait
// for memory, so a large share is taken a piece at a time and threads that are done help with it.
type share struct {
	lo, hi, piece int
	// taken counts the pieces, for odd and even iterations apart, so that
	// the owner can reset one while the other is in use.
	taken [2]atomic.Int64
	_     [cacheLine]byte
}

// divide cuts a run's agents into shares of like work. For each thread it returns
// its own, and then those that it helps with.
func divide(r *Run, threads int) [][]*share {
	load := func(i int) int { return int(r.source.w.Start[i]) + int(r.rowStart[i]) + 2*i }
	pieces := max(1, r.work/threads/workPerPiece)
	if r.mixer.dense != nil {
		load, pieces = func(i int) int { return i }, 1
	}
	shares := make([]share, threads)
	for k := range shares {
		s, upTo := &shares[k], load(r.agents)/threads*(k+1)
		s.lo, s.hi = shares[max(0, k-1)].hi, r.agents
		if k < threads-1 {
			s.hi = sort.Search(r.agents, func(i int) bool { return load(i) >= upTo })
		}
		s.piece = (s.hi - s.lo + pieces - 1) / pieces
	}
	helped := min(mostHelped, threads-1)
	if pieces < fewestPieces {
		helped = 0
	}
	lists := make([][]*share, threads)
	for k := range lists {
		for next := range 1 + helped {
			lists[k] = append(lists[k], &shares[(k+next)%threads])
		}
	}
	return lists
}

// reset puts back the pieces for iteration t.
func (s *share) reset(t int) { s.taken[t%2].Store(0) }

// take returns the next piece of iteration t, which is empty once all are taken.
func (s *share) take(t int) (lo, hi int) {
	lo = s.lo + s.piece*int(s.taken[t%2].Add(1)-1)
	return min(lo, s.hi), min(lo+s.piece, s.hi)
}
