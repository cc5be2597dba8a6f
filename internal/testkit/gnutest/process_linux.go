package gnutest

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// Link builds the command of the current directory at path, as the Makefile links it.
func Link(t *testing.T, path string) {
	if testing.Short() || runtime.GOARCH != "amd64" && runtime.GOARCH != "arm64" {
		t.Skip("not with -short, or without an entry point for this processor")
	}
	build := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w -linkmode=internal -E=emsort/internal/inherit.entry", "-o", path)
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
}

// OpenTerminal returns the two ends of a pseudo-terminal.
func OpenTerminal(t *testing.T) (screen, tty *os.File) {
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Skip("no pseudo-terminals:", err)
	}
	t.Cleanup(func() { _ = screen.Close() })
	n, err := unix.IoctlGetInt(int(screen.Fd()), unix.TIOCGPTN)
	if err == nil {
		err = unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0)
	}
	if err == nil {
		tty, err = os.OpenFile(fmt.Sprint("/dev/pts/", n), os.O_RDWR|unix.O_NOCTTY, 0)
	}
	if err != nil {
		t.Fatal(err)
	}
	return screen, tty
}

// A scenario is a bash script in which $SORT is the program. It starts in a
// directory that holds f, with two lines out of order, and an empty tmp.
type scenario struct {
	name, script string
	// shows is some of what it prints with GNU sort, as proof that it has worked.
	shows string
	// typed, if set, makes the standard input a terminal on which that was typed.
	typed string
	// needs is a command that fails where the scenario cannot be played.
	needs string
	// onlyDropIn is set where emsort is documented to differ.
	onlyDropIn bool
}

const (
	// The program's messages have their own words, so only their presence counts.
	prologue = `exec 2>/dev/null; ulimit -c 0; mkdir tmp; printf 'b\na\n' >f
		try() { local said; { said=$("$@" 2>&1 >&9); } 9>&1; echo "status $?${said:+ and a message}" >&8; }; exec 8>&1
	`
	epilogue = `
		echo "ended with $?"; find . -mindepth 1 -printf '%p %y %m %n %u %l\n' | sort; find . -type f | sort | xargs cksum`
)

// CompareProcesses plays each scenario with GNU sort and with a command, and
// compares what their callers see: output, status, whether there was a message,
// and every file. A command with arguments is taken to be emsort.
func CompareProcesses(t *testing.T, command ...string) {
	gnu := Sort(t)
	for _, s := range scenarios {
		if s.onlyDropIn && len(command) > 1 {
			continue
		}
		t.Run(s.name, func(t *testing.T) {
			if out, err := s.run(t, gnu, s.needs); err != nil {
				t.Skipf("%s: %v: %s", s.needs, err, out)
			}
			want, err := s.run(t, gnu, prologue+s.script+epilogue)
			if err != nil || !strings.Contains(want, s.shows) {
				t.Fatalf("GNU sort gives %v and\n%s", err, want)
			}
			if got, err := s.run(t, strings.Join(command, " "), prologue+s.script+epilogue); err != nil || got != want {
				t.Errorf("%s\ngives %v and\n%s\nwhere GNU sort gives\n%s", s.script, err, got, want)
			}
		})
	}
}

func (s scenario) run(t *testing.T, sort, script string) (output string, err error) {
	if script == "" {
		return "", nil
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, "env", "--default-signal", "bash", "-c", script)
	cmd.Dir = t.TempDir()
	cmd.Env = append(os.Environ(), "LC_ALL=C", "SORT="+sort, "TMPDIR=tmp")
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	out, err := os.Create(filepath.Join(t.TempDir(), "output"))
	if err != nil {
		return "", err
	}
	defer func() { _ = out.Close() }()
	cmd.Stdout, cmd.Stderr = out, out
	if s.typed != "" {
		screen, tty := OpenTerminal(t)
		defer func() { _ = tty.Close() }()
		if _, err := screen.WriteString(s.typed); err != nil {
			return "", err
		}
		cmd.Stdin = tty
	}
	if err = cmd.Run(); cmd.Process != nil {
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) // what the script has left running
	}
	text, unread := os.ReadFile(out.Name())
	return string(text), cmp.Or(err, unread)
}
