//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// FITS leaves in X0 the distance of each character from the lowest of the format in DX, and sets the zero flag if all are in range.
#define FITS \
	VMOVDQU   (SI)(CX*1), X0;           \
	VPSUBB    format_low(DX), X0, X0;   \
	VPADDB    format_spare(DX), X0, X1; \
	VPOR      X0, X1, X1;               \
	VPMOVMSKB X1, R9;                   \
	TESTL     R9, R9

// EVERYWHERE fills a register with a word.
#define EVERYWHERE(word, x) \
	MOVQ     word, R9; \
	VMOVQ    R9, x;    \
	VMOVDDUP x, x

// func inKnownFormatsAVX(f *Field, text []byte, i, line int) (next *Field, nextI, nextLine int)
TEXT ·inKnownFormatsAVX(SB), NOSPLIT, $0-72
	MOVQ f+0(FP), AX
	MOVQ text_base+8(FP), SI
	MOVQ text_len+16(FP), DI
	SUBQ $const_windowLength, DI
	MOVQ i+32(FP), CX
	MOVQ line+40(FP), BX
	MOVQ $const_keyBits, R10
	MOVQ $const_keyGather, R11

	// The weights that join digits in twos, fours and eights.
	EVERYWHERE($0x010a010a010a010a, X4)
	EVERYWHERE($0x0001006400010064, X5)
	EVERYWHERE($0x0001271000012710, X6)
	VMOVSD $100000000.0, X7

cell:
	CMPQ    CX, DI
	JGE     done
	CMPB    Field_first(AX), $0
	JEQ     byKey
	MOVBLZX Field_latest(AX), R8
	MOVQ    Field_formats(AX)(R8*8), DX
	TESTQ   DX, DX
	JEQ     byKey
	FITS
	JEQ     convert

byKey:
	MOVQ  (SI)(CX*1), R8
	ANDQ  R10, R8
	IMULQ R11, R8
	SHRQ  $56, R8
	MOVQ  Field_formats(AX)(R8*8), DX
	TESTQ DX, DX
	JEQ   done
	FITS
	JNE   done
	MOVB  R8, Field_latest(AX)

convert:
	CMPQ       BX, (Field_Values+8)(AX) // its length
	JAE        advance
	VPSHUFB    format_order(DX), X0, X0
	VPMADDUBSW X4, X0, X0
	VPMADDWD   X5, X0, X0
	VPACKUSDW  X0, X0, X0
	VPMADDWD   X6, X0, X0
	VCVTDQ2PD  X0, X0
	VUNPCKHPD  X0, X0, X1
	VMULSD     X7, X0, X0
	VADDSD     X1, X0, X0               // exact, with at most 15 digits
	VDIVSD     format_divisor(DX), X0, X0
	MOVQ       Field_Values(AX), R9
	VMOVSD     X0, (R9)(BX*8)

advance:
	ADDQ format_length(DX), CX
	ADDQ Field_ends(AX), BX
	MOVQ Field_next(AX), AX
	JMP  cell

done:
	MOVQ AX, next+48(FP)
	MOVQ CX, nextI+56(FP)
	MOVQ BX, nextLine+64(FP)
	RET
