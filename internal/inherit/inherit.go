// Package inherit recovers what the process was started with, where the Go
// runtime hides it: closed standard descriptors, which the runtime opens on
// /dev/null, and the actions of signals, which it ignores or answers with a
// trace. It also makes a low ulimit -n or -u go as far as it can.
//
// What was closed, ignored or blocked can be seen only before the runtime starts.
// That takes Linux, and a program linked with
// -ldflags=-E=emsort/internal/inherit.entry, as the Makefile does. Any other build
// has only MayBeClosed to go by, and knows of an ignored SIGINT and SIGHUP.
//
// It costs about 160 system calls at the start, all of the cheapest kind. unsafe serves
// those that take addresses, and the stack that the kernel has prepared.
package inherit

// Restore undoes the runtime's changes. It must come before any file is opened
// and any timer is set. It fails if there are too few descriptors to run at all.
func Restore() error {
	restoreSignals()
	restoreEnvironment()
	if err := restoreClosed(); err != nil {
		return err
	}
	return reserveForRuntime()
}
