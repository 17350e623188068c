package kernels

import (
	"cmp"
	"math"
	"slices"
)

const (
	// Rows are held sparse if at most one entry in sparseShare is not 0, which is about
	// where reading their columns costs what AVX-512 spends on the zeros. The rule must
	// not depend on the level or on other agents, since the two ways round differently.
	sparseShare = 4
	// Up to this width, dense rows are so short that the direct path is quicker anyway.
	widestAlwaysDense = 24
	// A pattern is remembered if its matrix has this many entries, as agents may share it.
	smallestRemembered = 1024
)

// pattern is where a matrix is not 0, in compressed sparse row form.
type pattern struct {
	start, column []int32
	dense         []float64 // the padded diagonal, once diagonalOf has found one
}

// matrixID tells matrices apart by their place in memory.
type matrixID struct {
	first  *float64
	length int
}

// patternOf returns nil if more than most entries are not 0.
func (p *packer) patternOf(r Rows, most int) *pattern {
	if len(r.A) == 0 {
		return &pattern{}
	}
	id := matrixID{&r.A[0], len(r.A)}
	if known := p.patterns[id]; known != nil && len(known.column) <= most {
		return known
	}
	count := 0
	for _, v := range r.A {
		if v != 0 {
			count++
		}
		if count > most {
			return nil
		}
	}
	found := &pattern{start: make([]int32, len(r.B)+1), column: make([]int32, 0, count)}
	for k := range r.B {
		for j, v := range r.row(k) {
			if v != 0 {
				found.column = append(found.column, int32(j))
			}
		}
		found.start[k+1] = int32(len(found.column))
	}
	if len(r.A) >= smallestRemembered {
		p.patterns[id] = found
	}
	return found
}

// diagonalOf returns nil unless each row has one entry, to the right of the last
// row's. That is a diagonal matrix, perhaps without some of its rows.
func (p *packer) diagonalOf(r Rows) *pattern {
	if len(r.B) < 2 {
		return nil
	}
	found := p.patternOf(r, len(r.B))
	if found == nil || found.dense != nil {
		return found
	}
	for k := range r.B {
		if int(found.start[k+1]) != k+1 || k > 0 && found.column[k] <= found.column[k-1] {
			return nil
		}
	}
	found.dense = p.copies.take(p.stride)
	for k, j := range found.column {
		found.dense[j] = r.row(k)[j]
	}
	return found
}

// sparse reports whether these constraints should be held as a term of formSparse.
func (p *packer) sparse(inequalities, equalities Rows) bool {
	if p.width <= widestAlwaysDense || p.width > math.MaxUint16 || len(inequalities.B)+len(equalities.B) < quad {
		return false
	}
	most := min((len(inequalities.A)+len(equalities.A))/sparseShare, math.MaxInt32/(2*quad))
	found := p.patternOf(inequalities, most)
	return found != nil && p.patternOf(equalities, most-len(found.column)) != nil
}

// sparseRows is a sliced ELLPACK matrix. The rows are sorted by length and cut
// into quads, whose entries are interleaved and padded to the longest of the four.
// A row that is much longer than the next ones is spread over a quad of its own.
type sparseRows struct {
	quads   []sparseQuad
	values  []float64
	columns []uint16
	rows    []sparseRow // in the order that breaks ties
	// firstBounds is the quad from which on all rows are inequalities of one entry, as most of an LP's are.
	firstBounds int
}

type sparseQuad struct {
	b    [quad]float64
	sign [quad]uint64 // the sign bit for an equality, whose residual counts by its size
	// id is twice the index in rows. A term's chosen row is its id, plus 1 for the negated side of an equality.
	id         [quad]uint64
	end        int  // of its entries
	equalities bool // whether there are any
	spread     bool // whether the four lanes add up to one row
}

type sparseRow struct {
	first, end, step int     // of its entries
	squares          float64 // ‖a‖², or shortest if that is more
}

// sourceRow is a row on its way into sparseRows.
type sourceRow struct {
	columns []int32 // where a is not 0
	a       []float64
	b       float64
	sign    uint64
	index   int
}

func (p *packer) sparseTerm(inequalities, equalities Rows) term {
	var rows []sourceRow
	for equality, r := range [...]Rows{inequalities, equalities} {
		found := p.patternOf(r, len(r.A))
		for k, b := range r.B {
			if !math.IsInf(b, 1) {
				columns := found.column[found.start[k]:found.start[k+1]]
				rows = append(rows, sourceRow{columns, r.row(k), b, uint64(equality) << 63, len(rows)})
			}
		}
	}
	// Rows that always hold fill the last quad, which is the first if no row has a bound.
	for range quad {
		rows = append(rows, sourceRow{b: math.Inf(1), index: len(rows)})
	}
	slices.SortStableFunc(rows, func(r, s sourceRow) int {
		return cmp.Or(cmp.Compare(len(s.columns), len(r.columns)), cmp.Compare(s.sign, r.sign))
	})

	s := &sparseRows{rows: make([]sparseRow, len(rows))}
	for len(rows) > quad || s.quads == nil {
		// Spreading a row costs about as much as padding one by this many entries.
		const mostPadding = 5
		count := quad
		if len(rows[0].columns)-len(rows[quad-1].columns) > mostPadding {
			count = 1
		}
		s.addQuad(rows[:count])
		rows = rows[count:]
	}
	p.load += 1 + len(s.values)*sparseShare/p.stride
	return term{form: formSparse, sparse: s, weight: 1}
}

// addQuad adds four rows, the longest first, or spreads one.
func (s *sparseRows) addQuad(rows []sourceRow) {
	first, step := len(s.values), len(rows)
	size := roundUp(max(1, step*len(rows[0].columns)), quad)
	s.values, s.columns = append(s.values, make([]float64, size)...), append(s.columns, make([]uint16, size)...)
	q := sparseQuad{end: first + size, spread: step == 1}
	for lane := range quad {
		r := rows[lane%step]
		q.b[lane], q.sign[lane], q.id[lane] = r.b, r.sign, uint64(2*r.index)
	}
	q.equalities = q.sign != [quad]uint64{}
	s.quads = append(s.quads, q)
	if size > quad || q.spread || q.equalities {
		s.firstBounds = len(s.quads)
	}
	for lane, r := range rows {
		at, squares := first+lane, 0.0
		for _, j := range r.columns {
			s.values[at], s.columns[at] = r.a[j], uint16(j)
			squares = math.FMA(r.a[j], r.a[j], squares)
			at += step
		}
		s.rows[r.index] = sparseRow{first + lane, at, step, max(squares, shortest)}
	}
}
