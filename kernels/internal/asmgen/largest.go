package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// leaders holds, for each of four lanes, the largest residual so far and the least id of a row that has it.
type leaders struct {
	value, id vector
}

func newLeaders() leaders { return leaders{quadOf(number("minusInf")), zeroQuad()} }

// strike sets the ids whose value is not the given largest to all ones, which loses to any id.
func strike(id, value, largest vector) vector {
	const notEqual = operand.U8(4)
	struck := g.YMM()
	g.VCMPPD(notEqual, largest, value, struck)
	g.VPOR(id, struck, struck)
	return struck
}

// admit lets four more rows compete. A NaN never leads.
func (l leaders) admit(r, id vector) {
	if wide {
		const equal, greater = operand.U8(0), operand.U8(0x1e)
		level, ahead := g.K(), g.K()
		g.VCMPPD(equal, l.value, r, level)
		g.VCMPPD(greater, l.value, r, ahead)
		g.VMAXPD(l.value, r, l.value)
		g.VPMINUQ(id, l.id, level, l.id)
		g.VMOVDQA64(id, ahead, l.id)
		return
	}
	before := g.YMM()
	g.VMOVAPD(l.value, before)
	g.VMAXPD(before, r, l.value)
	g.VPMINUD(strike(l.id, before, l.value), strike(id, r, l.value), l.id)
}

// across combines the four lanes of v, as (0, 2) and then (1, 3), into every lane.
func across(combine func(...operand.Op), v vector) vector {
	swapped, all := g.YMM(), g.YMM()
	g.VPERM2F128(one, v, v, swapped)
	combine(v, swapped, all)
	g.VPERMILPD(operand.U8(5), all, swapped)
	combine(swapped, all, all)
	return all
}

// choose sets a term's value and chosen row to the best of the lanes.
func (l leaders) choose(term reg.Register) {
	largest := across(g.VMAXPD, l.value)
	first := across(g.VPMINUD, strike(l.id, l.value, largest))
	g.VMOVQ(first.AsX(), member(term, "term_chosen"))
	value := g.XMM()
	g.VMOVAPD(largest.AsX(), value)
	setValue(term, value)
}

func largestDense(term, point reg.Register) {
	best, id := newLeaders(), g.YMM()
	g.VMOVUPD(number("lanes"), id)
	eachRows(term, quad, func(k reg.Register) {
		var rows [quad]reg.Register
		list := copyOf(member(term, "term_a"))
		for j := range rows {
			rows[j] = copyOf(index(list, k, 8).Offset(8 * j))
		}
		r := productsOfQuad(rows, point)
		g.VSUBPD(entry(term, "b", k), r, r)
		best.admit(r, id)
		g.VPADDQ(quadOf(number("quad")), id, id)
	})
	best.choose(term)
}

// largestSparse multiplies and then adds, since a row's sum waits on each add, which is quicker than a fused one.
func largestSparse(term, point reg.Register) {
	sparse, best, entry := copyOf(member(term, "term_sparse")), newLeaders(), zeroed()
	values, columns := copyOf(member(sparse, "sparseRows_values")), copyOf(member(sparse, "sparseRows_columns"))
	q := copyOf(member(sparse, "sparseRows_quads"))
	// eachQuad moves q on to the quad whose index is given.
	eachQuad := func(upTo mem, body func()) {
		end := g.GP64()
		g.IMUL3Q(constant("sparseQuad__size"), upTo, end)
		g.ADDQ(member(sparse, "sparseRows_quads"), end)
		loop(q, constant("sparseQuad__size"), end, body)
	}
	products := func() vector {
		z := gather(point, index(columns, entry, 2))
		g.VMULPD(index(values, entry, 8), z, z)
		return z
	}
	eachQuad(member(sparse, "sparseRows_firstBounds"), func() {
		r := products()
		g.ADDQ(operand.U8(quad), entry)
		loop(entry, operand.U8(quad), copyOf(member(q, "sparseQuad_end")), func() { g.VADDPD(products(), r, r) })
		g.CMPB(member(q, "sparseQuad_spread"), operand.U8(0))
		unless(g.JE, func() { g.VMOVAPD(across(g.VADDPD, r), r) })
		id := g.YMM()
		g.VSUBPD(member(q, "sparseQuad_b"), r, r)
		g.VANDPD(member(q, "sparseQuad_sign"), r, id)
		g.VXORPD(id, r, r)
		g.VPSRLQ(operand.U8(63), id, id)
		g.VPADDQ(member(q, "sparseQuad_id"), id, id)
		best.admit(r, id)
	})
	eachQuad(member(sparse, "sparseRows_quads").Offset(8), func() {
		r, id := products(), g.YMM()
		g.ADDQ(operand.U8(quad), entry)
		g.VSUBPD(member(q, "sparseQuad_b"), r, r)
		g.VMOVDQU(member(q, "sparseQuad_id"), id)
		best.admit(r, id)
	})
	best.choose(term)
}

// gather returns the numbers of a point at four uint16 columns. Four loads are quicker than the instruction.
func gather(point reg.Register, columns mem) vector {
	z, upper := g.YMM(), g.XMM()
	for half, pair := range []operand.Op{z.AsX(), upper} {
		// Loads are what bounds this, so two columns come in one.
		first, second := g.GP64(), g.GP64()
		g.MOVL(columns.Offset(4*half), second.As32())
		g.MOVWLZX(second.As16(), first.As32())
		g.SHRL(operand.U8(16), second.As32())
		g.VMOVSD(index(point, first, 8), pair)
		g.VMOVHPD(index(point, second, 8), pair, pair)
	}
	g.VINSERTF128(one, upper, z, z)
	return z
}
