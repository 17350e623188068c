#include "textflag.h"

// func prefetchRows(x *float64, places []int32, rowBytes int)
TEXT ·prefetchRows(SB), NOSPLIT, $0-40
	MOVQ x+0(FP), AX
	MOVQ places_base+8(FP), SI
	MOVQ places_len+16(FP), CX
	MOVQ rowBytes+32(FP), DX

row:
	DECQ    CX
	JS      done
	MOVLQSX (SI), BX
	ADDQ    $4, SI
	LEAQ    (AX)(BX*8), BX
	LEAQ    (BX)(DX*1), DI

line:
	PREFETCHT0 (BX)
	ADDQ       $64, BX
	CMPQ       BX, DI
	JB         line
	JMP        row

done:
	RET
