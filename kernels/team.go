package kernels

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// Work is counted in parts of eight numbers read in an iteration.
const (
	workPerThread  = 2000    // below this a thread cannot earn its barrier
	alwaysParallel = 400_000 // above this the barrier is of no account
	segmentLength  = 256     // iterations between looks at the clock
	maxThreads     = 256     // bounds the scratch space that a mistaken setting can take
)

// team shares each iteration's agents among goroutines that stay up between calls.
type team struct {
	workers []*worker
	shares  [][]*share // for each worker
	whole   []*share   // for one that works alone
	wake    []chan int // each carries a number of iterations; nil until first needed
	running sync.WaitGroup
	barrier barrier

	// Whether threads pay depends on the machine and its load, so an adaptive
	// team times both ways and mostly uses the quicker.
	adaptive bool
	pace     [2]float64 // seconds an iteration, alone and together
	// The turns until the next trial of the slower way, and between the last and that.
	turnsLeft, turnsApart int
}

func newTeam(r *Run, size int, adaptive bool) *team {
	t := &team{adaptive: adaptive, shares: divide(r, size), whole: []*share{{hi: r.agents}}}
	t.turnsLeft, t.turnsApart = firstTrial, firstTrial
	t.barrier.size = int64(size)
	for range size {
		t.workers = append(t.workers, newWorker(r))
	}
	return t
}

const (
	trialLength = 16 // iterations, which outweigh waking the threads
	// Trials are frequent at first, while an iteration's cost is still falling, and while the two
	// ways are close. Each slows the turns after it too, so one that loses clearly puts the next off.
	firstTrial, closeTrials, farthestTrials = 2, 32, 1024 // turns
	clearLoss, backOff                      = 1.3, 4
)

// advance makes up to count iterations, and returns how many.
func (t *team) advance(count int) int {
	switch {
	case len(t.workers) == 1 || t.adaptive && count < trialLength/2:
		t.alone(count)
	case !t.adaptive:
		t.together(count)
	default:
		count = t.adapt(count)
	}
	return count
}

// adapt takes a turn in the quicker way, or tries the other.
func (t *team) adapt(count int) int {
	way := 0
	if t.pace[1] > 0 && t.pace[1] < t.pace[0] {
		way = 1
	}
	t.turnsLeft--
	if t.turnsLeft > 0 {
		t.timed(way, count)
		return count
	}
	count = min(count, trialLength)
	t.timed(1-way, count)
	t.turnsApart = min(backOff*t.turnsApart, farthestTrials)
	if t.pace[1-way] < clearLoss*t.pace[way] {
		t.turnsApart = min(t.turnsApart, closeTrials)
	}
	t.turnsLeft = t.turnsApart
	return count
}

func (t *team) timed(way, count int) {
	began := time.Now()
	if way == 0 {
		t.alone(count)
	} else {
		t.together(count)
	}
	// One disturbed turn must not hand many to the slower way, so a pace rises only by degrees.
	pace := time.Since(began).Seconds() / float64(count)
	if t.pace[way] > 0 {
		pace = min(pace, 1.5*t.pace[way])
	}
	t.pace[way] = pace
}

func (t *team) alone(count int) {
	t.workers[0].advance(count, t.whole, func() {})
}

func (t *team) together(count int) {
	if t.wake == nil {
		for k := 1; k < len(t.workers); k++ {
			wake, worker, shares := make(chan int, 1), t.workers[k], t.shares[k]
			t.wake = append(t.wake, wake)
			go func() {
				for count := range wake {
					worker.advance(count, shares, t.barrier.wait)
					t.running.Done()
				}
			}()
		}
	}
	for _, shares := range t.shares {
		shares[0].reset(t.workers[0].t + 1)
	}
	t.running.Add(len(t.wake))
	for _, wake := range t.wake {
		wake <- count
	}
	t.workers[0].advance(count, t.shares[0], t.barrier.wait)
	t.running.Wait()
}

// mix is m.mix, shared out where the state is large enough to pay for new goroutines.
func (t *team) mix(m *Mixer, xi, x []float64) {
	if len(t.workers) == 1 || m.dense != nil || len(x) <= cachedState {
		m.mix(xi, x)
		return
	}
	for k := range t.workers {
		f, own := m.frame, t.shares[k][0]
		t.running.Go(func() { m.mixSparse(&f, xi, x, own.lo, own.hi) })
	}
	t.running.Wait()
}

func (t *team) close() {
	for _, wake := range t.wake {
		close(wake)
	}
	t.workers, t.wake = t.workers[:1], nil
}

// barrier spins briefly, then yields to other goroutines and threads, then sleeps, so that
// it is quick on an idle machine and does not starve a busy one.
type barrier struct {
	size    int64
	_       [64]byte
	arrived atomic.Int64
	_       [64]byte
}

func (b *barrier) wait() {
	// A sleep can overrun by a millisecond, so it is only for waits much longer than that.
	const spins, patience = 4000, 20 * time.Millisecond
	all := (b.arrived.Add(1) + b.size - 1) / b.size * b.size
	for range spins {
		if b.arrived.Load() >= all {
			return
		}
	}
	for began := time.Now(); b.arrived.Load() < all; {
		runtime.Gosched()
		yieldCore()
		if time.Since(began) > patience {
			time.Sleep(100 * time.Microsecond)
		}
	}
}
