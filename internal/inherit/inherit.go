// Package inherit recovers what the process was started with, where the Go
// runtime hides it: closed standard descriptors, which the runtime opens on
// /dev/null, and ignored signals, for which it installs handlers. It also makes
// a low ulimit -n go as far as it can.
//
// Both can be seen only before the runtime starts. That takes Linux, and a program
// linked with -ldflags=-E=emsort/internal/inherit.entry, as the Makefile does.
// Any other build has only MayBeClosed to go by.
//
// It costs about fifty system calls at the start.
package inherit

// Restore undoes the runtime's changes. It must come before any file is opened
// and any timer is set. It fails if there are too few descriptors to run at all.
func Restore() error {
	restoreIgnored()
	if err := restoreClosed(); err != nil {
		return err
	}
	return reserveForRuntime()
}
