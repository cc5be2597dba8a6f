package inherit

import (
	"os/signal"
	"syscall"
)

// A sigaction is Linux's, of which only the handler is of interest.
type sigaction struct{ handler, _, _, _ uint64 }

// actionsAtEntry is written by entry, for the signals up to SIGTERM.
var actionsAtEntry [syscall.SIGTERM + 1]sigaction

// ignoreHandler is C's SIG_IGN.
const ignoreHandler = 1

// restoreIgnored ignores the signals that the process was started to ignore, so
// that signal.Ignored tells the truth. The runtime does that for SIGINT and
// SIGHUP alone.
func restoreIgnored() {
	for _, sig := range []syscall.Signal{syscall.SIGQUIT, syscall.SIGPIPE, syscall.SIGTERM} {
		if actionsAtEntry[sig].handler == ignoreHandler {
			signal.Ignore(sig)
		}
	}
}
