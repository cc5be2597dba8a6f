package inherit

import (
	"os"
	"sync/atomic"
	"syscall"
	"time"
)

// After Restore, a signal does what it does to a C program that has no handlers:
// most end the process at once. The handler looks at these two first.
var (
	// holds counts the calls of HoldSignals that are not released yet.
	holds atomic.Int32
	// caught is the last signal that came during a hold.
	caught atomic.Int32
)

// spared has a bit for each signal that the process was started to ignore or block.
var spared uint64

func bit(sig syscall.Signal) uint64 { return 1 << (sig - 1) }

// Spares reports whether the process was started so that sig does not end it.
func Spares(sig syscall.Signal) bool { return spared&bit(sig) != 0 }

// HoldSignals makes the signals that would end the process wait for
// ReleaseSignals. Holds nest.
func HoldSignals() {
	if holds.Add(1) == 1 {
		dieIfCaught() // its handler, on another thread, may have seen no hold
	}
}

// ReleaseSignals ends a hold. If that was the last, a signal that has waited
// ends the process.
func ReleaseSignals() {
	if holds.Add(-1) == 0 {
		dieIfCaught()
	}
}

func dieIfCaught() {
	if sig, ok := WaitingSignal(); ok {
		DieOf(sig)
	}
}

// WaitingSignal returns a signal that a hold keeps from ending the process.
func WaitingSignal() (sig syscall.Signal, ok bool) {
	sig = syscall.Signal(caught.Load())
	return sig, sig != 0
}

// DieOf ends the process, so that its parent sees that sig did it.
func DieOf(sig syscall.Signal) {
	if setDefault(sig) && syscall.Kill(os.Getpid(), sig) == nil {
		time.Sleep(200 * time.Millisecond) // the first process of a container survives that
	}
	os.Exit(128 + int(sig))
}
