package main

import (
	"testing"

	"emsort/internal/testkit/gnutest"
)

// TestWhatIsInherited needs the program as the Makefile links it.
func TestWhatIsInherited(t *testing.T) {
	t.Parallel()
	p := newPlace(t)
	gnutest.Link(t, p.path("linked"))
	p.shell(0, "", "seq 3 > three; seq 200000 > many; mkfifo fifo")
	for _, c := range []struct {
		status       int
		want, script string
	}{
		{2, "-: cannot read: bad file descriptor", "./linked -n <&-"},
		{2, "/dev/stdin: cannot read", "./linked -n /dev/stdin <&-"},
		{2, "-: cannot read: bad file descriptor", "./linked --files0-from - <&-"},
		{2, "standard output: write: bad file descriptor", "./linked three >&-"},
		{2, "standard output: write: bad file descriptor", "./linked gen --keys 1 >&-"},
		{2, "/dev/stdout: cannot write", "./linked -o /dev/stdout three >&-"},
		{0, "", "./linked --stats -o out three <&- >&- 2>&- && cmp out three"},
		{0, "", "cp three out; ./linked -n -o out <>/dev/null 1>&0 && cmp out /dev/null"},
		{141, "", "./linked many | true"},
		{2, "standard output: write: broken pipe", "trap '' PIPE; ./linked many | true"},
		{0, "", "trap '' TERM; ./linked -o out fifo & exec 3> fifo; kill $!; sleep 0.1; cat three >&3; exec 3>&-; wait $! && cmp out three"},
	} {
		p.shell(c.status, c.want, c.script)
	}
	gnutest.CompareProcesses(t, p.path("linked"), "--lines", "-q")
}

func TestAnErrorAtTheCloseOfStdoutCounts(t *testing.T) {
	p := newPlace(t)
	if finish(p.command("strace", "-e", "inject=mknod:error=EIO", "true")).status != 0 {
		t.Skip("needs strace")
	}
	p.shell(2, "standard output: close: disk quota exceeded",
		`touch out; echo 1 | strace -f -o /dev/null -P "$(realpath out)" -e inject=close:error=EDQUOT emsort > out`)
}

func TestFewDescriptors(t *testing.T) {
	needsPlainBuild(t)
	p := newPlace(t)
	p.shell(0, "", "seq 30000 > want; split -n r/7 want part; cat part* > all")
	// Descriptors that the test itself has inherited would count too.
	const limit = "for fd in {3..9}; do exec {fd}>&-; done; ulimit -n "
	for _, n := range []string{"6", "7", "9"} {
		p.shell(0, "", "("+limit+n+"; emsort -n -m part*) | cmp - want")
		p.shell(0, "", "("+limit+n+"; emsort -n -m -o out part*) && cmp out want")
	}
	p.shell(0, "", "("+limit+"7; emsort -n -m parta[b-g] -) < partaa | cmp - want")
	p.shell(0, "", "("+limit+"6; emsort -M 64K -o out all) && cmp out want")
	p.shell(2, "too many open files", limit+"6; emsort -M 64K -o out all - < want")
}
