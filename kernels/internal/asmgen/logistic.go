package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The degrees of the series in kernels/logistic.go, which does the same in Go and explains it.
const expDegree, atanhDegree = 13, 15

// logistic turns the inner products of the logistic terms of the agents from lo to hi into factors.
func logistic() {
	term, end := termsOf(load("lo"), load("hi"))
	repeat(term, termSize, end, func() {
		g.CMPB(member(term, "term_logistic"), operand.U8(0))
		unless(g.JE, func() {
			g.CMPL(member(term, "term_form"), constant("const_formSumAtOnce"))
			unless(g.JE, func() {
				factors := copyOf(member(term, "term_factors"))
				withLogistic(term, func(k reg.Register, factorsOf func(int, vector) vector) {
					for half := range 64 / vectorBytes() {
						own := nth(index(factors, k, 8), half)
						g.VMOVUPD(factorsOf(half, loadVector(own)), own)
					}
				})
			})
		})
	})
}

// withLogistic gives body the index of every eighth row, and the function that turns the inner
// products of a vector of those rows into their factors. Then it sets the term's value, if that is wanted.
func withLogistic(term reg.Register, body func(k reg.Register, factorsOf func(half int, products vector) vector)) {
	table, b, k, sum := load("constants"), copyOf(member(term, "term_b")), zeroed(), zeroPart()
	number := func(name string) mem { return member(table, "constantTable_"+name) }
	factorsOf := func(half int, r vector) vector {
		g.VSUBPD(nth(index(b, k, 8), half), r, r)
		unit := broadcast(number("one"))
		e, denominator, slope := decay(r, unit, number), newVector(), broadcast(number("steep"))
		g.VADDPD(unit, e, denominator)
		g.VMULPD(r, slope, slope)
		g.VMAXPD(slope, e, slope)
		g.VMINPD(slope, unit, slope)
		g.VDIVPD(denominator, slope, slope)
		g.VMULPD(broadcast(member(term, "term_weight")), slope, slope)
		whenValued(func() {
			ratio, square := newVector(), newVector()
			g.VADDPD(unit, denominator, ratio)
			g.VDIVPD(ratio, e, ratio)
			g.VMULPD(ratio, ratio, square)
			g.VMAXPD(r, zeroVectors(1)[0], r)
			g.VFMADD231PD(horner(number("atanh"), atanhDegree, square), ratio, r)
			g.VADDPD(r, sum[half], sum[half])
		})
		return slope
	}
	repeat(k, operand.U8(8), load32(member(term, "term_count")), func() { body(k, factorsOf) })
	whenValued(func() { setValue(term, total(sum)) })
}

func whenValued(body func()) {
	ifSet("valued", body, nil)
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
