#include "go_asm.h"
#include "textflag.h"

// entry can stand in for the program's entry point. It fills in closedAtEntry,
// actionsAtEntry and blockedAtEntry, and goes on to the real one. The stack, which
// holds the arguments, stays as it is.
TEXT ·entry(SB), NOSPLIT|NOFRAME, $0
#ifdef GOOS_linux
	MOVL $1, BX // becomes sawEntry
	MOVL $2, DI

descriptor:
	MOVL $1, SI  // F_GETFD
	MOVL $72, AX // fcntl
	SYSCALL
	SHRQ $63, AX // 1 if it failed
	LEAL (AX)(BX*2), BX
	DECL DI
	JGE  descriptor
	MOVL BX, ·closedAtEntry(SB)

	MOVL $const_lastSignal, DI
	LEAQ ·actionsAtEntry+(const_lastSignal*32)(SB), DX

signal:
	MOVL $0, SI  // no new action
	MOVL $8, R10 // the size of a signal set
	MOVL $13, AX // rt_sigaction
	SYSCALL
	SUBQ $32, DX
	DECL DI
	JNE  signal

	LEAQ ·blockedAtEntry(SB), DX
	MOVL $14, AX // rt_sigprocmask, with no new set
	SYSCALL
#endif
	JMP _rt0_amd64(SB)
