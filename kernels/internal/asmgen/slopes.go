package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// eachAgentsTerms gives body each agent from lo to hi: the offset of its row from lo's, and its terms.
func eachAgentsTerms(body func(place, first, end reg.Register)) {
	i, place := load("lo"), zeroed()
	first := termAt(load32(index(load("start"), i, 4)))
	repeat(i, one, field("hi"), func() {
		end := termAt(load32(index(load("start"), i, 4).Offset(4)))
		body(place, first, end)
		g.MOVQ(end, first)
		g.ADDQ(rowBytes(), place)
	})
}

// addSlopes adds the slopes of evaluated terms to sum, which is the chunk at offset.
func addSlopes(sum []vector, first, end, offset reg.Register) {
	addRow := func(row, factor mem) (a reg.Register) {
		a, w := copyOf(row), broadcast(factor)
		for k, v := range sum {
			g.VFMADD231PD(nth(index(a, offset, 1), k), w, v)
		}
		return a
	}
	term := copyOf(first)
	chosenRow := func() {
		rows, chosen := copyOf(member(term, "term_a")), copyOf(member(term, "term_chosen"))
		addRow(index(rows, chosen, 8), member(term, "term_weight"))
	}
	allRows := func() {
		rows, factors := copyOf(member(term, "term_a")), copyOf(member(term, "term_factors"))
		last := load32(member(term, "term_count"))
		g.LEAQ(index(rows, last, 8), last)
		repeat(rows, operand.U8(8*quad), last, func() {
			for j := range quad {
				a := addRow(at(rows).Offset(8*j), at(factors).Offset(8*j))
				// These rows are in the nearest cache, so there is time to ask for the next block's.
				g.ADDQ(field("blockBytes"), a)
				for k := range parts {
					g.PREFETCHT0(index(a, offset, 1).Offset(64 * k))
				}
			}
			g.ADDQ(operand.U8(8*quad), factors)
		})
	}
	diagonal := func() {
		d, factors := copyOf(member(term, "term_diagonal")), copyOf(member(term, "term_factors"))
		for k, v := range sum {
			g.VFMADD231PD(nth(index(d, offset, 1), k), loadVector(nth(index(factors, offset, 1), k)), v)
		}
	}
	summed := func() {
		slope := copyOf(member(term, "term_factors"))
		for k, v := range sum {
			g.VMOVUPD(nth(at(slope), k), v)
		}
	}
	loop(term, termSize, end, func() {
		switchOn(member(term, "term_form"), switchCase{"formSumAtOnce", summed},
			switchCase{"formSum", allRows}, switchCase{"formLargest", chosenRow}, switchCase{"formSingle", chosenRow},
			switchCase{"formDiagonal", diagonal}, switchCase{"formCustom", diagonal})
	})
}

// stepChunk writes from − length·slope to a chunk of next.
func stepChunk(slope []vector, length vector, from, next mem) {
	for k, v := range slope {
		g.VFNMADD213PD(nth(from, k), length, v)
	}
	storeChunk(slope, next)
}

func loadChunk(from mem) []vector {
	chunk := make([]vector, chunkVectors())
	for k := range chunk {
		chunk[k] = loadVector(nth(from, k))
	}
	return chunk
}

// descend writes points − length·u to next, for the agents from lo to hi.
func descend() {
	length, cost := broadcast(field("length")), load("lo")
	g.IMULQ(field("costBytes"), cost)
	g.ADDQ(field("cost"), cost)
	eachAgentsTerms(func(place, first, end reg.Register) {
		eachChunk(func(offset reg.Register) {
			slope := loadChunk(index(cost, offset, 1))
			addSlopes(slope, first, end, offset)
			from, next := shifted("points", place), shifted("next", place)
			stepChunk(slope, length, index(from, offset, 1), index(next, offset, 1))
		})
		g.ADDQ(field("costBytes"), cost)
	})
}

// penalise takes length·v, or Polyak's step, from next, for those agents from lo to hi whose G exceeds the threshold.
func penalise() {
	eachAgentsTerms(func(place, first, end reg.Register) {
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
		slope := zeroChunk()
		addSlopes(slope, first, end, offset)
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
	g.CMPB(field("polyak"), operand.U8(0))
	either(g.JE, func() { step(slopeAt) }, func() {
		eachChunk(func(offset reg.Register) {
			slope := slopeAt(offset)
			storeChunk(slope, index(load("spare"), offset, 1))
		})
		spare := load("spare")
		squares := dot(spare, spare)
		g.VMAXSD(number("shortest"), squares, squares)
		polyak(squares)
		step(func(offset reg.Register) []vector { return loadChunk(index(spare, offset, 1)) })
	})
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
