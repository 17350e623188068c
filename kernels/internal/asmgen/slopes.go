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
		parking(func() { body(place, first, end) }, i)
		g.MOVQ(end, first)
		g.ADDQ(rowBytes(), place)
	})
}

// addSlope adds the slope of an evaluated term to sum, which is the chunk at offset.
func addSlope(sum []vector, term, offset reg.Register) {
	addRow := func(row, factor mem) {
		w := broadcast(factor)
		for k, v := range sum {
			g.VFMADD231PD(nth(row, k), w, v)
		}
	}
	chosenRow := func() {
		row := copyOf(entry(term, "a", copyOf(member(term, "term_chosen"))))
		addRow(shift(row, offset), member(term, "term_weight"))
	}
	allRows := func() {
		row, bytes := copyOf(member(term, "term_entries")), copyOf(member(term, "term_bytes"))
		factor := copyOf(member(term, "term_factors"))
		addRows := func(count int, step operand.Op, end reg.Register) {
			loop(row, step, end, func() {
				for j := range count {
					addRow(at(row).Offset(64*parts*j), at(factor).Offset(8*j))
					// These rows were just read, so there is time to ask for the next term's, which mostly follow them.
					for k := range parts {
						g.PREFETCHT0(index(row, bytes, 1).Offset(64 * (parts*j + k)))
					}
				}
				g.ADDQ(operand.U8(8*count), factor)
			})
		}
		addRows(quad, operand.U32(64*parts*quad), endOfRegularRows(term, row))
		end := copyOf(member(term, "term_entries"))
		g.ADDQ(bytes, end)
		g.ADDQ(offset, row)
		addRows(1, rowBytes(), end)
	}
	diagonal := func() {
		d, factors := copyOf(member(term, "term_entries")), copyOf(member(term, "term_factors"))
		for k, v := range sum {
			g.VFMADD231PD(nth(shift(d, offset), k), loadVector(nth(shift(factors, offset), k)), v)
		}
	}
	switchOn(member(term, "term_form"),
		switchCase{"formSum", allRows}, switchCase{"formLargest", chosenRow}, switchCase{"formSingle", chosenRow},
		switchCase{"formDiagonal", diagonal}, switchCase{"formCustom", diagonal})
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

// descend writes from − length·u to next, for the agents from lo to hi, with u taken at their points.
// Unless the terms are evaluated already, it evaluates each just before it adds its slope.
func descend() {
	cost := load("lo")
	g.IMULQ(field("costBytes"), cost)
	g.ADDQ(field("cost"), cost)
	eachAgentsTerms(func(place, term, end reg.Register) {
		u := copyOf(cost)
		step := func(sum []vector, offset reg.Register) {
			from, next := shifted("from", place), shifted("next", place)
			stepChunk(sum, broadcast(field("length")), shift(from, offset), shift(next, offset))
		}
		linear := func() {
			length, from, next := broadcast(field("length")), shifted("from", place), shifted("next", place)
			eachChunk(func(offset reg.Register) {
				stepChunk(loadChunk(shift(u, offset)), length, shift(from, offset), shift(next, offset))
			})
		}
		addTerm := func() {
			unlessEvaluated(func() {
				point := shifted("points", place)
				parking(func() { evaluateSlope(term, point) }, place, end, cost, u)
			})
			eachChunk(func(offset reg.Register) {
				sum, following := loadChunk(shift(u, offset)), g.GP64()
				addSlope(sum, term, offset)
				g.LEAQ(member(term, "term__size"), following)
				g.CMPQ(following, end)
				either(g.JB, func() { storeChunk(sum, shift(load("spare"), offset)) }, func() { step(sum, offset) })
			})
			g.MOVQ(field("spare"), u)
		}
		g.CMPQ(term, end)
		either(g.JE, linear, func() { repeat(term, termSize, end, addTerm) })
		g.ADDQ(field("costBytes"), cost)
	})
}

func unlessEvaluated(body func()) {
	g.CMPB(field("evaluated"), operand.U8(0))
	unless(g.JNE, body)
}

// penalise takes length·v, or Polyak's step, from next, for those agents from lo to hi whose G exceeds the threshold.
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
