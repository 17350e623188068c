package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// mixing is one of the ways to mix, which the Go constants of the same names explain.
type mixing string

const (
	mixPlain    mixing = "mixPlain"
	mixUniform  mixing = "mixUniform"
	mixArrivals mixing = "mixArrivals"
	mixMasses   mixing = "mixMasses"
)

// arcs walks along the rows of W.
type arcs struct {
	start, next, column, weight reg.Register
	way                         mixing
	prefetch                    bool
}

// arcsFrom starts at the row of agent i.
func arcsFrom(i reg.Register, way mixing, prefetch bool) arcs {
	start := load("start")
	return arcs{start, load32(index(start, i, 4)), load("column"), load("weight"), way, prefetch}
}

// mixChunk returns one chunk of ξ_i, given the address of that chunk of x_0, and moves on to the next row.
func (a arcs) mixChunk(i, x reg.Register) []vector {
	var sum []vector
	var own []operand.Op
	var w vector
	if a.way == mixArrivals {
		row := bytesOfRows(i)
		sum, own = loadChunk(index(x, row, 1)), hold(index(x, row, 1), chunkVectors(), 2)
	} else {
		sum = zeroChunk()
	}
	if a.way == mixUniform {
		w = broadcast(index(a.weight, i, 8))
	}
	arc := func(ahead int) {
		column := index(a.column, a.next, 4).Offset(4 * ahead)
		if a.prefetch {
			column.Symbol.Name = fmt.Sprintf("4*(const_prefetchDistance/%d)", min(parts, 2))
			prefetchChunk(index(x, load32(column), 8))
		}
		from := index(x, load32(index(a.column, a.next, 4).Offset(4*ahead)), 8)
		if a.way != mixUniform {
			w = broadcast(index(a.weight, a.next, 8).Offset(8 * ahead))
		}
		for k, v := range sum {
			if own == nil {
				g.VFMADD231PD(nth(from, k), w, v)
				continue
			}
			difference := loadVector(nth(from, k))
			g.VSUBPD(own[k], difference, difference)
			g.VFMADD231PD(difference, w, v)
		}
	}
	// Taken branches bound a loop over short rows. Unrolled with an exit after each
	// arc, it has one for each agent, and still only one to mispredict.
	end := load32(index(a.start, i, 4).Offset(4))
	if parts == 1 {
		g.SUBQ(a.next, end)
		unroll(a.next, end, 6, arc)
	} else {
		loop(a.next, one, end, func() { arc(0) })
	}
	if a.way == mixMasses {
		mass := broadcast(index(load("masses"), i, 8))
		for _, v := range sum {
			g.VDIVPD(mass, v, v)
		}
	}
	return sum
}

// mix writes ξ for the agents from lo to hi, to the rows of points.
func mix() {
	eachWayToMix(func(way mixing) {
		ifSet("prefetch", func() { mixAgents(way, true, nil) }, func() { mixAgents(way, false, nil) })
	})
}

// eachWayToMix writes body out for each way to mix.
func eachWayToMix(body func(mixing)) {
	var cases []switchCase
	for _, way := range []mixing{mixUniform, mixPlain, mixArrivals, mixMasses} {
		cases = append(cases, switchCase{string(way), func() { body(way) }})
	}
	switchOn(field("mixing"), cases...)
}

// A sequel goes on with each chunk of ξ while it is in registers. It is given the chunk's offset
// in a row, and returns what to do with agent i's chunk and its address in points.
type sequel func(offset reg.Register) func(i, point reg.Register, xi []vector)

// mixAgents is mix for one way. The loop over agents is the inner one.
func mixAgents(way mixing, prefetch bool, then sequel) {
	eachChunk(func(offset reg.Register) {
		i, x, point := load("lo"), shifted("x", offset), shifted("points", offset)
		arcs := arcsFrom(i, way, prefetch)
		finish := func(_, _ reg.Register, _ []vector) {}
		if then != nil {
			finish = then(offset)
		}
		parking(func() {
			repeat(i, one, field("hi"), func() {
				xi := arcs.mixChunk(i, x)
				storeChunk(xi, at(point))
				finish(i, point, xi)
				g.ADDQ(rowBytes(), point)
			})
		}, offset)
	})
}

// denseRows is how many agents mixDense mixes at once; their sums fill the AVX-512 registers.
const denseRows = 6

// mixDense writes ξ for six agents to points, given their count weights each, in full.
func mixDense() {
	eachChunk(func(offset reg.Register) {
		var sums [denseRows][]vector
		var weights [denseRows]reg.Register
		length := load("count")
		for k := range sums {
			sums[k], weights[k] = zeroChunk(), load("weight")
			if k > 0 {
				g.LEAQ(index(weights[k-1], length, 8), weights[k])
			}
		}
		j, x := zeroed(), shifted("x", offset)
		repeat(j, one, length, func() {
			chunk := make([]vector, parts)
			for part := range chunk {
				chunk[part] = loadVector(nth(at(x), part))
			}
			for k, sum := range sums {
				w := broadcast(index(weights[k], j, 8))
				for part, v := range chunk {
					g.VFMADD231PD(v, w, sum[part])
				}
			}
			g.ADDQ(field("rowBytes"), x)
		})
		out := shifted("points", offset)
		for _, sum := range sums {
			storeChunk(sum, at(out))
			g.ADDQ(field("rowBytes"), out)
		}
	})
}
