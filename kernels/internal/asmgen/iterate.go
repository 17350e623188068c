package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// iterate makes count whole iterations of a small problem on the general path. It calls
// the same routines as Go does for a block of agents, at a fraction of the cost.
func iterate() {
	argument := g.AllocLocal(8)
	// call runs a routine on a frame. No register survives that.
	call := func(name string, on operand.Op) {
		g.MOVQ(copyOf(on), argument)
		g.CALL(operand.LabelRef("·" + routineName(name) + "(SB)"))
		g.Load(g.Param("f"), frame)
	}
	terms := func(list, name string) mem { return member(load(list), "termFrame_"+name) }
	pass := func(list, routine, length string) {
		g.MOVQ(load(length), terms(list, "length"))
		g.MOVQ(load("next"), terms(list, "next"))
		g.CMPB(terms(list, "evaluated"), operand.U8(0))
		unless(g.JE, func() { call("evaluate", field(list)) })
		call(routine, field(list))
	}
	top := label()
	g.Label(top)
	g.VMOVUPD(polynomialsAtPosition(), field("a"))
	g.CMPQ(field("descent"), operand.U8(0))
	either(g.JE, mixAndDescend, func() {
		call("mix", frame)
		pass("descent", "descend", "a")
	})
	g.CMPQ(field("penalty"), operand.U8(0))
	unless(g.JE, func() {
		g.MOVQ(load("c"), terms("penalty", "threshold"))
		pass("penalty", "penalise", "b")
	})
	swapStates()
	g.DECQ(field("count"))
	g.JNZ(operand.LabelRef(top))
}

// mixAndDescend is mix and descend in one pass, for linear objectives.
func mixAndDescend() {
	mixAgents(mixPlain, false, func(offset reg.Register) func(_, point reg.Register, xi []vector) {
		a, cost, next := broadcast(field("a")), shifted("cost", offset), besidePoints("next")
		costBytes := load("costBytes")
		return func(_, point reg.Register, xi []vector) {
			for k, v := range xi {
				g.VFNMADD231PD(nth(at(cost), k), a, v)
			}
			storeChunk(xi, index(next, point, 1))
			g.ADDQ(costBytes, cost)
		}
	})
}
