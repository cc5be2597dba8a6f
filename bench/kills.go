package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"emsort/internal/budget"
	"emsort/internal/testkit/sorttest"
)

const killRuns = 1000

// The ways that a run which is sent a signal may end.
const (
	keptOld  = "Stopped, with the old output"
	madeNew  = "Stopped or done, with the new output"
	leftCopy = "Stopped between link and rename: the old output, and the new one under a hidden name"
)

func (l *lab) killedRuns() error {
	if !l.section(fmt.Sprint(killRuns, " random configurations, each run whole and then sent a signal")) {
		return nil
	}
	ends := map[string]int{}
	for seed := range uint64(killRuns) {
		end, err := l.killedRun(rand.New(rand.NewPCG(seed, 0)))
		if err != nil {
			return fmt.Errorf("seed %d: %w", seed, err)
		}
		ends[end]++
	}
	header("Outcome", "Runs")
	for _, end := range []string{keptOld, madeNew, leftCopy} {
		cells(end, fmt.Sprint(ends[end]))
	}
	return nil
}

func pick[T string | syscall.Signal](rng *rand.Rand, choices ...T) T {
	return choices[rng.IntN(len(choices))]
}

// randomSort returns an input, its right output, and the flags between them.
func randomSort(rng *rand.Rand) (input, want []byte, flags string) {
	keys := sorttest.Keys(pick(rng, sorttest.Distributions()...), rng.IntN(300_000), rng.Uint64())
	sorted, order := slices.Sorted(slices.Values(keys)), pick(rng, "", "-r", "-u")
	switch order {
	case "-r":
		slices.Reverse(sorted)
	case "-u":
		sorted = slices.Compact(sorted)
	}
	format := pick(rng, "--format=bin", "--format=text", "-n")
	encode := func(keys []uint64) (data []byte) {
		if format == "--format=bin" {
			return budget.Bytes(keys)
		}
		for _, key := range keys {
			if data = fmt.Append(data, key); format == "-n" {
				data = append(data, " and a payload"...)
			}
			data = append(data, '\n')
		}
		return data
	}
	return encode(keys), encode(sorted), fmt.Sprintf("%s %s --algo=%s %s -M %dK -B %dK --parallel %d --direct=%s", format, order,
		pick(rng, engines...), pick(rng, "", "", "--textbook"), 128<<rng.IntN(7), 4<<rng.IntN(3), 1+rng.IntN(4), pick(rng, "auto", "off"))
}

// killedRun sorts a file onto itself: once to the end, and once with a signal at
// a random moment.
func (l *lab) killedRun(rng *rand.Rand) (end string, err error) {
	input, want, flags := randomSort(rng)
	attempt := func(signalAfter time.Duration) (got []byte, took time.Duration, err error) {
		cmd := l.command("exec emsort -q -T . " + flags + " -o f f")
		if err := cmp.Or(os.WriteFile(l.path("f"), input, 0o600), cmd.Start()); err != nil {
			return nil, 0, err
		}
		start := time.Now()
		if signalAfter > 0 {
			time.Sleep(signalAfter)
			_ = cmd.Process.Signal(pick(rng, syscall.SIGKILL, syscall.SIGKILL, syscall.SIGTERM))
		}
		if err := cmd.Wait(); err != nil && (signalAfter == 0 || cmd.ProcessState.Exited()) {
			return nil, 0, fmt.Errorf("%s: %w", flags, err)
		}
		took = time.Since(start)
		got, err = os.ReadFile(l.path("f"))
		return got, took, err
	}
	got, took, err := attempt(0)
	if err != nil || !bytes.Equal(got, want) {
		return "", cmp.Or(err, errors.New(flags+": the output is wrong"))
	}
	if got, _, err = attempt(1 + time.Duration(rng.Float64()*1.2*float64(took))); err != nil {
		return "", err
	}
	names, err := filepath.Glob(l.path("*"))
	if len(names) == 2 && strings.HasPrefix(filepath.Base(names[0]), ".emsort-") && bytes.Equal(got, input) {
		if hidden, _ := os.ReadFile(names[0]); bytes.Equal(hidden, want) {
			return leftCopy, os.Remove(names[0])
		}
	}
	switch {
	case len(names) != 1:
		return "", fmt.Errorf("%s: it left %q", flags, names)
	case bytes.Equal(got, want):
		return madeNew, err
	case bytes.Equal(got, input):
		return keptOld, err
	}
	return "", errors.New(flags + ": the output is neither old nor new")
}
