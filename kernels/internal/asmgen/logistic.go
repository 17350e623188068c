package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The degrees of the series in kernels/logistic.go, which does the same in Go and explains it.
const expDegree, atanhDegree = 13, 15

// applyLogistic takes eight rows at a time, so that exp has whole vectors.
func applyLogistic(term reg.Register, valued bool, next products) {
	sum := zeroPart()
	eachRows(term, 8, func(k reg.Register) {
		for half := range sum {
			r := next()
			if wide {
				lower := r
				r = g.ZMM()
				g.VINSERTF64X4(one, next(), lower.AsZ(), r)
			}
			g.VSUBPD(nth(entry(term, "b", k), half), r, r)
			table := load("constants")
			number := func(name string) mem { return member(table, "constantTable_"+name) }
			unit := broadcast(number("one"))
			e, denominator, slope := decay(r, unit, number), newVector(), broadcast(number("steep"))
			g.VADDPD(unit, e, denominator)
			g.VMULPD(r, slope, slope)
			g.VMAXPD(slope, e, slope)
			g.VMINPD(slope, unit, slope)
			g.VDIVPD(denominator, slope, slope)
			g.VMULPD(broadcast(member(term, "term_weight")), slope, slope)
			g.VMOVUPD(slope, nth(entry(term, "factors", k), half))
			if !valued {
				continue
			}
			ratio, square := newVector(), newVector()
			g.VADDPD(unit, denominator, ratio)
			g.VDIVPD(ratio, e, ratio)
			g.VMULPD(ratio, ratio, square)
			g.VMAXPD(r, zeroVectors(1)[0], r)
			g.VFMADD231PD(horner(number("atanh"), atanhDegree, square), ratio, r)
			g.VADDPD(r, sum[half], sum[half])
		}
	})
	if valued {
		setValue(term, total(sum))
	}
}

// decay returns exp(−|r|).
func decay(r, unit vector, number func(string) mem) vector {
	x, rounder := broadcast(number("signBit")), broadcast(number("rounder"))
	shifted, k := broadcast(number("log2E")), newVector()
	g.VORPD(r, x, x)
	g.VMAXPD(x, broadcast(number("lowest")), x)
	g.VFMADD213PD(rounder, x, shifted)
	g.VSUBPD(rounder, shifted, k)
	g.VFNMADD231PD(broadcast(number("ln2High")), k, x)
	g.VFNMADD231PD(broadcast(number("ln2Low")), k, x)
	g.VPSLLQ(operand.U8(52), shifted, shifted)
	g.VPADDQ(unit, shifted, shifted)
	g.VMULPD(horner(number("exp"), expDegree, x), shifted, shifted)
	return shifted
}

// horner sums a series of odd degree, as two chains in x² that run side by side.
func horner(series mem, degree int, x vector) vector {
	square := newVector()
	g.VMULPD(x, x, square)
	chains := [2]vector{broadcast(series.Offset(8 * (degree - 1))), broadcast(series.Offset(8 * degree))}
	for d := degree - 2; d >= 0; d-- {
		if wide {
			g.VFMADD213PD_BCST(series.Offset(8*d), square, chains[d%2])
		} else {
			g.VFMADD213PD(broadcast(series.Offset(8*d)), square, chains[d%2])
		}
	}
	g.VFMADD231PD(chains[1], x, chains[0])
	return chains[0]
}
