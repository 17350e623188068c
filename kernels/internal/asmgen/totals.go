package main

import "github.com/mmcloughlin/avo/operand"

// A shuffle puts the lower halves of two vectors, or their upper halves, into a third.
type shuffle func(half int, a, b, to vector)

func halvesOfParts(half int, a, b, to vector) { g.VSHUFF64X2([]operand.U8{0x44, 0xee}[half], b, a, to) }

func halvesOfQuads(half int, a, b, to vector) {
	if wide {
		g.VSHUFF64X2([]operand.U8{0x88, 0xdd}[half], b, a, to)
	} else {
		g.VPERM2F128([]operand.U8{0x20, 0x31}[half], b, a, to)
	}
}

func halvesOfPairs(half int, a, b, to vector) { g.VSHUFPD([]operand.U8{0x00, 0xff}[half], b, a, to) }

// addHalves is one level of the tree that adds up many parts at once.
func addHalves(halves shuffle, a, b vector, fresh func() vector) vector {
	lower, upper := fresh(), fresh()
	halves(0, a, b, lower)
	halves(1, a, b, upper)
	g.VADDPD(lower, upper, upper)
	return upper
}

// pairsOf adds four ZMM registers down to two numbers each.
func pairsOf(a, b, c, d vector) vector {
	return addHalves(halvesOfQuads, addHalves(halvesOfParts, a, b, g.ZMM), addHalves(halvesOfParts, c, d, g.ZMM), g.ZMM)
}

// totals adds up four parts at once, each in the order of total.
func totals(p [quad][]vector) vector {
	if !wide {
		return totalsOfVectors([]vector{fold(p[0]), fold(p[1]), fold(p[2]), fold(p[3])})
	}
	even, odd := g.YMM(), g.YMM() // two numbers each of parts 0 and 2, and of parts 1 and 3
	all := pairsOf(p[0][0], p[2][0], p[1][0], p[3][0])
	g.VEXTRACTF64X4(one, all, odd)
	g.VMOVAPD(all.AsY(), even)
	return addHalves(halvesOfPairs, even, odd, g.YMM)
}

// totalsOfVectors adds up each of as many vectors as one has lanes.
func totalsOfVectors(v []vector) vector {
	if wide {
		return addHalves(halvesOfPairs, pairsOf(v[0], v[2], v[4], v[6]), pairsOf(v[1], v[3], v[5], v[7]), g.ZMM)
	}
	even, odd := addHalves(halvesOfQuads, v[0], v[2], g.YMM), addHalves(halvesOfQuads, v[1], v[3], g.YMM)
	return addHalves(halvesOfPairs, even, odd, g.YMM)
}
