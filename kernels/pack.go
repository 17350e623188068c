package kernels

import (
	"errors"
	"fmt"
	"math"
)

// packed is a model laid out for the routines, in one of two ways: as affine
// rows, for the direct and screened paths and the lanes, or as terms, for the
// general path.
//
// Either way an equality is the two rows h ≤ 0 and −h ≤ 0, a row without a bound
// is left out, and the min-max row is the first of an agent's constraints.
type packed struct {
	agents, dimension, width, stride int
	minMax                           bool
	routines                         routines

	cost     []float64 // u, or the part of it that is constant: a row an agent
	mostRows int       // of one agent
	// rowStart is where each agent's rows start. Under terms it counts the dense rows
	// that would cost as much, by which threads share the work.
	rowStart []int32
	rows     []row

	general                bool
	objective, constraints termList
}

// packer holds what only packing needs.
type packer struct {
	*packed
	copies, slopeRows, numbers arena      // for rows that are read, rows that are written, and the rest
	sums                       arena      // for the rows of sums
	slopes                     []*float64 // room for the terms' lists of rows
	zeros, ones                []float64
	patterns                   map[matrixID]*pattern
	load                       int // the rows so far, as rowStart counts them
}

// rowsAhead is how far ahead the routine residuals asks for rows, and so how many spare ones follow the last.
const rowsAhead = 32

// pack lays a model out as terms if it must, or if general is set.
func pack(m Model, general bool) (*packed, error) {
	if errLevel != nil {
		return nil, errLevel
	}
	if m.Agents < 1 || m.Dimension < 1 || m.Agent == nil {
		return nil, errors.New("a model needs agents and a dimension")
	}
	p := packer{
		packed:   &packed{agents: m.Agents, dimension: m.Dimension, width: m.width(), minMax: m.MinMax, mostRows: 1},
		patterns: map[matrixID]*pattern{},
	}
	parts, _ := chunking(p.width)
	p.stride, p.routines = Stride(p.width), routinesFor(parts)
	if m.Agents > math.MaxInt32/p.stride {
		return nil, errTooLarge(m.Agents, p.stride)
	}
	rows, terms := 0, 0
	for i := range m.Agents {
		a := m.Agent(i)
		if err := a.validate(m.Dimension); err != nil {
			return nil, fmt.Errorf("agent %d: %w", i+1, err)
		}
		rows += p.width - p.dimension + len(a.Inequalities.B) + 2*len(a.Equalities.B)
		terms += len(a.Objective) + len(a.Constraints)
		general = general || !a.affine() || p.sparse(a.Inequalities, a.Equalities)
	}
	if rows+terms >= math.MaxInt32 {
		return nil, errors.New("a model holds fewer than 2^31 rows")
	}
	p.general, p.cost, p.rowStart = general, aligned(m.Agents*p.stride), onHugePages[int32](m.Agents+1)
	if general {
		p.packTerms(m)
		return p.packed, nil
	}
	p.rows = onHugePages[row](rows + rowsAhead)[:0]
	for i := range m.Agents {
		a := m.Agent(i)
		p.rows = p.appendLinearParts(p.rows, i, a.Objective)
		p.rows = p.appendAffine(p.rows, a.Inequalities, a.Equalities)
		p.rowStart[i+1] = int32(len(p.rows))
		p.mostRows = max(p.mostRows, len(p.rows)-int(p.rowStart[i]))
	}
	return p.packed, nil
}

// appendLinearParts adds up the linear terms of agent i's objective. They are its
// cost or, in a min-max problem, a row, which it appends.
func (p *packer) appendLinearParts(rows []row, i int, objective []Term) []row {
	sum, offset := p.cost[i*p.stride:][:p.stride], 0.0
	if p.minMax {
		sum[p.dimension] = 1
		sum = p.copies.take(p.stride)
		sum[p.dimension] = -1
	}
	for _, t := range objective {
		if t.Kind == Linear {
			AddScaled(sum[:p.dimension], t.weight(), t.A)
			offset += t.Offset
		}
	}
	if p.minMax {
		rows = append(rows, row{&sum[0], -offset})
	}
	return rows
}

func (p *packer) appendAffine(rows []row, inequalities, equalities Rows) []row {
	for k, b := range inequalities.B {
		if !math.IsInf(b, 1) {
			rows = append(rows, row{p.padded(inequalities.row(k)), b})
		}
	}
	for k, b := range equalities.B {
		h, negated := equalities.row(k), p.copies.take(p.stride)
		AddScaled(negated[:p.dimension], -1, h)
		rows = append(rows, row{p.padded(h), b}, row{&negated[0], -b})
	}
	return rows
}

// padded returns a itself if it needs no padding, which halves the memory of a large run.
func (p *packer) padded(a []float64) *float64 {
	if len(a) == p.stride {
		return &a[0]
	}
	padded := p.copies.take(p.stride)
	copy(padded, a)
	return &padded[0]
}
