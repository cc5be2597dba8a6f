//go:build amd64 || arm64

package inherit

import (
	"runtime"
	"syscall"
	"unsafe"
)

// Nothing in this file may grow a stack, allocate, panic or call what does: it runs
// before there is a Go runtime. Hence nosplit, and raw system calls.

// A sigaction is Linux's.
type sigaction struct {
	handler               uintptr
	flags, restorer, mask uint64
}

const (
	lastSignal = 64
	// ignoreHandler is C's SIG_IGN.
	ignoreHandler = 1
	// addedWords are set aside by entry, below what the kernel has put on the stack.
	// One would leave that out of line.
	addedWords = 2
)

var (
	actionsAtEntry [lastSignal + 1]sigaction
	blockedAtEntry uint64
)

// These are for entry. A call by name would pass through a wrapper that needs the runtime.
var (
	atEntry      = beforeRuntime
	stackAtEntry unsafe.Pointer
	_            = atEntry // the linter does not read assembly
)

//go:nosplit
func beforeRuntime() {
	closedAtEntry = sawEntry
	for fd := range uintptr(3) {
		if _, _, errno := syscall.RawSyscall(syscall.SYS_FCNTL, fd, syscall.F_GETFD, 0); errno != 0 {
			closedAtEntry |= 1 << fd
		}
	}
	for sig := syscall.Signal(1); sig <= lastSignal; sig++ {
		actionsAtEntry[sig] = swapAction(sig, nil)
	}
	_, _, _ = syscall.RawSyscall6(syscall.SYS_RT_SIGPROCMASK, 0, 0, uintptr(unsafe.Pointer(&blockedAtEntry)), unsafe.Sizeof(blockedAtEntry), 0, 0)

	if _, near := taskLimit(runtimeThreads); near && !canStartTasks() {
		_, _, _ = syscall.RawSyscall(syscall.SYS_WRITE, 2, uintptr(unsafe.Pointer(unsafe.StringData(tooFewTasks))), uintptr(len(tooFewTasks)))
		_, _, _ = syscall.RawSyscall(syscall.SYS_EXIT_GROUP, 2, 0, 0)
	}
	runtime.MemProfileRate = 0 // set any later, it costs a sample, and a table to keep that in
	addVariable(processorsVariable + "=" + startOnOne + "\x00")
}

// swapAction sets the action of sig, unless that is nil, and returns the old one.
//
//go:nosplit
func swapAction(sig syscall.Signal, action *sigaction) (old sigaction) {
	_, _, _ = syscall.RawSyscall6(syscall.SYS_RT_SIGACTION, uintptr(sig),
		uintptr(unsafe.Pointer(action)), uintptr(unsafe.Pointer(&old)), unsafe.Sizeof(old.mask), 0, 0)
	return old
}

// canStartTasks reports whether the runtime will get its threads. The kernel tells
// that only to who tries, so this starts children that end at once. They count
// until they are waited for.
//
//go:nosplit
func canStartTasks() (can bool) {
	var children [runtimeThreads]uintptr
	can = true
	for i := range children {
		pid, _, errno := syscall.RawSyscall6(syscall.SYS_CLONE, 0, 0, 0, 0, 0, 0)
		switch {
		case errno != 0:
			can = can && errno != syscall.EAGAIN
		case pid == 0:
			_, _, _ = syscall.RawSyscall(syscall.SYS_EXIT, 0, 0, 0)
		default:
			children[i] = pid
		}
	}
	for i := range children {
		if children[i] != 0 {
			_, _, _ = syscall.RawSyscall6(syscall.SYS_WAIT4, children[i], 0, syscall.WALL, 0, 0, 0)
		}
	}
	return can
}

// addVariable puts a C string at the end of the environment, where one of the same
// name goes before it. The stack has argc, and then the arguments and the
// environment, each with a zero behind. All that moves down into the added words.
//
//go:nosplit
func addVariable(variable string) {
	words := (*[1 << 32]uintptr)(stackAtEntry)
	end := 0
	for argc := int(words[addedWords]); end < argc+2 || words[end+addedWords] != 0; end++ {
		words[end] = words[end+addedWords]
	}
	for i := range addedWords {
		words[end+i] = uintptr(unsafe.Pointer(unsafe.StringData(variable)))
	}
}
