#include "textflag.h"

// A Y register holds four values. In each loop SI is x, AX the index and CX where whole groups end.

#define LESS     $0x11
#define NOT_LESS $0x15
#define GREATER  $0x1E

// func skipWithinAVX(x []float64, low, high float64) int
TEXT ·skipWithinAVX(SB), NOSPLIT, $0-48
	MOVQ         x_base+0(FP), SI
	MOVQ         x_len+8(FP), CX
	ANDQ         $-8, CX
	VBROADCASTSD low+24(FP), Y0
	VBROADCASTSD high+32(FP), Y1
	MOVQ         $-8, AX

next:
	ADDQ    $8, AX
	CMPQ    AX, CX
	JGE     done
	VMOVUPD (SI)(AX*8), Y2
	VMOVUPD 32(SI)(AX*8), Y3
	VCMPPD  LESS, Y0, Y2, Y4    // x[i] < low
	VCMPPD  LESS, Y0, Y3, Y5
	VCMPPD  GREATER, Y1, Y2, Y2 // x[i] > high
	VCMPPD  GREATER, Y1, Y3, Y3
	VORPD   Y4, Y5, Y4
	VORPD   Y2, Y3, Y2
	VORPD   Y4, Y2, Y2
	VTESTPD Y2, Y2
	JZ      next

done:
	VZEROUPPER
	MOVQ AX, ret+40(FP)
	RET

// func skipStepsAVX(x []float64, size float64) int
TEXT ·skipStepsAVX(SB), NOSPLIT, $0-40
	MOVQ         x_base+0(FP), SI
	MOVQ         x_len+8(FP), CX
	DECQ         CX
	ANDQ         $-8, CX
	VBROADCASTSD size+24(FP), Y0
	VMULPD       Y0, Y0, Y0
	MOVQ         $-8, AX

next:
	ADDQ    $8, AX
	CMPQ    AX, CX
	JGE     done
	VMOVUPD 8(SI)(AX*8), Y2
	VMOVUPD 40(SI)(AX*8), Y3
	VSUBPD  (SI)(AX*8), Y2, Y2   // step = x[i+1] - x[i]
	VSUBPD  32(SI)(AX*8), Y3, Y3
	VMULPD  Y2, Y2, Y2
	VMULPD  Y3, Y3, Y3
	VCMPPD  NOT_LESS, Y0, Y2, Y2 // !(step*step < size*size)
	VCMPPD  NOT_LESS, Y0, Y3, Y3
	VORPD   Y2, Y3, Y2
	VTESTPD Y2, Y2
	JZ      next

done:
	VZEROUPPER
	MOVQ AX, ret+32(FP)
	RET

#define NEAREST_EVEN $8

// func roundFromAVX(x []float64, zero, perUnit float64) int
TEXT ·roundFromAVX(SB), NOSPLIT, $0-48
	MOVQ         x_base+0(FP), SI
	MOVQ         x_len+8(FP), CX
	ANDQ         $-4, CX
	VBROADCASTSD zero+24(FP), Y0
	VBROADCASTSD perUnit+32(FP), Y1
	VXORPD       Y3, Y3, Y3
	XORQ         AX, AX

next:
	CMPQ     AX, CX
	JGE      done
	VMOVUPD  (SI)(AX*8), Y2
	VSUBPD   Y0, Y2, Y2
	VMULPD   Y1, Y2, Y2
	VROUNDPD NEAREST_EVEN, Y2, Y2
	VADDPD   Y3, Y2, Y2           // -0 becomes 0
	VDIVPD   Y1, Y2, Y2
	VMOVUPD  Y2, (SI)(AX*8)
	ADDQ     $4, AX
	JMP      next

done:
	VZEROUPPER
	MOVQ AX, ret+40(FP)
	RET
