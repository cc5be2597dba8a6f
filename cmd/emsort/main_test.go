package main

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"emsort/internal/testkit/gnutest"
	"emsort/internal/testkit/sorttest"
)

// TestMain puts this test binary on the PATH as emsort.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"emsort": main})
}

// TestScripts runs the transcripts in testdata. Beside testscript's commands,
// "exits N COMMAND" runs a shell command that must end with status N, and
// "locale NAME" sees to it that a locale is there.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "../../testdata", RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Values[ownTest{}] = env.T()
			docs, err := filepath.Abs("../../docs")
			env.Setenv("DOCS", docs)
			env.Setenv("PYTHON", numpyPython())
			env.Setenv("EMSORT_THOROUGH", os.Getenv("EMSORT_THOROUGH"))
			// Direct I/O in blocks of 4 KiB is most of the time of a sweep at a tiny M.
			env.Setenv("DIRECT", "--direct=off")
			if sorttest.Thorough() {
				env.Setenv("DIRECT", "--direct=auto")
			}
			env.Setenv("GORACE", os.Getenv("GORACE"))
			return err
		},
		Condition: func(name string) (bool, error) {
			if name != "numpy" {
				return false, errors.New("unknown condition " + name)
			}
			return numpyPython() != "", nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"locale": func(ts *testscript.TestScript, _ bool, args []string) {
				ts.Setenv("LOCPATH", gnutest.LocalePath(ts.Value(ownTest{}).(testing.TB), args[0]))
			},
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				if got := exitStatus(ts.Exec("bash", "-o", "pipefail", "-c", args[1])); strconv.Itoa(got) != args[0] {
					ts.Fatalf("the status is %d, want %s", got, args[0])
				}
			},
		},
	})
}

// ownTest is the key to a script's test.
type ownTest struct{}

var numpyPython = sync.OnceValue(func() string {
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, "-c", "import numpy").Run() == nil {
			return python
		}
	}
	return ""
})

// exitStatus returns the status as a shell would have it.
func exitStatus(err error) int {
	var exit *exec.ExitError
	if !errors.As(err, &exit) {
		return map[bool]int{true: 0, false: -1}[err == nil]
	}
	if status := exit.Sys().(syscall.WaitStatus); status.Signaled() {
		return 128 + int(status.Signal())
	}
	return exit.ExitCode()
}

// A place is a directory to run commands in.
type place struct {
	t   *testing.T
	dir string
}

func newPlace(t *testing.T) place { return place{t, t.TempDir()} }

func (p place) path(name string) string { return filepath.Join(p.dir, name) }

func (p place) write(name string, data []byte) {
	sorttest.Must(p.t, os.WriteFile(p.path(name), data, 0o644))
}

func (p place) read(name string) []byte {
	data, err := os.ReadFile(p.path(name))
	sorttest.Must(p.t, err)
	return data
}

func (p place) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Env = p.dir, append(os.Environ(), "LC_ALL=C", "TMPDIR="+p.dir)
	return cmd
}

// An outcome is how a command ended.
type outcome struct {
	status         int
	stdout, stderr string
}

func finish(cmd *exec.Cmd) outcome {
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	return outcome{exitStatus(cmd.Run()), stdout.String(), stderr.String()}
}

// shell runs a script that must end with the given status, and print what is wanted
// somewhere. It returns the standard output.
func (p place) shell(status int, want, script string) string {
	p.t.Helper()
	got := finish(p.command("bash", "-o", "pipefail", "-c", script))
	if got.status != status || !strings.Contains(got.stdout+got.stderr, want) {
		p.t.Fatalf("%s\ngave status %d, %.300q and %.600q; want %d and %q", script, got.status, got.stdout, got.stderr, status, want)
	}
	return got.stdout
}

// expectOnly checks the names in the directory.
func (p place) expectOnly(want ...string) {
	p.t.Helper()
	entries, err := os.ReadDir(p.dir)
	sorttest.Must(p.t, err)
	var got []string
	for _, e := range entries {
		got = append(got, e.Name())
	}
	if !slices.Equal(got, want) {
		p.t.Fatalf("the directory holds %q, want %q", got, want)
	}
}
