package main

import "github.com/mmcloughlin/avo/reg"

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
