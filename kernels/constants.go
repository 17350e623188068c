package kernels

import "math"

// constants are the numbers that assembly needs.
var constants = constantTable{
	one: 1, steep: steep, shortest: shortest, minusInf: math.Inf(-1), signBit: 1 << 63,
	lanes: [quad]uint64{0, 1, 2, 3}, quad: quad,
	lowest: -700, log2E: math.Log2E, rounder: 0x1.8p52,
	ln2High: ln2High, ln2Low: math.Ln2 - ln2High,
	exp: expSeries(), atanh: atanhSeries(),
	setBits: setBits(),
}

type constantTable struct {
	one, steep, shortest, minusInf float64
	signBit, quad                  uint64
	lanes                          [quad]uint64

	lowest          float64 // of the exponents, which keeps exp a normal number
	rounder         float64 // adding it rounds to a whole number, which is then in the low bits
	log2E           float64
	ln2High, ln2Low float64
	exp             [expDegree + 1]float64
	atanh           [atanhDegree + 1]float64 // 2·atanh(s)/s

	setBits [256][8]uint8 // the places of the ones in each byte
}

func setBits() (places [256][8]uint8) {
	for bits := range places {
		found := places[bits][:0]
		for place := range uint8(8) {
			if bits>>place&1 == 1 {
				found = append(found, place)
			}
		}
	}
	return places
}
