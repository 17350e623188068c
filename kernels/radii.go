package kernels

import (
	"math"
	"unsafe"
)

// measuredRows is how many residuals are computed at a go.
const measuredRows = 256

// measure sets the radii of the agents from lo to hi. f gives the residuals at the centre.
func (s *screen) measure(p *packed, f *frame, lo, hi int) {
	// A computed residual is off by less than rounding·(‖a‖‖z‖ + |b|), here and in the step.
	rounding := float64(p.stride+8) * 0x1p-50
	margin := nearlyParallel * rounding * math.Sqrt(dot(s.centre, s.centre))
	free := (lo + 1) * p.stride
	var residuals []float64 // from the next agent's on
	for i := lo; i < hi; i++ {
		first, end := int(p.rowStart[i]), int(p.rowStart[i+1])
		if len(residuals) < end-first {
			f.lo, f.hi = first, min(max(end, first+measuredRows), int(p.rowStart[hi]))
			p.routines.residuals(f)
			residuals = unsafe.Slice(f.values, f.hi-f.lo)
		}
		rows, lengths, radii := p.rows[first:end], s.lengths[first:end], s.rowRadius[first:end]
		for k := 0; s.moves == 1 && k < len(rows); k++ {
			lengths[k] = lengthOf(unsafe.Slice(rows[k].a, p.stride))
		}
		chosen, worst := -1, 0.0
		for k, r := range rows {
			least := residuals[k] - rounding*math.Abs(r.b)
			if least > worst {
				chosen, worst = k, least
			}
		}
		apart := s.apart[first:end]
		if chosen >= 0 && s.compared[i] != int32(chosen+1) {
			s.compared[i] = int32(chosen + 1)
			compareRows(apart, rows, lengths, chosen, p.stride)
		}
		nearest := math.Inf(1)
		for k, r := range rows {
			most, length := residuals[k]+rounding*math.Abs(r.b), float64(lengths[k])
			radius := -most / length
			if chosen >= 0 {
				radius = max(radius, (worst-most)/float64(apart[k]))
			}
			radii[k] = squaredRadius(radius - margin)
			if k == chosen {
				radius = (worst - s.threshold) / length
			}
			nearest = min(nearest, radius)
		}
		residuals = residuals[len(rows):]
		s.agentRadius[i], s.settled[i] = squaredRadius(nearest-margin), 0
		if chosen >= 0 && s.agentRadius[i] > 0 {
			s.settled[i] = int32(free)
			free += copy(s.slopes[free:], unsafe.Slice(rows[chosen].a, p.stride))
		}
	}
}

// Two rows count as at least 1/nearlyParallel of their lengths apart, since
// the rounding of their residuals does not shrink as they come closer.
const nearlyParallel = 16

// compareRows sets ‖a − a'‖ for each row a and the chosen a'. That is how fast their residuals can close.
func compareRows(apart []float32, rows []row, lengths []float32, chosen, stride int) {
	other := unsafe.Slice(rows[chosen].a, stride)
	for k, r := range rows {
		distance := math.Sqrt(squaredDistance(unsafe.Slice(r.a, stride), other))
		apart[k] = max(float32(distance), (lengths[k]+lengths[chosen])/nearlyParallel)
	}
}

// squaredRadius rounds down, to 0 for NaN.
func squaredRadius(distance float64) float32 {
	if !(distance > 1e-15) {
		return 0
	}
	// The factor covers the rounding to float32, of this and of the distances held to it; the cap, its range.
	distance = min(distance, 1e15)
	return float32(distance * distance * (1 - 1e-5))
}

// lengthOf returns ‖a‖, or +Inf, which screens nothing, where float32 cannot hold it.
func lengthOf(a []float64) float32 {
	squared := dot(a, a)
	if squared > 1e-60 && squared < 1e60 {
		return float32(math.Sqrt(squared))
	}
	return float32(math.Inf(1))
}
