package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// What the routine at hand is for. A row is a whole number of chunks, a chunk
// is some parts, and a part is eight numbers: one ZMM register or two YMM.
var (
	wide      bool
	parts     int
	frame     reg.Register
	frameType string
	labels    int
)

type (
	mem    = operand.Mem
	vector = reg.VecVirtual
)

func member(base reg.Register, name string) mem {
	return mem{Base: base, Symbol: operand.Symbol{Name: name}}
}

func field(name string) mem { return member(frame, frameType+"_"+name) }

func at(base reg.Register) mem { return mem{Base: base} }

func index(base, i reg.Register, size uint8) mem { return mem{Base: base, Index: i, Scale: size} }

func copyOf(source operand.Op) reg.GPVirtual {
	r := g.GP64()
	g.MOVQ(source, r)
	return r
}

func load(name string) reg.GPVirtual { return copyOf(field(name)) }

func load32(source mem) reg.GPVirtual {
	r := g.GP64()
	g.MOVLQSX(source, r)
	return r
}

func zeroed() reg.GPVirtual {
	r := g.GP64()
	g.XORL(r.As32(), r.As32())
	return r
}

func scalar(source mem) vector {
	v := g.XMM()
	g.VMOVSD(source, v)
	return v
}

func label() string {
	labels++
	return fmt.Sprintf("l%d", labels)
}

// repeat runs body at least once, adding step to i, until i reaches end.
func repeat(i reg.Register, step, end operand.Op, body func()) {
	top := label()
	g.Label(top)
	body()
	g.ADDQ(step, i)
	g.CMPQ(i, end)
	g.JB(operand.LabelRef(top))
}

// loop is repeat for a range that may be empty.
func loop(i reg.Register, step, end operand.Op, body func()) {
	g.CMPQ(i, end)
	unless(g.JAE, func() { repeat(i, step, end, body) })
}

// unroll runs body left times, and adds that to i. Body is written out so many
// times, and is told how far ahead of i it stands. It uses left up.
func unroll(i, left reg.Register, times int, body func(ahead int)) {
	top, done := label(), label()
	g.TESTQ(left, left)
	g.JZ(operand.LabelRef(done))
	g.Label(top)
	for ahead := range times {
		body(ahead)
		g.CMPQ(left, operand.U8(ahead+1))
		g.JE(operand.LabelRef(done))
	}
	g.ADDQ(operand.U8(times), i)
	g.SUBQ(operand.U8(times), left)
	g.JMP(operand.LabelRef(top))
	g.Label(done)
	g.ADDQ(left, i)
}

// unless runs body if the jump is not taken.
func unless(jump func(operand.Op), body func()) {
	after := label()
	jump(operand.LabelRef(after))
	body()
	g.Label(after)
}

// either runs taken if the jump is taken, and otherwise if it is not.
func either(jump func(operand.Op), taken, otherwise func()) {
	done := label()
	unless(jump, func() {
		otherwise()
		g.JMP(operand.LabelRef(done))
	})
	taken()
	g.Label(done)
}

// ifSet runs set if a bool in the frame is true, and otherwise unset, which may be nil.
func ifSet(name string, set, unset func()) {
	g.CMPB(field(name), operand.U8(0))
	if unset == nil {
		unless(g.JE, set)
	} else {
		either(g.JE, unset, set)
	}
}

// parking frees some registers for body, which must not use them.
func parking(body func(), registers ...reg.Register) {
	room := g.AllocLocal(8 * len(registers))
	for k, r := range registers {
		g.MOVQ(r, room.Offset(8*k))
	}
	body()
	for k, r := range registers {
		g.MOVQ(room.Offset(8*k), r)
	}
}

// switchCase is what to do for the value of a Go constant.
type switchCase struct {
	name string
	body func()
}

// switchOn runs the body for the value of an int32, if there is one.
func switchOn(value mem, cases ...switchCase) {
	done := label()
	for _, c := range cases {
		g.CMPL(value, constant("const_"+c.name))
		unless(g.JNE, func() {
			c.body()
			g.JMP(operand.LabelRef(done))
		})
	}
	g.Label(done)
}

// constants holds the names of go_asm.h that stand as immediates. avo takes only
// numbers, so each has a placeholder, which main replaces in the text.
var constants = map[string]operand.U32{}

func constant(name string) operand.U32 {
	if _, known := constants[name]; !known {
		constants[name] = operand.U32(0x7e570000 + len(constants))
	}
	return constants[name]
}

var one = operand.U8(1)
