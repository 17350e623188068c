package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// products returns the inner products of a term's next four rows with the point.
type products func() vector

// denseLoss evaluates a term of formSum. The rows' addresses need no loads, which lets the reads run far ahead.
func denseLoss(term, point reg.Register, valued bool) {
	next := copyOf(member(term, "term_entries"))
	regular := endOfRegularRows(term, next)
	// Only AVX-512 has registers to spare for the point.
	vectorOf := func(v int) vector { return loadVector(nth(at(point), v)) }
	if wide {
		z := loadChunk(at(point))
		vectorOf = func(v int) vector { return z[v] }
	}
	regularQuad := func() vector {
		var sums [quad][]vector
		for v := range chunkVectors() {
			z := vectorOf(v)
			for j := range sums {
				sums[j] = addProduct(sums[j], v, nth(at(next).Offset(64*parts*j), v), z)
			}
		}
		g.ADDQ(operand.U32(64*parts*quad), next)
		return totals(sums)
	}
	anyQuad := func() vector {
		var rows [quad]reg.Register
		end := copyOf(member(term, "term_entries"))
		g.ADDQ(member(term, "term_bytes"), end)
		for j := range rows {
			rows[j] = copyOf(next)
			g.CMPQ(next, end)
			g.CMOVQCC(field("zeros"), rows[j])
			g.ADDQ(rowBytes(), next)
		}
		return productsOfQuad(rows, point)
	}
	applyLoss(term, valued, func() vector {
		r := g.YMM()
		g.CMPQ(next, regular)
		either(g.JAE, func() { g.VMOVAPD(anyQuad(), r) }, func() { g.VMOVAPD(regularQuad(), r) })
		return r
	})
}

// endOfRegularRows returns the end of a sum's whole quads if its rows are one chunk, and otherwise their start.
func endOfRegularRows(term, first reg.Register) reg.Register {
	end := copyOf(member(term, "term_regularBytes"))
	g.ADDQ(first, end)
	return end
}

// addProduct adds vector v of a row, times z, to the part in which its inner product grows.
func addProduct(sum []vector, v int, row mem, z vector) []vector {
	if v < 64/vectorBytes() {
		sum = append(sum, newVector())
		g.VMULPD(row, z, sum[v])
	} else {
		g.VFMADD231PD(row, z, sum[v%len(sum)])
	}
	return sum
}

// diagonalLoss evaluates a term of formDiagonal.
func diagonalLoss(term, point reg.Register, valued bool) {
	diagonal, j := copyOf(member(term, "term_entries")), zeroed()
	applyLoss(term, valued, func() vector {
		r := g.YMM()
		g.VMOVUPD(index(point, j, 8), r)
		g.VMULPD(index(diagonal, j, 8), r, r)
		g.ADDQ(operand.U8(quad), j)
		return r
	})
}

// applyLoss sets a term's factors, and its value if that is wanted.
func applyLoss(term reg.Register, valued bool, next products) {
	g.CMPB(member(term, "term_logistic"), operand.U8(0))
	either(g.JNE, func() { applyLogistic(term, valued, next) }, func() { applyClamp(term, valued, next) })
}

// entry is the address of number k of the array that a term's field points to.
func entry(term reg.Register, name string, k reg.Register) mem {
	return index(copyOf(member(term, "term_"+name)), k, 8)
}

func applyClamp(term reg.Register, valued bool, next products) {
	loss := func(name string) vector { return quadOf(member(term, "term_loss+clamp_"+name)) }
	gain, low, high, weight := loss("gain"), loss("low"), loss("high"), quadOf(member(term, "term_weight"))
	sum := zeroQuad()
	eachRows(term, quad, func(k reg.Register) {
		r, slope := next(), g.YMM()
		g.VSUBPD(entry(term, "b", k), r, r)
		// In this order of operands, a NaN goes through.
		g.VMULPD(r, gain, slope)
		g.VMAXPD(slope, low, slope)
		g.VMINPD(slope, high, slope)
		if valued {
			g.VFNMADD231PD(loss("bend"), slope, r)
			g.VFMADD231PD(r, slope, sum)
		}
		g.VMULPD(weight, slope, slope)
		g.VMOVUPD(slope, entry(term, "factors", k))
	})
	if valued {
		setValue(term, totalOfQuad(sum))
	}
}
