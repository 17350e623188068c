package kernels

import (
	"fmt"
	"math"

	"github.com/perron-opt/perron/kernels/internal/dense"
	"gonum.org/v1/gonum/blas"
)

// Mixer computes ξ = (W⊗I_n)x without forming the Kronecker product. It is not
// safe for concurrent use.
type Mixer struct {
	w                 Matrix
	columns, stride   int
	places            []int32   // where each entry's row of x starts
	dense             []float64 // W in full, if it is mostly filled
	routines          routines
	frame, denseFrame frame
}

// prefetchDistance is how many entries of W ahead a neighbour's row is asked for. For
// rows of several parts it is half as many.
const prefetchDistance = 128

// cachedState is the most numbers in a state that is read faster without prefetching.
const cachedState = 1 << 15

// Up to mostSparseAgents, even a full W is mixed quicker row by row.
const mostSparseAgents = 64

// NewMixer prepares the product with a state that has the given number of rows,
// each of width numbers. That is W's number of columns.
func NewMixer(w Matrix, columns, width int) (*Mixer, error) {
	if errLevel != nil {
		return nil, errLevel
	}
	if err := w.validate(columns); err != nil {
		return nil, err
	}
	if width < 1 {
		return nil, fmt.Errorf("a row of the state has %d numbers, but needs at least 1", width)
	}
	parts, _ := chunking(width)
	m := &Mixer{w: w, columns: columns, stride: Stride(width), routines: routinesFor(parts)}
	if columns > math.MaxInt32/m.stride {
		return nil, errTooLarge(columns, m.stride)
	}
	m.places = onHugePages[int32](len(w.Column) + prefetchDistance)
	for k, j := range w.Column {
		m.places[k] = j * int32(m.stride)
	}
	m.frame = frame{width: width, rowBytes: 8 * m.stride, start: &w.Start[0], column: &m.places[0], weight: &w.Weight[0]}
	m.frame.constants = &constants
	shared := w.uniformWeights()
	if shared != nil && active != portable {
		m.frame.mixing, m.frame.weight = mixUniform, &shared[0]
	}
	m.frame.prefetch = columns*m.stride > cachedState
	// gonum's own BLAS is slower than the sparse AVX2 loop.
	n := w.agents()
	if (dense.OpenBLAS || active != avx2) && n > mostSparseAgents && len(w.Column)/n > columns/2 {
		m.dense = aligned(n * columns)
		for i := range n {
			for k := w.Start[i]; k < w.Start[i+1]; k++ {
				m.dense[i*columns+int(w.Column[k])] += w.Weight[k]
			}
		}
	}
	return m, nil
}

func errTooLarge(rows, stride int) error {
	return fmt.Errorf("a state of %d rows of %d numbers is beyond the limit of 2^31 numbers", rows, stride)
}

// uniformWeights returns each row's one weight, or nil if some row has two that differ.
func (w Matrix) uniformWeights() []float64 {
	shared := onHugePages[float64](w.agents())
	for i := range shared {
		for k := w.Start[i]; k < w.Start[i+1]; k++ {
			shared[i] = w.Weight[k]
			if shared[i] != w.Weight[w.Start[i]] {
				return nil
			}
		}
	}
	return shared
}

// Mix sets xi to (W⊗I_n)x. Both are padded, and must not overlap.
func (m *Mixer) Mix(xi, x []float64) error {
	if len(x) != m.columns*m.stride || len(xi) != m.w.agents()*m.stride {
		return fmt.Errorf("the product takes %d numbers to %d, not %d to %d",
			m.columns*m.stride, m.w.agents()*m.stride, len(x), len(xi))
	}
	m.mix(xi, x)
	return nil
}

func (m *Mixer) mix(xi, x []float64) {
	n := m.w.agents()
	if m.dense != nil {
		m.mixDense(&m.denseFrame, xi, x, 0, n)
		return
	}
	m.mixSparse(&m.frame, xi, x, 0, n)
}

// mixSparse mixes for the agents from lo to hi. f is the mixer's frame, or a goroutine's copy of it.
func (m *Mixer) mixSparse(f *frame, xi, x []float64, lo, hi int) {
	// Assembly cannot be preempted, so each call is kept short.
	const agentsAtAGo = 256
	for f.x = &x[0]; lo < hi; lo += agentsAtAGo {
		f.lo, f.hi, f.points = lo, min(hi, lo+agentsAtAGo), &xi[lo*m.stride]
		m.routines.mix(f)
	}
}

// denseRows is the agents that the routine mixDense takes at once.
const denseRows = 6

// mixDense mixes for the agents from lo to hi, who are at least denseRows.
func (m *Mixer) mixDense(f *frame, xi, x []float64, lo, hi int) {
	if m.routines.mixDense == nil {
		dense.Gemm(blas.NoTrans, blas.NoTrans, hi-lo, m.stride, m.columns,
			1, m.dense[lo*m.columns:], m.columns, x, m.stride, 0, xi[lo*m.stride:], m.stride)
		return
	}
	f.x, f.count, f.rowBytes = &x[0], m.columns, 8*m.stride
	for ; lo < hi; lo += denseRows {
		// The last few overlap those before them.
		first := min(lo, hi-denseRows)
		f.weight, f.points = &m.dense[first*m.columns], &xi[first*m.stride]
		m.routines.mixDense(f)
	}
}

// identity is the W that mixes nothing.
func identity(agents int) Matrix {
	w := Matrix{make([]int32, agents+1), make([]int32, agents), make([]float64, agents)}
	for i := range int32(agents) {
		w.Start[i+1], w.Column[i], w.Weight[i] = i+1, i, 1
	}
	return w
}
