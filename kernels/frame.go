package kernels

//lint:file-ignore U1000 Only assembly uses some of these fields.

import "unsafe"

// row is a·x − b, where a points to a padded row.
type row struct {
	a *float64
	b float64
}

// suspect is an agent whose worst row is in doubt. The address that assembly
// sets points into a slice that the run keeps alive.
type suspect struct {
	agent int64
	point *float64
	value float64 // the worst residual so far; the portable level lists it with its squared distance
	slope uintptr
}

// The ways to mix.
const (
	mixPlain    = iota // ξ_i = Σ w_ij x_j
	mixUniform         // the same, where each agent has one weight for all that it hears
	mixArrivals        // ξ_i = x_i + Σ w_ij (x_j − x_i)
	mixMasses          // ξ_i = Σ w_ij x_j / y_i
)

// frame holds the arguments of the routines for mixing and for affine rows, which
// check no bounds. internal/asmgen says what each does.
type frame struct {
	a, b, c, position float64 // the steps, and t less the middle of their block; direct writes all four at once
	polynomial        [degree + 1][4]float64
	mixing            int32
	polyak, prefetch  bool
	stepWhileMixing   bool // which screened must, unless its agents are a multiple of eight

	lo, hi          int // the agents, or for residuals the rows
	count           int // the iterations of direct or iterate, or the columns of mixDense
	width, rowBytes int

	x, next, cost  *float64 // a row for every agent
	points         *float64 // ξ, for the agents from lo on
	start, column  *int32   // of W; a column is the place of a row in x
	weight, masses *float64
	rows           *row
	rowStart       *int32
	values         *float64 // residuals, for the screen
	constants      *constantTable

	descent, penalty *termFrame // for iterate; each is nil if it has no terms
	costBytes        int        // as in a termFrame

	// The screen's arrays, and the lists of one worker.
	centre, slopes                 *float64
	settled                        *int32
	agentRadius, rowRadius         *float32
	distances                      *float32 // of a block's points from the centre, squared
	strays                         *int32   // the agents of a block that are beyond their radii
	suspects                       *suspect
	candidates, owners             *int32 // the rows that suspects may break, and the suspect of each
	suspectsCount, candidatesCount int
}

func (f *frame) row(first *float64, i int) []float64 {
	return unsafe.Slice(itemAt(first, i*f.rowBytes/8), f.rowBytes/8)
}

// termFrame holds the arguments of the general path's routines, which work on the agents from lo to hi.
type termFrame struct {
	lo, hi, stride, rowBytes int
	costBytes                int // from one agent's cost to the next's: 0 if all are the same, which keeps it in cache
	terms                    *term
	start                    *int32   // of each agent's terms
	points, from, next       *float64 // agent lo's rows: where terms are evaluated, where descend starts, and the result
	cost, spare, zeros       *float64
	length, threshold        float64 // a or b, and c
	polyak                   bool
	evaluated                bool // whether descend or penalise finds the terms evaluated
	constants                *constantTable
}

func (f *termFrame) termsOf(lo, hi int) []term {
	start := unsafe.Slice(f.start, hi+1)
	return unsafe.Slice(f.terms, start[hi])[start[lo]:]
}

func (f *termFrame) row(first *float64, i int) []float64 {
	return unsafe.Slice(itemAt(first, i*f.stride), f.stride)
}

// pointOf returns the point at which a term is evaluated.
func (f *termFrame) pointOf(t *term) []float64 {
	return unsafe.Slice(itemAt(f.points, int(t.place)-f.lo*f.stride), f.stride)
}

// routines are the kernels for one instruction set and one size of chunk.
type routines struct {
	mix, residuals              func(*frame)
	evaluate, descend, penalise func(*termFrame)
	direct, screened, resolve   func(*frame)
	iterate                     func(*frame) // nil at the portable level
	mixDense                    func(*frame) // only with AVX-512
}
