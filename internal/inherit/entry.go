//go:build amd64 || arm64

package inherit

// entry is for the linker's -E, and is never called.
func entry() //nolint:unused // see above

// A sigaction is Linux's.
type sigaction struct {
	handler               uintptr
	flags, restorer, mask uint64
}

const (
	lastSignal = 64
	// ignoreHandler is C's SIG_IGN.
	ignoreHandler = 1
)

// These are written by entry.
var (
	actionsAtEntry [lastSignal + 1]sigaction
	blockedAtEntry uint64
)
