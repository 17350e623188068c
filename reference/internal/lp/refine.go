package lp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/perron-opt/perron/reference/internal/detach"
	"gonum.org/v1/gonum/floats"
)

const (
	// Precision is the miss that refinement aims at: a few roundings of a sum's own terms.
	Precision = 4e-15
	// mostRounds lets refinement, which gains about nine digits a round, span a range of 1e100.
	mostRounds = 14
	// mostPolishes bounds the rounds that are spent on getting from Tolerance to Precision.
	mostPolishes = 2

	// solverTolerance is the absolute tolerance that the solvers work to.
	solverTolerance = 1e-11
	// horizon is the largest number that a solver is shown. Larger ones are cut down to it.
	horizon = 1e9
	// unseen is the size, in a round's units, below which a value may be a solver's error.
	unseen = 100 * solverTolerance
	// reach is how far the first unit may be from the smallest side and from the largest violation.
	reach = 1e6
	// coarsening multiplies the first units when a solver finds no optimum in
	// them, which the rounding of rows far larger than the rest can cause.
	coarsening = 1e5
)

// units are what 1 stands for in the program that a solver is shown: for z and
// the residuals, and for the costs and the multipliers.
type units struct{ primal, dual float64 }

// rounded returns powers of two, by which nothing is rounded, and 1 for 0.
func (u units) rounded() units { return units{1 / inverse(u.primal), 1 / inverse(u.dual)} }

// refine solves for a correction to the iterate, in the units of what is still
// wrong with it, until nothing is. The first iterate is 0.
func (s Solver) refine(ctx context.Context, form *equilibrated) (*Answer, error) {
	it := newIterate(form)
	first := it.firstUnits()
	err := s.correct(ctx, it, first, Precision)
	if errors.Is(err, ErrNoOptimum) {
		coarse := units{max(coarsening*first.primal, it.largestViolation()), coarsening * first.dual}
		err = s.correct(ctx, it, coarse.rounded(), Precision)
	}
	if err != nil {
		return nil, err
	}

	var best *Answer
	var failure error
	least, polishes := math.Inf(1), 0
	for round := 1; err == nil; round++ {
		m := it.misses()
		if least > Tolerance || m.worst() < least {
			answer, flaw := it.check(m)
			if answer != nil || best == nil {
				best, failure, least = answer, flaw, m.worst()
			}
		}
		aim := Tolerance
		if m.worst() <= Tolerance {
			aim = Precision
			polishes++
		}
		if least <= Precision || polishes > mostPolishes || round == mostRounds {
			break
		}
		err = s.correct(ctx, it, it.unitsOfMisses(aim, first), aim)
	}
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case failure != nil:
		return best, fmt.Errorf("the answer of the solver %q fails its check: %w", s.Name, failure)
	}
	return best, nil
}

// firstUnits follows the largest cost, and the smaller right-hand sides, as
// huge ones are mostly bounds that stand for infinity.
func (it *iterate) firstUnits() units {
	var sample []float64
	smallest, cost := math.Inf(1), floats.Norm(it.cost, math.Inf(1))
	for k, b := range it.b {
		if it.empty(k) {
			continue
		}
		if !math.IsInf(it.high[k], 1) {
			cost = max(cost, it.high[k])
		}
		if b == 0 {
			continue
		}
		smallest = min(smallest, math.Abs(b))
		if len(sample) == 0 || k%(1+len(it.b)/1000) == 0 {
			sample = append(sample, math.Abs(b))
		}
	}
	length := 1.0
	if len(sample) > 0 {
		slices.Sort(sample)
		quartile := sample[len(sample)/4]
		length = max(min(quartile, reach*smallest), it.largestViolation()/reach)
	}
	return units{length, cost}.rounded()
}

func (it *iterate) largestViolation() float64 {
	largest := 0.0
	for k, r := range it.residual {
		if !it.empty(k) && math.IsInf(it.wanted(k), 0) {
			largest = max(largest, math.Abs(r))
		}
	}
	return largest
}

// unitsOfMisses returns the units in which the largest misses beyond aim are
// plain to a solver, and yet the rounding of their sums is below its tolerance.
// Where nothing misses, the units are the first.
func (it *iterate) unitsOfMisses(aim float64, first units) units {
	share := aim / (10 * solverTolerance)
	var u units
	for k, r := range it.residual {
		if it.rowMisses(k, aim) {
			u.primal = max(u.primal, math.Abs(r), share*it.residualSize[k])
		}
	}
	for j, slope := range it.slope {
		if it.columnMisses(j, aim) {
			u.dual = max(u.dual, math.Abs(slope), share*it.slopeSize[j])
		}
	}
	if u.primal == 0 {
		u.primal = first.primal
	}
	if u.dual == 0 {
		u.dual = first.dual
	}
	return u.rounded()
}

// correction returns the program whose optimum, in the given units, is what the iterate lacks.
func (it *iterate) correction(u units, aim float64) *scaled {
	m := len(it.b)
	c := &scaled{
		matrix: it.matrix,
		b:      make([]float64, m),
		low:    make([]float64, m),
		high:   make([]float64, m),
		cost:   make([]float64, len(it.cost)),
		warm:   it.warm,
	}
	// A sum that is good enough is shown as exact, if the solver would otherwise chase its rounding.
	noisy := func(size, unit float64) bool { return Precision*size > 4*solverTolerance*unit }
	for k, r := range it.residual {
		if it.rowMisses(k, aim) || !it.rowMisses(k, 0) || !noisy(it.residualSize[k], u.primal) {
			c.b[k] = withinHorizon(-r / u.primal)
		}
		c.low[k], c.high[k] = it.low[k], it.high[k]
		if !math.IsInf(it.low[k], 0) {
			c.low[k] = withinHorizon((it.low[k] - it.multipliers[k]) / u.dual)
		}
		if !math.IsInf(it.high[k], 0) {
			c.high[k] = withinHorizon((it.high[k] - it.multipliers[k]) / u.dual)
		}
	}
	for j, slope := range it.slope {
		if it.columnMisses(j, aim) || !noisy(it.slopeSize[j], u.dual) {
			c.cost[j] = withinHorizon(slope / u.dual)
		}
	}
	return c
}

func withinHorizon(v float64) float64 { return min(max(v, -horizon), horizon) }

// withoutFarRows returns the program without the idle inequalities that lie at
// the horizon, or nil if it has none.
func (c *scaled) withoutFarRows() *scaled {
	var near *scaled
	for k, b := range c.b {
		if b < horizon || c.low[k] != 0 || !math.IsInf(c.high[k], 1) {
			continue
		}
		if near == nil {
			near = new(*c)
			near.high = slices.Clone(c.high)
		}
		near.high[k] = 0
	}
	return near
}

// correct solves for one correction and applies it.
func (s Solver) correct(ctx context.Context, it *iterate, u units, aim float64) error {
	program := it.correction(u, aim)
	var dz, dMultipliers []float64
	err := ErrNoOptimum
	work := func() {
		// Far rows are left out if they can be, or an optimum that is not unique might be taken from them.
		if near := program.withoutFarRows(); near != nil {
			dz, dMultipliers, err = s.solve(ctx, near)
		}
		if errors.Is(err, ErrNoOptimum) {
			dz, dMultipliers, err = s.solve(ctx, program)
		}
	}
	if stopped := detach.RunUnlessSmall(ctx, len(program.value), work); stopped != nil {
		return stopped
	}
	if err != nil {
		return err
	}
	floats.AddScaled(it.z, u.primal, dz)
	floats.AddScaled(it.multipliers, u.dual, dMultipliers)
	if !allFinite(it.z) || !allFinite(it.multipliers) {
		return errRange
	}
	it.roundPoint(unseen * u.primal * max(1, floats.Norm(dz, math.Inf(1))))
	it.roundMultipliers(u)
	if !allFinite(it.residualSize) || !allFinite(it.slopeSize) {
		return errRange
	}
	return nil
}

// roundPoint sets to 0 the variables of each row that misses only because all
// its terms should be 0, and are instead errors smaller than noise.
func (it *iterate) roundPoint(noise float64) {
	for changed := true; changed; {
		it.sumRows()
		changed = false
		for k, b := range it.b {
			if b == 0 && it.residualSize[k] < noise && it.rowMisses(k, Tolerance) {
				columns, _ := it.row(k)
				for _, j := range columns {
					changed = changed || it.z[j] != 0
					it.z[j] = 0
				}
			}
		}
	}
}

// roundMultipliers makes the changes to the multipliers that are too small for
// the solver to have seen: to the bound that a row's residual calls for, and
// to 0 in a column whose terms should all be 0.
func (it *iterate) roundMultipliers(u units) {
	for k, multiplier := range it.multipliers {
		it.multipliers[k] = min(max(multiplier, it.low[k]), it.high[k])
		wanted := it.wanted(k)
		if math.IsInf(wanted, 0) || !it.rowMisses(k, Precision) {
			continue
		}
		change := math.Abs(wanted - multiplier)
		unnoticed := change/u.dual < min(unseen, math.Abs(it.residual[k])/u.primal)
		if unnoticed || change <= Precision*math.Abs(wanted) || it.empty(k) {
			it.multipliers[k] = wanted
		}
	}
	isNoise := func(j int32) bool {
		return it.cost[j] == 0 && it.slopeSize[j] < unseen*u.dual && it.columnMisses(int(j), Tolerance)
	}
	for changed := true; changed; {
		it.sumColumns()
		changed = false
		for k, multiplier := range it.multipliers {
			if multiplier == 0 || multiplier == it.low[k] || multiplier == it.high[k] {
				continue
			}
			if columns, _ := it.row(k); slices.ContainsFunc(columns, isNoise) {
				it.multipliers[k] = 0
				changed = true
			}
		}
	}
}
