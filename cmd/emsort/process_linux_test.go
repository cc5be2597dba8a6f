package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"emsort/internal/stats"
	"emsort/internal/testkit/gnutest"
	"emsort/internal/testkit/sorttest"
)

var engines = []string{"split", "merge", "dist", "pq"}

// needsPlainBuild skips what cannot run, or run quickly, under the race detector.
func needsPlainBuild(t *testing.T) {
	if testing.Short() {
		t.Skip("not with -short")
	}
}

// report reads the statistics from s.json.
func (p place) report() (r stats.Report) {
	sorttest.Must(p.t, json.Unmarshal(p.read("s.json"), &r))
	return r
}

func TestByteCountsAgreeWithTheKernel(t *testing.T) {
	t.Parallel()
	needsPlainBuild(t)
	p := newPlace(t)
	p.shell(0, "", "emsort gen --keys 4e6 in.bin")
	if finish(p.command("emsort", "--direct=on", "-c", "in.bin")).status == 2 {
		t.Skip("the filesystem has no direct I/O")
	}
	for _, algo := range engines {
		// A shell's counts include those of the children that it has waited for.
		text := p.shell(0, "", "emsort -q --algo="+algo+" -M 4M -B 64K --direct=on --stats-file s.json in.bin out.bin; cat /proc/$$/io; true")
		kernel := map[string]float64{}
		for line := range strings.Lines(text) {
			var name string
			var n float64
			_, err := fmt.Sscan(line, &name, &n)
			sorttest.Must(t, err)
			kernel[name] = n
		}
		ours := p.report().IO
		for name, n := range map[string]int64{"rchar:": ours.BytesRead, "wchar:": ours.BytesWritten, "write_bytes:": ours.BytesWritten} {
			if (name != "write_bytes:" || kernel[name] > 0) && math.Abs(kernel[name]/float64(n)-1) > 0.02 {
				t.Errorf("%s: the statistics have %d, and the kernel %s %.0f", algo, n, name, kernel[name])
			}
		}
	}
}

func TestKillLeavesTheOldOutputOrTheNew(t *testing.T) {
	needsPlainBuild(t)
	p, rng := newPlace(t), rand.New(rand.NewPCG(1, 1))
	input := []byte(p.shell(0, "", "emsort gen --keys 1e5 --dist dense | sed 's/$/,/'"))
	kills := 2
	if sorttest.Thorough() {
		kills = 8
	}
	for _, algo := range engines {
		for _, mode := range []string{"--format=text", "-n"} {
			sort := func() *exec.Cmd {
				p.write("f", input)
				return p.command("emsort", "--algo="+algo, mode, "-M256K", "-o", "f", "f")
			}
			cmd, start := sort(), time.Now()
			sorttest.Must(t, cmd.Run())
			took, sorted := time.Since(start), p.read("f")
			for range kills {
				cmd := sort()
				sorttest.Must(t, cmd.Start())
				time.Sleep(time.Duration(rng.Float64() * 1.2 * float64(took)))
				_ = cmd.Process.Kill()
				_ = cmd.Wait()
				if got := p.read("f"); !bytes.Equal(got, input) && !bytes.Equal(got, sorted) {
					t.Fatalf("%s %s: the file is neither old nor new", algo, mode)
				}
				// Between link and rename, the whole new output has a name of its own.
				if names, _ := filepath.Glob(p.path(".emsort-*")); len(names) == 1 && bytes.Equal(p.read(filepath.Base(names[0])), sorted) {
					sorttest.Must(t, os.Remove(names[0]))
				}
				p.expectOnly("f")
			}
		}
	}
}

func TestSignalsEndTheRunAndClearTheBar(t *testing.T) {
	t.Parallel()
	for i, sig := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGINT} {
		t.Run(engines[i], func(t *testing.T) {
			if t.Parallel(); signal.Ignored(sig) {
				t.Skipf("the tests were started with %v ignored", sig)
			}
			p := newPlace(t)
			p.write("out", []byte("old"))
			screen, tty := gnutest.OpenTerminal(t)
			cmd := p.command("emsort", "--algo="+engines[i], "-M64K", "-o", "out")
			cmd.Stderr = tty
			stdin, err := cmd.StdinPipe() // which stays open, so only the signal can end the run
			sorttest.Must(t, err)
			sorttest.Must(t, cmd.Start())
			sorttest.Must(t, tty.Close())
			_, err = stdin.Write(bytes.Repeat([]byte("12\n345\n"), 100_000))
			sorttest.Must(t, err)
			shown := bufio.NewReader(screen)
			_, err = shown.ReadString('/') // of the rate
			sorttest.Must(t, err)

			sorttest.Must(t, cmd.Process.Signal(sig))
			rest, _ := io.ReadAll(shown)
			_ = cmd.Wait()
			if status := cmd.ProcessState.Sys().(syscall.WaitStatus); status.Signal() != sig {
				t.Errorf("it ended with %v", cmd.ProcessState)
			}
			if !bytes.HasSuffix(rest, []byte("\r\x1b[K")) || string(p.read("out")) != "old" {
				t.Errorf("the terminal was left with %q, and the output is %q", rest, p.read("out"))
			}
			p.expectOnly("out")
		})
	}
}

func TestBinaryIsNotWrittenToATerminal(t *testing.T) {
	t.Parallel()
	_, tty := gnutest.OpenTerminal(t)
	p := newPlace(t)
	p.write("records", []byte("0123456789"))
	for advice, args := range map[string][]string{
		"--output-format text": {"gen", "--keys=1", "--format=bin"}, "records to a terminal; use -o": {"--record-size=10", "records"},
	} {
		var stderr bytes.Buffer
		cmd := p.command("emsort", args...)
		cmd.Stdout, cmd.Stderr = tty, &stderr
		if status := exitStatus(cmd.Run()); status != 2 || !strings.Contains(stderr.String(), advice) {
			t.Errorf("got %d, %q", status, stderr.String())
		}
	}
}

func TestQueueAnswersBeforeItWaits(t *testing.T) {
	t.Parallel()
	cmd := newPlace(t).command("emsort", "pq")
	stdin, err := cmd.StdinPipe()
	sorttest.Must(t, err)
	stdout, err := cmd.StdoutPipe()
	sorttest.Must(t, err)
	sorttest.Must(t, cmd.Start())
	answers := bufio.NewReader(stdout)
	for _, turn := range [][2]string{{"push 5\npush 2\npop\npo", "2\n"}, {"p\n", "5\n"}, {"pop\n", "empty\n"}} {
		_, err := io.WriteString(stdin, turn[0])
		sorttest.Must(t, err)
		if got, err := answers.ReadString('\n'); got != turn[1] {
			t.Fatalf("%q was answered with %q, %v", turn[0], got, err)
		}
	}
	sorttest.Must(t, stdin.Close())
	sorttest.Must(t, cmd.Wait())
}

func TestMemoryFollowsUlimit(t *testing.T) {
	t.Parallel()
	needsPlainBuild(t)
	p := newPlace(t)
	p.shell(0, "", "emsort gen --keys 1e6 in.bin; ulimit -v 2500000; emsort -q --stats-file s.json in.bin out.bin && emsort -c out.bin")
	if m := p.report().MemoryBytes; m > 1<<30 {
		t.Errorf("M is %d", m)
	}
	p.shell(2, "ulimit allows -M", "ulimit -v 2500000; emsort -M 3G in.bin out.bin")
	p.shell(0, "", "ulimit -v 2500000; emsort -S 3G -c out.bin")
}
