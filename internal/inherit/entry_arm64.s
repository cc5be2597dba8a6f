#include "go_asm.h"
#include "textflag.h"

TEXT ·entry(SB), NOSPLIT|NOFRAME, $0
#ifdef GOOS_linux
	SUB  $(const_addedWords*8), RSP
	MOVD RSP, R0
	MOVD R0, ·stackAtEntry(SB)
	MOVD ·atEntry(SB), R26
	MOVD (R26), R0
	CALL (R0)
	JMP  _rt0_arm64_linux(SB)
#else
	JMP _rt0_arm64_darwin(SB)
#endif
