package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// rowSize is the size of the Go struct row.
var rowSize = operand.U8(16)

// rowAt turns an index into rows into an address, in place.
func rowAt(r reg.GPVirtual) reg.GPVirtual {
	g.SHLQ(operand.U8(4), r)
	g.ADDQ(field("rows"), r)
	return r
}

// residuals writes a·point − b to values, for the rows from lo to hi.
func residuals() {
	point, value := load("points"), load("values")
	row, end := rowAt(load("lo")), rowAt(load("hi"))
	repeat(row, rowSize, end, func() {
		prefetchChunk(at(copyOf(member(row, "row__size*const_rowsAhead+row_a"))))
		r := dot(copyOf(member(row, "row_a")), point)
		g.VSUBSD(member(row, "row_b"), r, r)
		g.VMOVSD(r, at(value))
		g.ADDQ(operand.U8(8), value)
	})
}
