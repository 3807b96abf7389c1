#include "go_asm.h"
#include "textflag.h"

#define AT_MOST  $0x12
#define AT_LEAST $0x1D
#define ALL_FOUR $15

// func scaleAVX(raw []float64, quality []Quality, by *line) int
TEXT ·scaleAVX(SB), NOSPLIT, $0-64
	MOVQ         raw_base+0(FP), SI
	MOVQ         raw_len+8(FP), CX
	ANDQ         $-4, CX
	MOVQ         quality_base+24(FP), DI
	MOVQ         by+48(FP), BX
	VBROADCASTSD line_scale(BX), Y0
	VBROADCASTSD line_offset(BX), Y1
	VBROADCASTSD line_low(BX), Y2
	VBROADCASTSD line_high(BX), Y3
	VBROADCASTSD line_zero(BX), Y4
	VBROADCASTSD line_si(BX), Y5
	XORQ         AX, AX

next:
	CMPQ      AX, CX
	JGE       done
	CMPL      (DI)(AX*1), $(const_Good*0x01010101)
	JNE       done
	VMULPD    (SI)(AX*8), Y0, Y6                   // value = raw*scale + offset
	VADDPD    Y1, Y6, Y6
	VCMPPD    AT_LEAST, Y2, Y6, Y7                 // value >= low && value <= high
	VCMPPD    AT_MOST, Y3, Y6, Y8
	VANDPD    Y7, Y8, Y7
	VMOVMSKPD Y7, DX
	CMPL      DX, ALL_FOUR
	JNE       done
	VSUBPD    Y4, Y6, Y6                           // raw = (value - zero) * si
	VMULPD    Y5, Y6, Y6
	VMOVUPD   Y6, (SI)(AX*8)
	ADDQ      $4, AX
	JMP       next

done:
	VZEROUPPER
	MOVQ AX, ret+56(FP)
	RET
