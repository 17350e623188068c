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
		row, ahead := copyOf(member(term, "term_entries")), copyOf(member(term, "term_ahead"))
		factor := copyOf(member(term, "term_factors"))
		addRows := func(count int, step operand.Op, end reg.Register) {
			loop(row, step, end, func() {
				for j := range count {
					addRow(at(row).Offset(64*parts*j), at(factor).Offset(8*j))
					prefetchChunk(index(row, ahead, 1).Offset(64 * parts * j))
				}
				g.ADDQ(operand.U8(8*count), factor)
			})
		}
		addRows(quad, operand.U32(64*parts*quad), endOfRegularRows(term, row))
		end := copyOf(member(term, "term_entries"))
		g.ADDQ(member(term, "term_bytes"), end)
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

// unlessEvaluated runs body if the terms are still to be evaluated.
func unlessEvaluated(body func()) {
	g.CMPB(field("evaluated"), operand.U8(0))
	unless(g.JNE, body)
}
