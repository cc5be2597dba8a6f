#include "go_asm.h"
#include "textflag.h"

TEXT ·entry(SB), NOSPLIT|NOFRAME, $0
#ifdef GOOS_linux
	LEAQ -(const_addedWords*8)(SP), AX
	MOVQ AX, SP
	MOVQ AX, ·stackAtEntry(SB)
	PXOR X15, X15 // Go code takes it to be zero
	MOVQ ·atEntry(SB), DX
	MOVQ (DX), AX
	CALL AX
#endif
	JMP _rt0_amd64(SB)
