package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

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

func prefetchChunk(from mem) {
	for k := range parts {
		g.PREFETCHT0(from.Offset(64 * k))
	}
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

func shifted(name string, offset reg.Register) reg.Register {
	address := load(name)
	g.ADDQ(offset, address)
	return address
}

// besidePoints returns what takes an agent's address in points to its address in the array in a field.
func besidePoints(name string) reg.Register {
	distance := rowOf(name, field("lo"))
	g.SUBQ(field("points"), distance)
	return distance
}

func loadChunk(from mem) []vector {
	chunk := make([]vector, chunkVectors())
	for k := range chunk {
		chunk[k] = loadVector(nth(from, k))
	}
	return chunk
}
