//go:build !purego

#include "textflag.h"

// Each kernel does a whole stage; see stage.go. A Y register holds two points.
// DI is the output, SI the input, DX the twiddle factors, CX their count, and R8 the gap between inputs in bytes.

// The sign bit of an imaginary part.
DATA conjugate<>+0(SB)/8, $0
DATA conjugate<>+8(SB)/8, $0x8000000000000000
GLOBL conjugate<>(SB), RODATA|NOPTR, $16

// TIMES multiplies z by a factor whose real and imaginary parts each fill both lanes of a point. It overwrites Y4.
#define TIMES(re, im, z) \
	VPERMILPD $5, z, Y4; \
	VMULPD    re, z, z;  \
	VMULPD    im, Y4, Y4; \
	VADDSUBPD Y4, z, z

// BUTTERFLY4 leaves butterfly4 of the next inputs in Y0 to Y3. It needs 3 gaps in R9 and conjugate in Y14, and overwrites Y4 to Y7.
#define BUTTERFLY4 \
	VMOVUPD   (SI), Y0;       \
	VMOVUPD   (SI)(R8*1), Y1; \
	VMOVUPD   (SI)(R8*2), Y2; \
	VMOVUPD   (SI)(R9*1), Y3; \
	ADDQ      $32, SI;        \
	VADDPD    Y2, Y0, Y4;     \
	VADDPD    Y3, Y1, Y5;     \
	VSUBPD    Y2, Y0, Y6;     \
	VSUBPD    Y3, Y1, Y7;     \
	VPERMILPD $5, Y7, Y7;     \
	VXORPD    Y14, Y7, Y7;    \
	VADDPD    Y5, Y4, Y0;     \
	VADDPD    Y7, Y6, Y1;     \
	VSUBPD    Y5, Y4, Y2;     \
	VSUBPD    Y7, Y6, Y3

// TIMES_EACH multiplies the first point of z by the factor at an offset in bytes, and the second by that of the next butterfly.
#define TIMES_EACH(offset, z) \
	VMOVUPD     offset(DX), X5;              \
	VINSERTF128 $1, (offset+48)(DX), Y5, Y5; \
	VPERMILPD   $15, Y5, Y6;                 \
	VMOVDDUP    Y5, Y5;                      \
	TIMES(Y5, Y6, z)

// func firstRadix4AVX(out, in, twiddles *complex128, count int)
TEXT ·firstRadix4AVX(SB), NOSPLIT, $0-32
	MOVQ           out+0(FP), DI
	MOVQ           in+8(FP), SI
	MOVQ           twiddles+16(FP), DX
	MOVQ           count+24(FP), CX
	IMUL3Q         $16, CX, R8
	LEAQ           (R8)(R8*2), R9
	VBROADCASTF128 conjugate<>(SB), Y14

pair:
	BUTTERFLY4
	TIMES_EACH(0, Y1)
	TIMES_EACH(16, Y2)
	TIMES_EACH(32, Y3)
	VINSERTF128 $1, X1, Y0, Y4
	VINSERTF128 $1, X3, Y2, Y5
	VPERM2F128  $0x31, Y1, Y0, Y6
	VPERM2F128  $0x31, Y3, Y2, Y7
	VMOVUPD     Y4, (DI)
	VMOVUPD     Y5, 32(DI)
	VMOVUPD     Y6, 64(DI)
	VMOVUPD     Y7, 96(DI)
	ADDQ        $128, DI
	ADDQ        $96, DX
	SUBQ        $2, CX
	JG          pair
	VZEROUPPER
	RET

// func radix4AVX(out, in, twiddles *complex128, count, stride int)
TEXT ·radix4AVX(SB), NOSPLIT, $0-40
	MOVQ           out+0(FP), DI
	MOVQ           in+8(FP), SI
	MOVQ           twiddles+16(FP), DX
	MOVQ           count+24(FP), CX
	MOVQ           stride+32(FP), R10
	SHLQ           $4, R10             // between outputs, in bytes
	LEAQ           (R10)(R10*2), R11
	MOVQ           R10, R8
	IMULQ          CX, R8
	LEAQ           (R8)(R8*2), R9
	VBROADCASTF128 conjugate<>(SB), Y14

factors:
	VBROADCASTSD (DX), Y8
	VBROADCASTSD 8(DX), Y9
	VBROADCASTSD 16(DX), Y10
	VBROADCASTSD 24(DX), Y11
	VBROADCASTSD 32(DX), Y12
	VBROADCASTSD 40(DX), Y13
	LEAQ         (SI)(R10*1), AX // the end of their inputs

pair:
	BUTTERFLY4
	TIMES(Y8, Y9, Y1)
	TIMES(Y10, Y11, Y2)
	TIMES(Y12, Y13, Y3)
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, (DI)(R10*1)
	VMOVUPD Y2, (DI)(R10*2)
	VMOVUPD Y3, (DI)(R11*1)
	ADDQ    $32, DI
	CMPQ    SI, AX
	JB      pair
	ADDQ    R11, DI
	ADDQ    $48, DX
	DECQ    CX
	JG      factors
	VZEROUPPER
	RET

// func radix2AVX(out, in, twiddles *complex128, count, stride int)
TEXT ·radix2AVX(SB), NOSPLIT, $0-40
	MOVQ  out+0(FP), DI
	MOVQ  in+8(FP), SI
	MOVQ  twiddles+16(FP), DX
	MOVQ  count+24(FP), CX
	MOVQ  stride+32(FP), R10
	SHLQ  $4, R10
	MOVQ  R10, R8
	IMULQ CX, R8

factors:
	VBROADCASTSD (DX), Y8
	VBROADCASTSD 8(DX), Y9
	LEAQ         (SI)(R10*1), AX

pair:
	VMOVUPD (SI), Y2
	VMOVUPD (SI)(R8*1), Y3
	ADDQ    $32, SI
	VADDPD  Y3, Y2, Y0
	VSUBPD  Y3, Y2, Y1
	TIMES(Y8, Y9, Y1)
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, (DI)(R10*1)
	ADDQ    $32, DI
	CMPQ    SI, AX
	JB      pair
	ADDQ    R10, DI
	ADDQ    $16, DX
	DECQ    CX
	JG      factors
	VZEROUPPER
	RET
