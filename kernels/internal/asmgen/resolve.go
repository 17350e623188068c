package main

import "github.com/mmcloughlin/avo/reg"

var suspectSize = constant("suspect__size")

// suspectAt turns an index into suspects into an address, in place.
func suspectAt(r reg.GPVirtual) reg.GPVirtual {
	g.IMUL3Q(suspectSize, r, r)
	g.ADDQ(field("suspects"), r)
	return r
}

// resolve steps the suspects, and empties their list.
func resolve() {
	ifSet("prefetch", prefetchRows, nil)
	findWorstRows()
	stepOnWorstRows()
	g.MOVQ(zeroed(), field("suspectsCount"))
	g.MOVQ(zeroed(), field("candidatesCount"))
}

// eachCandidate gives body each candidate's place in the list, and the address of its row.
func eachCandidate(body func(k, row reg.Register)) {
	k, candidates := zeroed(), load("candidates")
	loop(k, one, load("candidatesCount"), func() { body(k, rowAt(load32(index(candidates, k, 4)))) })
}

func prefetchRows() {
	eachCandidate(func(_, row reg.Register) { prefetchChunk(at(copyOf(member(row, "row_a")))) })
}

func findWorstRows() {
	owners := load("owners")
	eachCandidate(func(k, row reg.Register) {
		suspect, slope := suspectAt(load32(index(owners, k, 4))), copyOf(member(row, "row_a"))
		r, worst := dot(slope, copyOf(member(suspect, "suspect_point"))), scalar(member(suspect, "suspect_value"))
		g.VSUBSD(member(row, "row_b"), r, r)
		g.VUCOMISD(worst, r)
		g.CMOVQLS(member(suspect, "suspect_slope"), slope)
		g.MOVQ(slope, member(suspect, "suspect_slope"))
		g.VMAXSD(worst, r, r)
		g.VMOVSD(r, member(suspect, "suspect_value"))
	})
}

// stepOnWorstRows steps the suspects afresh, by b·v or Polyak's b·G·v/‖v‖². One that broke no row has v = 0.
func stepOnWorstRows() {
	suspect, rest := load("suspects"), broadcast(field("a"))
	// Under Polyak's step, nothing is left of the objective's.
	ifSet("polyak", func() { g.VXORPD(rest, rest, rest) }, nil)
	loop(suspect, suspectSize, suspectAt(load("suspectsCount")), func() {
		slope, length := copyOf(member(suspect, "suspect_slope")), scalar(field("b"))
		ifSet("polyak", func() {
			// Without a row, a large c over the shortest slope would overflow.
			g.CMPQ(slope, field("slopes"))
			unless(g.JE, func() {
				squared := dot(slope, slope)
				g.VMAXSD(number("shortest"), squared, squared)
				g.VMULSD(member(suspect, "suspect_value"), length, length)
				g.VDIVSD(squared, length, length)
			})
		}, nil)
		factor, next := broadcast(length), rowOf("next", member(suspect, "suspect_agent"))
		point, cost := copyOf(member(suspect, "suspect_point")), rowOf("cost", member(suspect, "suspect_agent"))
		eachChunk(func(offset reg.Register) {
			x := loadChunk(index(point, offset, 1))
			for k, v := range x {
				g.VFNMADD231PD(nth(index(cost, offset, 1), k), rest, v)
				g.VFNMADD231PD(nth(index(slope, offset, 1), k), factor, v)
			}
			switchOn(field("mixing"), switchCase{string(mixMasses), func() {
				restoreMass(x, copyOf(member(suspect, "suspect_agent")), index(point, offset, 1))
			}})
			storeChunk(x, index(next, offset, 1))
		})
	})
}
