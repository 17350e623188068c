package kernels

import "golang.org/x/sys/cpu"

func bestLevel() level {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA || !cpu.X86.HasBMI1 || !cpu.X86.HasBMI2 || !cpu.X86.HasPOPCNT:
		return portable
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL:
		return avx512
	}
	return avx2
}

func routinesFor(parts int) routines {
	switch active {
	case avx512:
		return routinesAVX512[parts-1]
	case avx2:
		return routinesAVX2[parts-1]
	}
	return portableRoutines
}

func laneRoutine(width int) func(*laneFrame) {
	if active == avx512 {
		return lanesAVX512[width-1]
	}
	return lanesAVX2[width-1]
}

func (b *block) evaluate() {
	if active == portable {
		b.evaluatePortable()
	} else {
		polynomialsAVX2(b)
	}
}
