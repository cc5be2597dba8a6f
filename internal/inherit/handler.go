//go:build linux && (amd64 || arm64) && !purego

package inherit

import (
	"os/signal"
	"syscall"
)

// The handlers are in assembly, because os/signal cannot catch every signal, cannot
// give most their default action back, and takes three threads.
var (
	// handlers has their addresses. That of ending notes the signal in caught, and
	// unless there are holds, dies of it. That of fault does the same with what
	// another process has sent, and passes all else to runtimeHandler.
	handlers       struct{ ending, fault uintptr }
	runtimeHandler uintptr //nolint:unused // fault reads it
)

// restoreSignals replaces the runtime's handlers, but for those of the signals
// that end no process.
func restoreSignals() {
	action := swapAction(syscall.SIGURG, nil) // for its flags, and its way back from a handler
	runtimeHandler = action.handler
	action.flags |= noDefer
	spared = blockedAtEntry
	signal.Ignore(syscall.SIGPIPE) // or the runtime would not wait for a hold
	for sig := syscall.Signal(1); sig <= lastSignal; sig++ {
		if actionsAtEntry[sig].handler == ignoreHandler || sig <= syscall.SIGINT && signal.Ignored(sig) {
			spared |= bit(sig)
		}
		action.handler, action.mask = handlers.ending, ^bit(sig)
		switch sig {
		case syscall.SIGKILL, syscall.SIGSTOP, syscall.SIGTSTP, syscall.SIGTTIN, syscall.SIGTTOU,
			syscall.SIGCONT, syscall.SIGCHLD, syscall.SIGURG, syscall.SIGWINCH:
			continue
		case syscall.SIGILL, syscall.SIGTRAP, syscall.SIGBUS, syscall.SIGFPE, syscall.SIGSEGV, syscall.SIGSYS:
			action.handler = handlers.fault // the runtime makes a panic of a bug
		case syscall.SIGXFSZ:
			action.handler = handlers.fault // it drops this one, which allocating ahead can cause too
		}
		if Spares(sig) {
			action.handler = ignoreHandler
		}
		swapAction(sig, &action)
	}
}

// noDefer is C's SA_NODEFER. It lets a handler die of its own signal.
const noDefer = 0x40000000

func setDefault(sig syscall.Signal) bool {
	swapAction(sig, &sigaction{})
	return true
}
