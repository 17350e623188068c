package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// This file evaluates terms, with largest.go, losses.go and logistic.go. descend.go
// and penalise.go step on them, with slopes.go. Together they are the general path.
// kernels/portable_terms.go does the same in Go.

const quad = 4

var termSize = constant("term__size")

// termsOf returns the addresses of agent i's first term, and of agent j's.
func termsOf(i, j reg.Register) (first, end reg.GPVirtual) {
	return termAt(load32(index(load("start"), i, 4))), termAt(load32(index(load("start"), j, 4)))
}

// termAt turns an index into terms into an address, in place.
func termAt(r reg.GPVirtual) reg.GPVirtual {
	g.IMUL3Q(termSize, r, r)
	g.ADDQ(field("terms"), r)
	return r
}

func quadOf(source operand.Op) vector {
	v := g.YMM()
	g.VBROADCASTSD(source, v)
	return v
}

func zeroQuad() vector {
	v := g.YMM()
	g.VXORPD(v, v, v)
	return v
}

func number(name string) mem { return member(load("constants"), "constantTable_"+name) }

// evaluate sets the value, and the factors or the chosen row, of the terms of the agents from lo to hi.
func evaluate() {
	term, end := termsOf(load("lo"), load("hi"))
	origin := load("points")
	g.SUBQ(bytesOfRows(field("lo")), origin)
	loop(term, termSize, end, func() {
		point := load32(member(term, "term_place"))
		g.LEAQ(index(origin, point, 8), point)
		evaluateTerm(term, point, origin, end)
	})
}

// evaluateTerm may park the idle registers.
func evaluateTerm(term, point reg.Register, idle ...reg.Register) {
	withRoom := func(body func()) func() { return func() { parking(body, idle...) } }
	switchOn(member(term, "term_form"),
		switchCase{"formLargest", func() { largestDense(term, point) }},
		switchCase{"formSingle", func() { single(term, point) }},
		switchCase{"formSum", withRoom(func() { denseLoss(term, point, true) })},
		switchCase{"formSparse", withRoom(func() { largestSparse(term, point) })},
		switchCase{"formDiagonal", func() { diagonalLoss(term, point, true) }},
	)
}

// evaluateSlope is evaluate for one term of an objective, whose value is of no account.
func evaluateSlope(term, point reg.Register) {
	switchOn(member(term, "term_form"),
		switchCase{"formSum", func() { denseLoss(term, point, false) }},
		switchCase{"formDiagonal", func() { diagonalLoss(term, point, false) }},
		switchCase{"formLargest", func() { largestDense(term, point) }},
	)
}

func setValue(term reg.Register, unweighted vector) {
	value := scalar(member(term, "term_offset"))
	g.VFMADD231SD(member(term, "term_weight"), unweighted, value)
	g.VMOVSD(value, member(term, "term_value"))
}

func single(term, point reg.Register) {
	r := dot(copyOf(at(copyOf(member(term, "term_a")))), point)
	g.VSUBSD(at(copyOf(member(term, "term_b"))), r, r)
	setValue(term, r)
}

// eachRows gives body the index of every so many rows.
func eachRows(term reg.Register, step int, body func(k reg.Register)) {
	k := zeroed()
	repeat(k, operand.U8(step), load32(member(term, "term_count")), func() { body(k) })
}

// productsOfQuad returns the inner products of four rows with a point.
func productsOfQuad(rows [quad]reg.Register, point reg.Register) vector {
	sums := [quad][]vector{zeroPart(), zeroPart(), zeroPart(), zeroPart()}
	eachChunk(func(offset reg.Register) {
		for v := range chunkVectors() {
			z := loadVector(nth(shift(point, offset), v))
			for j, sum := range sums {
				g.VFMADD231PD(nth(shift(rows[j], offset), v), z, sum[v%len(sum)])
			}
		}
	})
	return totals(sums)
}
