#include "textflag.h"

// func prefetchRows(x *float64, places []int32, rowBytes int)
TEXT ·prefetchRows(SB), NOSPLIT, $0-40
	MOVD x+0(FP), R0
	MOVD places_base+8(FP), R1
	MOVD places_len+16(FP), R2
	MOVD rowBytes+32(FP), R3

row:
	CBZ    R2, done
	SUB    $1, R2
	MOVW.P 4(R1), R4
	ADD    R4<<3, R0, R4
	ADD    R3, R4, R5

line:
	PRFM (R4), PLDL1KEEP
	ADD  $64, R4
	CMP  R5, R4
	BLO  line
	B    row

done:
	RET
