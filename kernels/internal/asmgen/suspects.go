package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// findStrays lists the agents too far out for their choice to be settled, and returns how many they are.
func findStrays() (count reg.GPVirtual) {
	count = zeroed()
	distances := load("distances")
	eachEight(load("lo"), load("hi"), func(first, valid reg.Register) {
		squares := g.YMM()
		g.VMOVUPS(at(distances), squares)
		g.ADDQ(operand.U8(32), distances)
		appendBeyond("strays", count, squares, "agentRadius", first, valid)
	})
	return count
}

// eachEight gives body every eighth index from first to end, and how many of the eight from there come before end.
func eachEight(first, end reg.Register, body func(first, valid reg.Register)) {
	loop(first, operand.U8(8), end, func() {
		valid, all := copyOf(end), copyOf(operand.U32(8))
		g.SUBQ(first, valid)
		g.CMPQ(valid, all)
		g.CMOVQHI(all, valid)
		body(first, valid)
	})
}

// appendBeyond compares eight squared distances with the radii from first on, and appends to a list
// the valid indices at which they are not within. It writes eight entries, and counts only those.
func appendBeyond(list string, count reg.Register, squares vector, radii string, first, valid reg.Register) {
	const notLess = operand.U8(0x15) // which NaN is too
	beyond, bits := g.YMM(), g.GP64()
	g.VCMPPS(notLess, index(load(radii), first, 4), squares, beyond)
	g.VMOVMSKPS(beyond, bits.As32())
	g.BZHIQ(valid, bits, bits)
	g.VPMOVZXBD(number("setBits").Idx(bits, 8), beyond)
	g.VPADDD(eightOf(first), beyond, beyond)
	g.VMOVDQU(beyond, index(load(list), count, 4))
	g.POPCNTQ(bits, bits)
	g.ADDQ(bits, count)
}

// eightOf returns eight copies of an int32.
func eightOf(r reg.Register) vector {
	v := g.YMM()
	g.VMOVQ(r, v.AsX())
	g.VPBROADCASTD(v.AsX(), v)
	return v
}

// listCandidates adds so many strays to the suspects, and to the candidates those of their rows that may be broken.
func listCandidates(strays reg.Register) {
	k, suspects, candidates := zeroed(), load("suspectsCount"), load("candidatesCount")
	loop(k, one, strays, func() {
		i, suspect := load32(index(load("strays"), k, 4)), suspectAt(copyOf(suspects))
		g.MOVQ(i, member(suspect, "suspect_agent"))
		g.MOVQ(load("c"), member(suspect, "suspect_value"))
		g.MOVQ(load("slopes"), member(suspect, "suspect_slope"))
		first, end := span("rowStart", i)
		g.SUBQ(field("lo"), i)
		squares := g.YMM()
		g.VBROADCASTSS(index(load("distances"), i, 4), squares)
		from, to := rowOf("points", i), copyOf(member(suspect, "suspect_point"))
		eachChunk(func(offset reg.Register) { storeChunk(loadChunk(index(from, offset, 1)), index(to, offset, 1)) })
		eachEight(first, end, func(first, valid reg.Register) {
			g.VMOVDQU(eightOf(suspects), index(load("owners"), candidates, 4))
			appendBeyond("candidates", candidates, squares, "rowRadius", first, valid)
		})
		g.INCQ(suspects)
	})
	g.MOVQ(suspects, field("suspectsCount"))
	g.MOVQ(candidates, field("candidatesCount"))
}
