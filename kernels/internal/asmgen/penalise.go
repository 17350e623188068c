package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// penalise takes length·v, or Polyak's step, from next, for those agents from lo to hi whose
// G exceeds the threshold. Unless the terms are evaluated already, it evaluates each agent's first.
func penalise() {
	eachAgentsTerms(func(place, first, end reg.Register) {
		unlessEvaluated(func() {
			term, point := copyOf(first), shifted("points", place)
			parking(func() { loop(term, termSize, end, func() { evaluateTerm(term, point, end) }) }, place, first)
		})
		length := scalar(field("length"))
		value, worst := worstOf(first, end, length)
		// polyak scales the length by G/‖v‖².
		polyak := func(squares operand.Op) {
			g.VMULSD(value, length, length)
			g.VDIVSD(squares, length, length)
		}
		g.TESTQ(worst, worst)
		unless(g.JZ, func() {
			g.CMPL(member(worst, "term_form"), constant("const_formSparse"))
			either(g.JE,
				func() { stepOnSparseRow(worst, shifted("next", place), length, polyak) },
				func() { stepOnTerms(worst, place, length, polyak) })
		})
	})
}

// worstOf returns the first largest constraint above the threshold and its first
// term, or 0 for none. It uses first up. A value of NaN goes into the length.
func worstOf(first, end reg.Register, length vector) (value vector, worst reg.Register) {
	value, worst = scalar(field("threshold")), zeroed()
	loop(first, termSize, end, func() {
		leader, sum, span := copyOf(first), scalar(member(first, "term_value")), load32(member(first, "term_span"))
		loop(copyOf(operand.U32(1)), one, span, func() {
			g.ADDQ(termSize, first)
			g.VADDSD(member(first, "term_value"), sum, sum)
		})
		g.VUCOMISD(sum, value)
		// The carry is set if the sum is larger or NaN, and the parity if it is NaN.
		unless(g.JCC, func() {
			g.VMOVAPD(sum, value)
			g.MOVQ(leader, worst)
			unless(g.JPC, func() {
				g.VMOVAPD(sum, length)
				g.MOVQ(end, first)
			})
		})
	})
	return value, worst
}

func stepOnTerms(first, place reg.Register, length vector, polyak func(squares operand.Op)) {
	end := load32(member(first, "term_span"))
	g.IMUL3Q(termSize, end, end)
	g.ADDQ(first, end)
	slopeAt := func(offset reg.Register) []vector {
		slope, term := zeroChunk(), copyOf(first)
		repeat(term, termSize, end, func() { addSlope(slope, term, offset) })
		return slope
	}
	step := func(slopeAt func(offset reg.Register) []vector) {
		factor := broadcast(length)
		eachChunk(func(offset reg.Register) {
			slope := slopeAt(offset)
			next := index(shifted("next", place), offset, 1)
			stepChunk(slope, factor, next, next)
		})
	}
	scaledStep := func() {
		eachChunk(func(offset reg.Register) {
			slope := slopeAt(offset)
			storeChunk(slope, index(load("spare"), offset, 1))
		})
		spare := load("spare")
		squares := dot(spare, spare)
		g.VMAXSD(number("shortest"), squares, squares)
		polyak(squares)
		step(func(offset reg.Register) []vector { return loadChunk(index(spare, offset, 1)) })
	}
	ifSet("polyak", scaledStep, func() { step(slopeAt) })
}

func stepOnSparseRow(term, next reg.Register, length vector, polyak func(squares operand.Op)) {
	sparse, sign := copyOf(member(term, "term_sparse")), copyOf(member(term, "term_chosen"))
	row := copyOf(sign)
	g.SHRQ(one, row)
	g.IMUL3Q(constant("sparseRow__size"), row, row)
	g.ADDQ(member(sparse, "sparseRows_rows"), row)
	ifSet("polyak", func() { polyak(member(row, "sparseRow_squares")) }, nil)
	signed := g.XMM()
	g.SHLQ(operand.U8(63), sign)
	g.VMOVQ(sign, signed)
	g.VXORPD(length, signed, signed)

	values, columns := copyOf(member(sparse, "sparseRows_values")), copyOf(member(sparse, "sparseRows_columns"))
	entry, end := copyOf(member(row, "sparseRow_first")), copyOf(member(row, "sparseRow_end"))
	loop(entry, member(row, "sparseRow_step"), end, func() {
		j := g.GP64()
		g.MOVWQZX(index(columns, entry, 2), j)
		x := scalar(index(next, j, 8))
		g.VFNMADD231SD(index(values, entry, 8), signed, x)
		g.VMOVSD(x, index(next, j, 8))
	})
}
