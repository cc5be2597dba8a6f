//go:build !linux || !(amd64 || arm64) || purego

package inherit

import (
	"os"
	"os/signal"
	"syscall"
)

// restoreSignals does as much as os/signal can of what handler.go does.
func restoreSignals() {
	c := make(chan os.Signal, 1)
	for _, sig := range []syscall.Signal{
		syscall.SIGHUP, syscall.SIGINT, syscall.SIGQUIT, syscall.SIGABRT, syscall.SIGUSR1, syscall.SIGUSR2,
		syscall.SIGPIPE, syscall.SIGALRM, syscall.SIGTERM, syscall.SIGXCPU, syscall.SIGVTALRM,
	} {
		if signal.Ignored(sig) {
			spared |= bit(sig)
		} else {
			signal.Notify(c, sig)
		}
	}
	go func() {
		for sig := range c {
			HoldSignals()
			caught.Store(int32(sig.(syscall.Signal)))
			ReleaseSignals()
		}
	}()
}

// setDefault reports whether sig now ends the process. With any but these three,
// the runtime would go on, or print a trace.
func setDefault(sig syscall.Signal) bool {
	if sig != syscall.SIGHUP && sig != syscall.SIGINT && sig != syscall.SIGTERM {
		return false
	}
	signal.Reset(sig)
	return true
}
