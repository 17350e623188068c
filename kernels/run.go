package kernels

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
)

// Config describes a [Run]. With only W, Model and Steps, it is Protocol 1 from x = 0.
type Config struct {
	W     Matrix
	Model Model
	Steps Steps
	// Opening, unless it is zero, comes before the power laws of Steps.
	Opening Opening
	Threads int // 0 means as many as pay
	// Iteration is the number already made, and Start fills in agent i's row of
	// the state after them, unpadded. A nil Start leaves zeros.
	Iteration int
	Start     func(i int, x []float64)

	// Polyak replaces the penalty step. With p = ξ − a·u, it sets
	// x = p − b·G(p)·v/‖v‖² where G(p) > c, and x = p elsewhere.
	Polyak bool
	// Project, if set, replaces the penalty step too. At iteration t it is handed
	// x = p, unpadded, to change, for each agent i with G(p) > c. The run then has one thread.
	Project func(t, i int, x []float64)

	// Arrivals, if set, makes W change with t. It writes the weights of the agents from lo
	// to hi to their places in weights, which is laid out like W.Weight. It is called once
	// for each agent and iteration, and by several goroutines at once, for different agents.
	// Then ξ_i = x_i + Σ w_ij (x_j − x_i), so agents in agreement stay so to the bit.
	Arrivals func(t, lo, hi int, weights []float64)
	// Masses, if set, holds a number y_i for each agent, and makes the method push-sum:
	// y ← Wy, ξ_i = (Wx)_i/y_i and x_i ← (Wx)_i − a·u − b·v. It excludes the three options above.
	Masses []float64
}

func (c *Config) validate() error {
	if c.W.agents() != c.Model.Agents || c.Iteration < 0 {
		return fmt.Errorf("the matrix W has %d rows for %d agents, from iteration %d",
			c.W.agents(), c.Model.Agents, c.Iteration)
	}
	if c.Polyak && c.Project != nil {
		return errors.New("a run takes Polyak's step or a projection, not both")
	}
	if c.Masses != nil && (len(c.Masses) != c.Model.Agents || c.Polyak || c.Project != nil || c.Arrivals != nil) {
		return errors.New("push-sum takes a mass for each agent, the penalty step and a reliable network")
	}
	return c.Opening.validate(c.Steps)
}

// isProtocol1 reports whether the run is Protocol 1 on a reliable network.
func (c *Config) isProtocol1() bool {
	return !c.Polyak && c.Project == nil && c.Arrivals == nil && c.Masses == nil
}

// Run is the fused step, repeated. It allocates nothing per iteration, and is
// not safe for concurrent use.
type Run struct {
	*packed
	mixer  *Mixer
	source *Mixer // what the workers mix with: the identity, once a dense W has mixed
	clock  Clock

	polyak   bool // whether constraints are judged at ξ − a·u
	project  func(t, i int, x []float64)
	arrivals func(t, lo, hi int, weights []float64)
	arrived  []float64 // the last iteration's weights, under arrivals
	masses   *masses   // nil but under push-sum

	t           int
	x, previous []float64
	mixed       []float64 // ξ from a dense W, or for Xi
	stepped     bool

	screen  *screen // nil where rows are not screened
	direct  bool    // whether a routine makes whole iterations
	work    int     // of an iteration, in parts read
	team    *team
	compact [2][]float64
}

// directWork is the size, in parts read, below which screening costs more than it saves.
const directWork = 400

// NewRun prepares a run. Close it to release its workers.
func NewRun(c Config) (*Run, error) {
	// Screening skips slack rows, which are of no account only while c is not negative.
	return newRun(c, c.Steps[2].Scale < 0)
}

func newRun(c Config, general bool) (*Run, error) {
	if err := c.validate(); err != nil {
		return nil, err
	}
	p, err := pack(c.Model, general)
	if err != nil {
		return nil, err
	}
	r := &Run{
		packed: p, clock: Clock{Steps: c.Steps, Opening: c.Opening}, t: c.Iteration,
		polyak: c.Polyak || c.Project != nil, project: c.Project, arrivals: c.Arrivals,
		x: aligned(p.agents * p.stride), previous: aligned(p.agents * p.stride),
	}
	for i := 0; c.Start != nil && i < p.agents; i++ {
		c.Start(i, r.x[i*p.stride:][:p.width:p.width])
	}
	if err := r.connect(&c); err != nil {
		return nil, err
	}
	r.work = (len(c.W.Column) + int(p.rowStart[p.agents]) + 2*p.agents) * p.stride / 8
	r.direct = c.isProtocol1() && r.mixer.dense == nil && r.isSmall()
	if !r.direct && !p.general {
		r.screen = newScreen(p, r.t)
	}
	r.team = newTeam(r, r.threadsFor(c.Threads), c.Threads <= 0 && r.work < alwaysParallel)
	return r, nil
}

// isSmall reports whether whole iterations of the problem should be left to one call of a routine.
func (r *Run) isSmall() bool {
	if !r.general {
		_, chunks := chunking(r.width)
		return r.work < directWork && chunks == 1
	}
	needsGo := r.routines.iterate == nil || r.objective.finishing || r.constraints.finishing
	return !needsGo && r.work < 2*workPerThread && r.blockSize() == r.agents
}

// connect prepares the mixing.
func (r *Run) connect(c *Config) (err error) {
	if r.mixer, err = NewMixer(c.W, r.agents, r.width); err != nil {
		return err
	}
	r.source = r.mixer
	if c.Arrivals != nil {
		r.arrived, r.mixer.dense = aligned(len(c.W.Weight)), nil
		r.mixer.frame.mixing, r.mixer.frame.weight = mixArrivals, &r.arrived[0]
	}
	if r.mixer.dense != nil {
		r.mixed = aligned(len(r.x))
		if r.source, err = NewMixer(identity(r.agents), r.agents, r.width); err != nil {
			return err
		}
	}
	if c.Masses != nil {
		r.masses = newMasses(c.W, c.Masses)
	}
	return nil
}

func (r *Run) threadsFor(asked int) int {
	threads := asked
	if threads <= 0 {
		threads = min(runtime.GOMAXPROCS(0), r.work/workPerThread)
	}
	dense := r.mixer.dense != nil
	if dense {
		threads = min(threads, r.agents/(4*denseRows))
	}
	// BLAS has threads of its own, which spin between products and would fight ours.
	if r.direct || r.project != nil || dense && r.routines.mixDense == nil {
		return 1
	}
	return max(1, min(threads, r.agents, maxThreads))
}

// Advance makes count more iterations. The result does not depend on how they are cut into calls.
func (r *Run) Advance(count int) {
	for end := r.t + count; r.t < end; r.stepped = true {
		if r.direct {
			r.advanceDirect(end - r.t)
			continue
		}
		length := min(end-r.t, segmentLength)
		if r.screen != nil {
			length = min(length, r.screen.prepare(r))
		}
		r.moveOn(r.team.advance(length))
		if r.masses != nil {
			r.masses.noteSettling()
		}
	}
}

func (r *Run) advanceDirect(count int) {
	w := r.team.workers[0]
	w.clock.cover(r.t + 1)
	b, f := &w.clock.block, &w.frame
	f.polynomial, f.position = b.polynomial, float64(r.t+1-b.middle)
	f.x, f.next = &r.x[0], &r.previous[0]
	count = min(count, b.end-r.t-1, longestCall*directWork/max(r.work, directWork))
	f.hi, f.count = r.agents, count
	if r.general {
		r.routines.iterate(f)
	} else {
		r.routines.direct(f)
	}
	r.moveOn(count)
}

// longestCall bounds the iterations in one call of assembly, which cannot be
// preempted. Beyond directWork they are fewer.
const longestCall = 2048

func (r *Run) moveOn(count int) {
	r.t += count
	if count%2 == 1 {
		r.x, r.previous = r.previous, r.x
	}
}

// Iteration returns t, the number of iterations made.
func (r *Run) Iteration() int { return r.t }

// X returns x_{t+1}, unpadded. It is valid until the next Advance, and must not be changed.
func (r *Run) X() []float64 { return r.unpadded(r.x, &r.compact[0]) }

// Masses returns y_t likewise, or nil unless the method is push-sum.
func (r *Run) Masses() []float64 {
	if r.masses == nil {
		return nil
	}
	return r.masses.after(r.t)
}

// Xi returns ξ_t likewise, or nil before the first iteration. It is mixed anew,
// which spares every iteration from storing it.
func (r *Run) Xi() []float64 {
	if !r.stepped {
		return nil
	}
	if r.mixed == nil {
		r.mixed = aligned(len(r.x))
	}
	r.team.mix(r.mixer, r.mixed, r.previous)
	for i, mass := range r.Masses() {
		for j := range r.width {
			r.mixed[i*r.stride+j] /= mass
		}
	}
	return r.unpadded(r.mixed, &r.compact[1])
}

func (r *Run) unpadded(padded []float64, buffer *[]float64) []float64 {
	if r.width == r.stride {
		return padded
	}
	out := slices.Grow((*buffer)[:0], r.agents*r.width)
	for at := 0; at < len(padded); at += r.stride {
		out = append(out, padded[at:at+r.width]...)
	}
	*buffer = out
	return out
}

// Close ends the workers. A closed run can still advance, on one thread.
func (r *Run) Close() { r.team.close() }
