package reference

import (
	"context"
	"math"
	"slices"

	"github.com/perron-opt/perron/reference/internal/detach"
	"github.com/perron-opt/perron/reference/internal/lp"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// firmShare is how much of some column's terms a multiplier must be from its bounds, to count as clear of them.
	firmShare = 1e-9
	// mostCondition is the condition number up to which a matrix certainly has full rank.
	mostCondition = 1e9
	// mostRankColumns bounds the dense matrix whose rank is tested, which then takes seconds.
	mostRankColumns = 2000
	// shrinking divides the box in which preferSmall looks for another optimum.
	shrinking = 4
)

// columnSizes returns the sum of the absolute terms of each column's reduced cost.
func (s *search) columnSizes() []float64 {
	sizes := make([]float64, len(s.program.Cost))
	copy(sizes, s.program.CostSize)
	for k := range s.program.Rows {
		if multiplier := s.answer.Multipliers[k]; multiplier != 0 {
			s.program.Rows[k].Each(func(j int, a float64) { sizes[j] += math.Abs(multiplier * a) })
		}
	}
	return sizes
}

// isUnique reports whether the rows whose multipliers are clear of their bounds
// fix z. The relaxation then has one optimum, and the problem's level sets, which
// lie within its, are bounded. False means that it is not known.
func (s *search) isUnique(ctx context.Context) bool {
	sizes := s.columnSizes()
	var firm []*lp.Row
	for k := range s.program.Rows {
		row, multiplier := &s.program.Rows[k], s.answer.Multipliers[k]
		clearance, counts := min(multiplier-row.Low, row.High-multiplier), false
		if clearance > 0 {
			row.Each(func(j int, a float64) { counts = counts || clearance*math.Abs(a) > firmShare*sizes[j] })
		}
		if counts {
			firm = append(firm, row)
		}
	}
	return hasFullRank(ctx, firm, len(sizes))
}

// hasFullRank reports whether the rows span all n columns. Columns that a row
// fixes alone, as a bound does, are struck out before any dense arithmetic.
func hasFullRank(ctx context.Context, rows []*lp.Row, n int) bool {
	fixed := make([]bool, n)
	rows = slices.DeleteFunc(rows, func(row *lp.Row) bool {
		alone := len(row.A) == 1 && row.Extra == 0
		if alone {
			fixed[row.First] = true
		}
		return alone
	})
	place, columns := make([]int, n), 0
	for j := range fixed {
		place[j] = columns
		if !fixed[j] {
			columns++
		}
	}
	if columns == 0 || len(rows) < columns || columns > mostRankColumns {
		return columns == 0
	}
	rows = rows[:min(len(rows), 4*columns)] // enough, unless most are the same
	matrix := mat.NewDense(len(rows), columns, nil)
	for k, row := range rows {
		row.Each(func(j int, a float64) {
			if !fixed[j] {
				matrix.Set(k, place[j], a)
			}
		})
	}
	var qr mat.QR
	err := detach.RunUnlessSmall(ctx, len(rows)*columns, func() {
		equilibrate(matrix)
		qr.Factorize(matrix)
	})
	return err == nil && qr.Cond() < mostCondition
}

// equilibrate divides the rows and the columns by their lengths a few times, to rid them of their units.
func equilibrate(matrix *mat.Dense) {
	rows, columns := matrix.Dims()
	for range 4 {
		lengths := make([]float64, columns)
		for k := range rows {
			row := matrix.RawRowView(k)
			floats.Scale(1/max(floats.Norm(row, 2), 1e-300), row)
			for j, a := range row {
				lengths[j] += a * a
			}
		}
		for j, squares := range lengths {
			lengths[j] = max(math.Sqrt(squares), 1e-300)
		}
		for k := range rows {
			floats.Div(matrix.RawRowView(k), lengths)
		}
	}
}

// preferSmall replaces an optimum that is not unique by one within a few times
// the least size, as ‖x*‖ sets the scale of the verdict's tolerances.
func (s *search) preferSmall(ctx context.Context, best *Solution) {
	for best.Status == Optimal && !best.bounded {
		limit := floats.Norm(best.X, inf) / shrinking
		if limit <= 1 {
			return
		}
		inBox := s.newSearch(s.solver, limit)
		smaller, err := inBox.solve(ctx)
		if err != nil || smaller.Status != Optimal || inBox.boxHasPrice() {
			return
		}
		best.X, best.Objective = smaller.X, smaller.Objective
		best.Lower, best.Upper = smaller.Lower, smaller.Upper
	}
}

// boxHasPrice reports whether the limit keeps the search from a better point, however slightly.
func (s *search) boxHasPrice() bool {
	sizes := s.columnSizes()
	for k, multiplier := range s.answer.Multipliers[len(s.origins):] {
		if multiplier > lp.Precision*sizes[k/2] {
			return true
		}
	}
	return false
}
