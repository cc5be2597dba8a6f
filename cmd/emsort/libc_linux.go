//go:build cgo

package main

import (
	"os"
	"syscall"

	"emsort/internal/budget"
)

// emsort calls no C, but a plain `go build` links the C library all the same,
// for a dependency's import of net. glibc reserves 64 MiB of address space for
// every thread, and under ulimit -v the Go runtime then crashes for want of it.
// Only the environment can turn that off, so the process starts again with it.
func init() {
	const setting = "MALLOC_ARENA_MAX"
	if os.Getenv(setting) != "" || !budget.AddressSpaceIsLimited() {
		return
	}
	if self, err := os.Executable(); err == nil && os.Setenv(setting, "1") == nil {
		_ = syscall.Exec(self, os.Args, os.Environ()) // if it fails, we are no worse off
	}
}
