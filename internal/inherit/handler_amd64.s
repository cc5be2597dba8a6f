//go:build linux && !purego

#include "textflag.h"

// handler.go says what these do. The kernel calls them as C functions, with the
// signal in DI, its siginfo in SI and the context in DX.

DATA  ·handlers+0(SB)/8, $ending<>(SB)
DATA  ·handlers+8(SB)/8, $fault<>(SB)
GLOBL ·handlers(SB), NOPTR, $16

DATA  defaultAction<>+0(SB)/8, $0
GLOBL defaultAction<>(SB), RODATA|NOPTR, $32

TEXT ending<>(SB), NOSPLIT|NOFRAME, $0
	MOVL  DI, BX
	XCHGL BX, ·caught(SB) // before holds is read
	CMPL  ·holds(SB), $0
	JEQ   die
	RET

die:
	LEAQ defaultAction<>(SB), SI
	MOVL $0, DX
	MOVL $8, R10  // the size of a signal set
	MOVL $13, AX  // rt_sigaction
	SYSCALL
	MOVL $186, AX // gettid
	SYSCALL
	MOVL DI, SI
	MOVL AX, DI
	MOVL $200, AX // tkill
	SYSCALL
	LEAL 128(SI), DI // the first process of a container survives that
	MOVL $231, AX    // exit_group
	SYSCALL

TEXT fault<>(SB), NOSPLIT|NOFRAME, $0
	CMPL 8(SI), $0 // si_code is positive if the kernel is the cause
	JGT  own
	MOVL $39, AX   // getpid
	SYSCALL
	CMPL 16(SI), AX // si_pid
	JEQ  own
	JMP  ending<>(SB)

own:
	MOVQ ·runtimeHandler(SB), AX
	JMP  AX
