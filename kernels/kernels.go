// Package kernels is the fast arithmetic of Protocol 1, on plain slices. Most
// programs use it through package protocol, which also writes the protocol out plainly.
//
// A [Run] repeats the fused step, and a [Batch] advances many small runs at once. A
// [Mixer] gives the product (W⊗I_n)x alone, an [Oracle] the subgradients, and a
// [Clock] the steps. A state holds a row for each agent, padded with zeros to [Stride] numbers.
//
// # Paths
//
// A run takes one of three paths, chosen when its [Model] is packed (pack.go):
//
//   - direct: a small problem with linear objectives and dense affine rows makes
//     whole iterations in one call (run.go; batch.go and lanes.go for eight at once).
//   - screened: a larger one skips the rows that provably do not matter (screen.go, radii.go, worker.go).
//   - general: any other term, and sparse rows, go through passes over a list of terms
//     (terms.go, sums.go, sparse.go, subgradient.go). A small problem is iterated in one call here too.
//
// team.go and shares.go share the agents among threads. Each path runs on routines for one
// level of the instruction set (level.go, frame.go): AVX-512 and AVX2, which
// internal/asmgen generates, or portable Go (portable*.go, and the generated sweeps.go).
//
// # Rounding
//
// All paths add in one order, so the bits depend neither on the path nor on the
// number of threads, and AVX2, AVX-512 and the portable level agree to the bit. Two
// things differ by rounding: the portable level on x86, unless it is built with
// GOAMD64=v3, and a dense W without AVX-512, which goes through BLAS.
package kernels

//go:generate go run -C internal/asmgen .

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Matrix is a square W in compressed sparse row form. It is read in place, and
// must not change while it is in use.
type Matrix struct {
	Start  []int32 // row i is the entries from Start[i] up to Start[i+1]
	Column []int32 // the agent that each entry hears, from 0
	Weight []float64
}

func (w Matrix) agents() int { return len(w.Start) - 1 }

// validate is what makes the assembly's unchecked reads safe.
func (w Matrix) validate(columns int) error {
	rises := w.agents() >= 1 && w.Start[0] == 0 && slices.IsSorted(w.Start)
	if !rises || int(w.Start[w.agents()]) != len(w.Column) || len(w.Column) != len(w.Weight) {
		return errors.New("the row starts of W must rise from 0 to the number of columns and of weights")
	}
	if len(w.Column) == 0 || slices.Min(w.Column) < 0 || int(slices.Max(w.Column)) >= columns {
		return fmt.Errorf("the matrix W needs entries, in columns 0 to %d", columns-1)
	}
	return nil
}

// Stride returns the padded length of a row of width numbers.
func Stride(width int) int {
	parts, chunks := chunking(width)
	return 8 * parts * chunks
}

// chunking splits a row into chunks that fit the registers: up to four parts of eight numbers.
func chunking(width int) (parts, chunks int) {
	total := max(1, (width+7)/8)
	chunks = (total + 3) / 4
	return (total + chunks - 1) / chunks, chunks
}

// AddScaled sets y to y + factor·x with one rounding an entry, as the vector kernels do.
// Entries that only one of them has are left alone.
func AddScaled(y []float64, factor float64, x []float64) {
	for j, v := range x[:min(len(x), len(y))] {
		y[j] = math.FMA(factor, v, y[j])
	}
}
