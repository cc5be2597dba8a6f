package main

import (
	"path/filepath"
	"testing"

	"emsort/internal/testkit/gnutest"
)

func TestAsAProcessItIsGNUSort(t *testing.T) {
	t.Parallel()
	program := filepath.Join(t.TempDir(), "sort")
	gnutest.Link(t, program)
	gnutest.CompareProcesses(t, program)
}

// Where files cannot be without a name, as on NFS, a signal has one to remove.
func TestASignalRemovesANamedOutput(t *testing.T) {
	t.Parallel()
	need(t, "strace")
	s := newShell(t)
	s.expect(0, "142 131 155 139 ", `exec 2>/dev/null; ulimit -c 0; mkdir d; mkfifo in
		for signal in ALRM QUIT PROF SEGV; do
			strace -Df -o /dev/null -P d/ -e inject=openat:error=EOPNOTSUPP env --default-signal sort -o d/out in &
			exec 3>in; test -e d/.emsort-*; kill -$signal $!; wait $! || printf '%s ' $?
			test -z "$(ls -A d)"
		done`)
}
