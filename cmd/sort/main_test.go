package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"emsort/internal/cli/gnu"
	"emsort/internal/testkit/gnutest"
	"emsort/internal/testkit/sorttest"
)

// TestMain makes the test binary the program, when it is called sort.
func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "sort" {
		main()
	}
	os.Exit(m.Run())
}

// install returns a directory that holds the program.
func install(t *testing.T) string {
	self, err := os.Executable()
	sorttest.Must(t, err)
	dir := t.TempDir()
	sorttest.Must(t, os.Symlink(self, filepath.Join(dir, "sort")))
	return dir
}

// A shell runs scripts in a directory of its own, with the program first on
// PATH. $OURS is the program's directory, and $GNU is GNU sort.
type shell struct {
	t   *testing.T
	dir string
	env []string
}

func newShell(t *testing.T) shell {
	ours, dir := install(t), t.TempDir()
	return shell{t, dir, []string{
		"OURS=" + ours, "GNU=" + gnutest.Sort(t), "PATH=" + ours + ":" + os.Getenv("PATH"), "TMPDIR=" + dir, "GORACE=" + os.Getenv("GORACE"),
	}}
}

// expect runs a script, whose output and messages must hold want, and which
// must end with that status.
func (s shell) expect(status int, want, script string) {
	s.t.Helper()
	cmd := exec.Command("bash", "-e", "-o", "pipefail", "-c", script)
	cmd.Dir, cmd.Env = s.dir, s.env
	output, _ := cmd.CombinedOutput()
	if got := cmd.ProcessState.ExitCode(); got != status || !strings.Contains(string(output), want) || want == "" && len(output) > 0 {
		s.t.Errorf("%s\ngave status %d and %.600q; want %d and %q", script, got, output, status, want)
	}
}

func need(t *testing.T, programs ...string) {
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil {
			t.Skip(err)
		}
	}
}

func TestItIsGNUSort(t *testing.T) {
	gnutest.Compare(t, gnutest.DropIn, filepath.Join(install(t), "sort"))
}

func TestEveryByteIsData(t *testing.T) {
	s := newShell(t)
	s.expect(0, "", `
		printf '\xef\xbb\xbfb\na\n' >bom; printf '\xff\xfe2\0\n\0001\0\n\0' >utf16; seq 1000 | gzip >in.gz
		printf '\x93NUMPY\1\0' >in.npy; printf '\3\0\0\0\0\0\0\0\1\0\0\0\0\0\0\0' >in.bin; printf '"a,b",1\n"c",0\n' >quoted.csv
		for f in bom utf16 in.gz in.npy in.bin quoted.csv; do for flags in -r -n '-t, -k2'; do
			sort $flags $f -o out.gz; $GNU $flags $f | cmp - out.gz
		done; done`)
}

func TestNoLineIsTooLong(t *testing.T) {
	s := newShell(t)
	s.expect(0, "", `
		{ seq 20000; head -c 3000000 /dev/zero | tr '\0' 7; echo; seq 5 9; } >in; $GNU in >want
		sort -S 64K in | cmp - want
		sort -S 64K -c want
		sort -S 64K -mu want want | cmp - <(uniq want)
		cat in | sort -S 1b -n | cmp - <($GNU -n in)`)
}

func TestRandomSource(t *testing.T) {
	s := newShell(t)
	s.expect(0, "", `
		seq 100 >in; seq 5 100 >other
		sort -R --random-source=in in in >a; sort -R --random-source=in in in | cmp - a; sort -cR --random-source=in a
		test "$(uniq a | wc -l)" = 100`)
	s.expect(1, "differ", `sort -R --random-source=other in in | cmp - a`)
	s.expect(1, "differ", `cmp <(sort -R in) <(sort -R in)`)
	s.expect(2, "/dev/null: cannot read: end of file", `sort -R --random-source=/dev/null in`)
}

func TestExtras(t *testing.T) {
	s := newShell(t)
	s.expect(0, `"merge"`, `seq 50000 | EMSORT_OPTIONS='--algo=merge -M 64K --stats-file "a b"' sort >/dev/null; cat 'a b'`)
	s.expect(0, `"algo"`, `echo | EMSORT_OPTIONS=--stats=json sort`)
	for options, want := range map[string]string{"-r": "invalid option", "--algo=x": "use one of", "file": "is no option", "--stats-file='a": "not closed"} {
		s.expect(2, want, `EMSORT_OPTIONS="`+options+`" sort /dev/null`)
	}
	s.expect(2, "unrecognized option", `sort --algo=merge /dev/null`)
}

func TestHelpNamesEveryOption(t *testing.T) {
	for _, option := range gnu.Options() {
		if option.Long != "" && !strings.Contains(helpText(), "--"+option.Long) {
			t.Errorf("--%s is not in the help", option.Long)
		}
	}
	newShell(t).expect(0, "emsort", `sort --version --nope`)
}

func TestFewDescriptors(t *testing.T) {
	s := newShell(t)
	s.expect(0, "", `for i in $(seq 20); do seq $i 20 40000 >in$i; done; seq 40000 >want`)
	for _, args := range []string{"-n -S 64K in*", "-nm in*", "-nm -o out in*"} {
		script := `rm -f out; (ulimit -n $LIMIT; exec sort ` + args + `) >stdout; if test -e out; then cmp out want; else cmp stdout want; fi`
		s.expect(0, "", "LIMIT=7; "+script)
	}
	s.expect(2, "ulimit -n", `ulimit -n 4; exec sort -nm in*`)
}

func TestScriptsThatCallSort(t *testing.T) {
	for program, script := range map[string]string{
		"autoconf": `test -e configure || { echo 'AC_INIT([a],[1]) AC_PROG_AWK AC_PROG_LN_S AC_SUBST([zed]) AC_SUBST([Zed]) AC_OUTPUT' >configure.ac; autoconf; }
			rm -f config.cache; sh configure -C; cat config.cache; sed -n '/Output variables/,/confdefs/p' config.log`,
		"tzselect":         `printf '%s\n' 7 1 1 | tzselect 2>&1 | grep -v 'is now'; printf '%s\n' 1 1 | tzselect -c +4852+00220 2>&1 | grep -v 'is now'`,
		"strace-log-merge": `for pid in 7 12; do seq -f "10:00:%02g.0000$pid call" 10 $pid 59 >log.$pid; done; strace-log-merge log`,
	} {
		t.Run(program, func(t *testing.T) {
			need(t, program)
			if program == "autoconf" && !sorttest.Thorough() {
				t.Skip("making and running a configure script takes seconds")
			}
			// The report shows that the script has used this program.
			newShell(t).expect(0, "", `export LC_ALL=C; run() { `+script+`; }
				(PATH=${PATH#*:}; run) >want
				(export EMSORT_OPTIONS=--stats-file=$PWD/report; run) | diff - want
				test -s want; test -s report`)
		})
	}
}
