package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// screened makes one iteration for the agents from lo to hi of an affine problem. It steps each as
// if its choice of row were settled, and adds those for whom it may not be to the suspects. It,
// suspects.go and resolve.go work in short passes with no branch on the data, so that many reads
// are under way at once.
//
// Where the step goes is a matter of what the processor waits for. Reads from memory hide all of
// it, so it follows each agent's mixing. In cache it goes with the distances, and hides those,
// unless the block is ragged: not a multiple of eight agents.
func screened() {
	mixAndStep := func(prefetch bool) {
		eachWayToMix(func(way mixing) { mixAgents(way, prefetch, stepOnceMixed(prefetch)) })
	}
	fromMemory := func() {
		prefetchLists()
		mixAndStep(true)
	}
	ragged := func() { mixAndStep(false) }
	inCache := func() {
		eachWayToMix(func(way mixing) { mixAgents(way, false, nil) })
		measureDistances(true)
	}
	ifSet("stepWhileMixing", func() { ifSet("prefetch", fromMemory, ragged) }, inCache)
	switchOn(field("mixing"), switchCase{string(mixMasses), restoreMasses})
	ifSet("polyak", lookAhead, nil)
	unmeasured := g.GP8()
	g.MOVB(field("polyak"), unmeasured)
	g.ORB(field("stepWhileMixing"), unmeasured)
	unless(g.JZ, func() { measureDistances(false) })
	listCandidates(findStrays())
}

// prefetchLists asks for what the next blocks will read of the arrays that hold a
// number an agent or a row. The hardware loses track of so many slow streams.
func prefetchLists() {
	ahead := func(name string, first, end reg.Register, blocks int) {
		from, length := g.GP64(), copyOf(end)
		g.SUBQ(first, length)
		g.LEAQ(index(load(name), first, 4), from)
		g.LEAQ(index(from, length, uint8(4*blocks)), from)
		k := zeroed()
		loop(k, operand.U8(16), length, func() { g.PREFETCHT0(index(from, k, 4)) })
	}
	lo, hi, starts := load("lo"), load("hi"), load("rowStart")
	for _, name := range []string{"settled", "agentRadius", "rowStart", "start"} {
		ahead(name, lo, hi, 2)
	}
	ahead("rowRadius", load32(index(starts, lo, 4)), load32(index(starts, hi, 4)), 1)
}

// settledStep writes ξ − a·u − b·v to next, with the agent's settled row for v.
type settledStep struct {
	a, b                vector
	cost, next, settled reg.Register
}

func newSettledStep() settledStep {
	return settledStep{
		a: broadcast(field("a")), b: broadcast(field("b")),
		cost: besidePoints("cost"), next: besidePoints("next"), settled: load("settled"),
	}
}

// take steps one vector of ξ, which lies so many bytes from point.
func (s settledStep) take(xi vector, point reg.Register, bytes int, slope mem) {
	g.VFNMADD231PD(index(s.cost, point, 1).Offset(bytes), s.a, xi)
	g.VFNMADD231PD(slope, s.b, xi)
	g.VMOVUPD(xi, index(s.next, point, 1).Offset(bytes))
}

func stepOnceMixed(prefetch bool) sequel {
	return func(offset reg.Register) func(i, point reg.Register, xi []vector) {
		step, slopes := newSettledStep(), shifted("slopes", offset)
		return func(i, point reg.Register, xi []vector) {
			slope := index(slopes, load32(index(step.settled, i, 4)), 8)
			if prefetch {
				// Among so many scattered reads, the hardware is late even with these streams.
				const ahead = 1024
				for _, stream := range []mem{slope, index(step.cost, point, 1), index(step.next, point, 1)} {
					prefetchChunk(stream.Offset(ahead))
				}
			}
			for k, v := range xi {
				step.take(v, point, k*vectorBytes(), nth(slope, k))
			}
		}
	}
}

// measureDistances writes the points' squared distances from the centre to distances, a vector
// of agents at a time. If it is to step them too, they must be a multiple of eight.
func measureDistances(stepping bool) {
	i, point, centre, distances := load("lo"), load("points"), load("centre"), load("distances")
	step, slopes := newSettledStep(), load("slopes")
	repeat(i, operand.U8(vectorLanes()), field("hi"), func() {
		sums := make([]vector, vectorLanes())
		for agent := range sums {
			var slope reg.Register
			if stepping {
				slope = load32(index(step.settled, i, 4).Offset(4 * agent))
			}
			sums[agent] = zeroVectors(1)[0]
			measure := func(centre, slopes mem, bytes int) {
				for k := range chunkVectors() {
					xi, difference := loadVector(nth(at(point).Offset(bytes), k)), newVector()
					g.VSUBPD(nth(centre, k), xi, difference)
					g.VFMADD231PD(difference, difference, sums[agent])
					if stepping {
						step.take(xi, point, bytes+k*vectorBytes(), nth(slopes.Idx(slope, 8), k))
					}
				}
			}
			if alwaysOneChunk() {
				measure(at(centre), at(slopes), 64*parts*agent)
				continue
			}
			eachChunk(func(offset reg.Register) {
				measure(index(centre, offset, 1), at(shifted("slopes", offset)), 0)
				g.ADDQ(operand.U32(64*parts), point)
			})
		}
		if alwaysOneChunk() {
			g.ADDQ(operand.U32(64*parts*len(sums)), point)
		}
		storeAsFloat32(totalsOfVectors(sums), at(distances))
		g.ADDQ(operand.U8(4*len(sums)), distances)
	})
}

func storeAsFloat32(v vector, to mem) {
	if wide {
		g.VCVTPD2PS(v, v.AsY())
		g.VMOVUPS(v.AsY(), to)
	} else {
		g.VCVTPD2PSY(v, v.AsX())
		g.VMOVUPS(v.AsX(), to)
	}
}

// restoreMasses adds (y − 1)·ξ to each agent's next state.
func restoreMasses() {
	i, point, next := load("lo"), load("points"), besidePoints("next")
	repeat(i, one, field("hi"), func() {
		eachChunk(func(reg.Register) {
			x := loadChunk(index(next, point, 1))
			restoreMass(x, i, at(point))
			storeChunk(x, index(next, point, 1))
			g.ADDQ(operand.U32(64*parts), point)
		})
	})
}

// restoreMass adds (y − 1)·ξ to a chunk of agent i's next state.
func restoreMass(next []vector, i reg.Register, xi mem) {
	excess := broadcast(index(load("masses"), i, 8))
	g.VSUBPD(broadcast(number("one")), excess, excess)
	for k, v := range next {
		g.VFMADD231PD(nth(xi, k), excess, v)
	}
}

// lookAhead moves the points to ξ − a·u, where Polyak's step judges the rows.
func lookAhead() {
	a, point := broadcast(field("a")), load("points")
	cost, end := rowOf("cost", field("lo")), rowOf("cost", field("hi"))
	repeat(cost, operand.U8(vectorBytes()), end, func() {
		v := loadVector(at(point))
		g.VFNMADD231PD(at(cost), a, v)
		g.VMOVUPD(v, at(point))
		g.ADDQ(operand.U8(vectorBytes()), point)
	})
}
