package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// sumAtOnce evaluates a term of formSumAtOnce: it adds a few rows to the slope as
// soon as it has their factors. That work hides behind the reads of the next rows.
func sumAtOnce(term, point reg.Register) {
	if !wide {
		return
	}
	slope, z := loadChunk(at(copyOf(member(term, "term_base")))), loadChunk(at(point))
	g.CMPB(member(term, "term_logistic"), operand.U8(0))
	either(g.JE, func() { clampAtOnce(term, slope, z) }, func() { logisticAtOnce(term, slope, z) })
	storeChunk(slope, at(copyOf(member(term, "term_factors"))))
}

// clampAtOnce holds each quad of rows in the upper sixteen registers, as the loads are what bounds it.
func clampAtOnce(term reg.Register, slope, z []vector) {
	held := [quad][4]reg.Register{
		{reg.Z16, reg.Z17, reg.Z18, reg.Z19}, {reg.Z20, reg.Z21, reg.Z22, reg.Z23},
		{reg.Z24, reg.Z25, reg.Z26, reg.Z27}, {reg.Z28, reg.Z29, reg.Z30, reg.Z31},
	}
	withClamp(term, func(factorsOf func(reg.Register, vector) vector) {
		factors := load("spare")
		eachQuad(term, func(k reg.Register) {
			var sums [quad][]vector
			for j, row := range rowsOfQuad(term, k) {
				sums[j] = zeroPart()
				for v := range z {
					g.VMOVUPD(nth(at(row), v), held[j][v])
					g.VFMADD231PD(held[j][v], z[v], sums[j][0])
				}
			}
			g.VMOVUPD(factorsOf(k, totals(sums)), at(factors))
			for j := range held {
				factor := broadcast(at(factors).Offset(8 * j))
				for v := range slope {
					g.VFMADD231PD(held[j][v], factor, slope[v])
				}
			}
		})
	})
}

// logisticAtOnce takes eight rows at a time, so that exp has whole vectors.
func logisticAtOnce(term reg.Register, slope, z []vector) {
	rows, factors := copyOf(member(term, "term_a")), load("spare")
	withLogistic(term, func(k reg.Register, factorsOf func(half int, products vector) vector) {
		sums := zeroVectors(8)
		for j, sum := range sums {
			row := copyOf(index(rows, k, 8).Offset(8 * j))
			for v := range z {
				g.VFMADD231PD(nth(at(row), v), z[v], sum)
			}
		}
		g.VMOVUPD(factorsOf(0, totalsOfVectors(sums)), at(factors))
		for j := range sums {
			row, factor := copyOf(index(rows, k, 8).Offset(8*j)), broadcast(at(factors).Offset(8*j))
			for v := range slope {
				g.VFMADD231PD(nth(at(row), v), factor, slope[v])
			}
		}
	})
}
