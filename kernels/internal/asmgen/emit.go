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

func vectorBytes() int {
	if wide {
		return 64
	}
	return 32
}

func vectorLanes() int { return vectorBytes() / 8 }

func chunkVectors() int { return parts * 64 / vectorBytes() }

func newVector() vector {
	if wide {
		return g.ZMM()
	}
	return g.YMM()
}

func zeroVectors(count int) []vector {
	vs := make([]vector, count)
	for k := range vs {
		vs[k] = newVector()
		g.VXORPD(vs[k], vs[k], vs[k])
	}
	return vs
}

func zeroPart() []vector  { return zeroVectors(64 / vectorBytes()) }
func zeroChunk() []vector { return zeroVectors(chunkVectors()) }

// nth is the kth vector from m on.
func nth(m mem, k int) mem { return m.Offset(k * vectorBytes()) }

func loadVector(source operand.Op) vector {
	v := newVector()
	g.VMOVUPD(source, v)
	return v
}

func broadcast(source operand.Op) vector {
	v := newVector()
	g.VBROADCASTSD(source, v)
	return v
}

// hold returns count vectors for repeated use: the first few in registers, the rest in memory.
func hold(from mem, count, few int) (held []operand.Op) {
	for k := range count {
		held = append(held, nth(from, k))
		if k < few {
			held[k] = loadVector(held[k])
		}
	}
	return held
}

func storeChunk(chunk []vector, to mem) {
	for k, v := range chunk {
		g.VMOVUPD(v, nth(to, k))
	}
}

// alwaysOneChunk reports whether this size of chunk is only used for whole rows.
func alwaysOneChunk() bool { return parts <= 2 }

// rowBytes is the size of a row.
func rowBytes() operand.Op {
	if alwaysOneChunk() {
		return operand.U32(64 * parts)
	}
	return field("rowBytes")
}

// shift is the address of a row's chunk, given the offset from eachChunk.
func shift(row, offset reg.Register) mem {
	if alwaysOneChunk() {
		return at(row)
	}
	return index(row, offset, 1)
}

// eachChunk gives body the offset of each chunk of a row.
func eachChunk(body func(offset reg.Register)) {
	offset := zeroed()
	if alwaysOneChunk() {
		body(offset)
		return
	}
	repeat(offset, operand.U32(64*parts), field("rowBytes"), func() { body(offset) })
}

// fold adds the upper half of a part to its lower half.
func fold(part []vector) vector {
	half := g.YMM()
	if wide {
		g.VEXTRACTF64X4(one, part[0], half)
		g.VADDPD(part[0].AsY(), half, half)
	} else {
		g.VADDPD(part[0], part[1], half)
	}
	return half
}

// total adds up a part as ((0+4) + (2+6)) + ((1+5) + (3+7)), the order of every path.
func total(part []vector) vector { return totalOfQuad(fold(part)) }

func totalOfQuad(half vector) vector {
	quarter, sum := g.XMM(), g.XMM()
	if wide {
		g.VEXTRACTF64X2(one, half, quarter) // which reaches the upper sixteen registers
	} else {
		g.VEXTRACTF128(one, half, quarter)
	}
	g.VADDPD(half.AsX(), quarter, quarter)
	g.VUNPCKHPD(quarter, quarter, sum)
	g.VADDSD(quarter, sum, sum)
	return sum
}

// dot returns the inner product of two rows in memory.
func dot(a, b reg.Register) vector {
	sum := zeroPart()
	eachChunk(func(offset reg.Register) {
		for k := range parts * len(sum) {
			g.VFMADD231PD(nth(index(a, offset, 1), k), loadVector(nth(index(b, offset, 1), k)), sum[k%len(sum)])
		}
	})
	return total(sum)
}

// rowOf returns the address of row i of the array in a field.
func rowOf(name string, i operand.Op) reg.GPVirtual {
	address := bytesOfRows(i)
	g.ADDQ(field(name), address)
	return address
}

func bytesOfRows(count operand.Op) reg.GPVirtual {
	bytes := copyOf(count)
	if alwaysOneChunk() {
		g.SHLQ(operand.U8(5+parts), bytes)
	} else {
		g.IMULQ(field("rowBytes"), bytes)
	}
	return bytes
}

// span returns entries i and i+1 of the int32 array in a field.
func span(name string, i reg.Register) (first, end reg.GPVirtual) {
	starts := index(load(name), i, 4)
	return load32(starts), load32(starts.Offset(4))
}
