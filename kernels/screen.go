package kernels

import "math"

// screen lets a step skip the inner products whose outcome is certain, as safe
// screening rules do. Agents gather round one point, the centre. Within its radius
// of the centre, a row is either slack or less broken than another of its agent's,
// so it need not be read. Within an agent's radius its choice is settled: one known
// row is the worst, or none is broken. An agent beyond its radius is a suspect.
// The iterates are the same to the bit, wherever the centre is.
type screen struct {
	centre []float64
	mean   []float64 // of the agents, when the centre last moved
	// The square of each row's radius, rounded down, and of each agent's, which are read up to eight at a time.
	rowRadius, agentRadius []float32
	// slopes holds a row of zeros, then copies of the settled rows in the order
	// they are read. settled is where each agent's starts.
	slopes  []float64
	settled []int32
	lengths []float32 // ‖a‖ for each row
	// apart is each row's distance from another of its agent's: the one whose index is compared less 1.
	apart    []float32
	compared []int32
	// threshold is the residual above which a row earns a step of length b for as long as the centre stays.
	threshold float64
	moves     int  // of the centre
	stale     bool // whether the radii must be measured again
	expires   int  // the iteration after which the centre moves
}

const (
	// The centre stays for t/stayShare iterations, as agents move by about 1/t. As measuring costs
	// an iteration or two, it stays for at least shortestStay, to which it doubles from firstStay.
	stayShare, firstStay, shortestStay = 16, 4, 32
	// meanSamples is how many agents place the centre. A poor centre costs only time.
	meanSamples = 256
	// thresholdMargin covers the rounding of c between the iterations at which it is looked at.
	thresholdMargin = 1 + 1e-9
)

// newScreen returns a screen for a run at iteration t. It screens nothing at first, as agents leap from their start.
func newScreen(p *packed, t int) *screen {
	return &screen{
		expires:     t + firstStay,
		centre:      aligned(p.stride),
		mean:        make([]float64, p.stride),
		rowRadius:   onHugePages[float32](len(p.rows) + lanes),
		agentRadius: onHugePages[float32](p.agents + lanes),
		slopes:      aligned((p.agents + 1) * p.stride),
		settled:     onHugePages[int32](p.agents),
		apart:       onHugePages[float32](len(p.rows)),
		compared:    make([]int32, p.agents),
		lengths:     onHugePages[float32](len(p.rows)),
	}
}

// prepare moves the centre if that is due, and returns for how many iterations it stays.
func (s *screen) prepare(r *Run) int {
	s.stale = r.t >= s.expires
	if s.stale {
		s.expires = r.t + max(r.t/stayShare, min(r.t, shortestStay))
		s.moveCentre(r)
		s.threshold = r.clock.largestC(r.t+1, s.expires) * thresholdMargin
		if r.polyak {
			s.threshold = math.Inf(1) // its length depends on the residual
		}
	}
	return s.expires - r.t
}

// moveCentre leads the agents' mean by half of its last move, as that is where a drift takes it next.
func (s *screen) moveCentre(r *Run) {
	s.moves++
	copy(s.centre, s.mean)
	clear(s.mean)
	samples := min(r.agents, meanSamples)
	for k := range samples {
		i := k * (r.agents / samples)
		share := 1 / float64(samples)
		if r.masses != nil {
			share /= r.Masses()[i]
		}
		addScaledTo(s.mean, s.mean, share, r.x[i*r.stride:])
	}
	for j, now := range s.mean {
		if s.moves > 1 {
			now += (now - s.centre[j]) / 2
		}
		s.centre[j] = now
	}
}
