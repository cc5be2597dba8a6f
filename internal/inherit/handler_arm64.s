//go:build linux && !purego

#include "textflag.h"

// These are described in handler_amd64.s. The arguments are in R0, R1 and R2.

DATA  ·handlers+0(SB)/8, $ending<>(SB)
DATA  ·handlers+8(SB)/8, $fault<>(SB)
GLOBL ·handlers(SB), NOPTR, $16

DATA  defaultAction<>+0(SB)/8, $0
GLOBL defaultAction<>(SB), RODATA|NOPTR, $32

TEXT ending<>(SB), NOSPLIT|NOFRAME, $0
	MOVD  $·caught(SB), R9
	STLRW R0, (R9) // before holds is read
	MOVD  $·holds(SB), R9
	LDARW (R9), R9
	CBZW  R9, die
	RET

die:
	MOVW R0, R9
	MOVD $defaultAction<>(SB), R1
	MOVD $0, R2
	MOVD $8, R3   // the size of a signal set
	MOVD $134, R8 // rt_sigaction
	SVC
	MOVD $178, R8 // gettid
	SVC
	MOVD R9, R1
	MOVD $130, R8 // tkill
	SVC
	ADD  $128, R9, R0 // the first process of a container survives that
	MOVD $94, R8      // exit_group
	SVC

TEXT fault<>(SB), NOSPLIT|NOFRAME, $0
	MOVW 8(R1), R9 // si_code is positive if the kernel is the cause
	CMPW $0, R9
	BGT  own
	MOVD R0, R10
	MOVD $172, R8 // getpid
	SVC
	MOVW 16(R1), R9 // si_pid
	CMPW R0, R9
	MOVD R10, R0
	BEQ  own
	JMP  ending<>(SB)

own:
	MOVD ·runtimeHandler(SB), R9
	JMP  (R9)
