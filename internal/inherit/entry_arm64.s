#include "go_asm.h"
#include "textflag.h"

// entry is described in entry_amd64.s.
TEXT ·entry(SB), NOSPLIT|NOFRAME, $0
#ifdef GOOS_linux
	MOVD $1, R9 // becomes sawEntry
	MOVD $2, R10

descriptor:
	MOVD R10, R0
	MOVD $1, R1  // F_GETFD
	MOVD $25, R8 // fcntl
	SVC
	LSR  $63, R0 // 1 if it failed
	ADD  R9<<1, R0, R9
	SUBS $1, R10
	BGE  descriptor
	MOVW R9, ·closedAtEntry(SB)

	MOVD $const_lastSignal, R10
	MOVD $·actionsAtEntry+(const_lastSignal*32)(SB), R2

signal:
	MOVD R10, R0
	MOVD $0, R1   // no new action
	MOVD $8, R3   // the size of a signal set
	MOVD $134, R8 // rt_sigaction
	SVC
	SUB  $32, R2
	SUBS $1, R10
	BNE  signal

	MOVD $·blockedAtEntry(SB), R2
	MOVD $135, R8 // rt_sigprocmask, with no new set
	SVC
	JMP  _rt0_arm64_linux(SB)
#else
	JMP _rt0_arm64_darwin(SB)
#endif
