package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"slices"
	"syscall"
	"time"

	"emsort/internal/stats"
)

// emsort starts every measured command line of ours.
const emsort = "emsort -q -T . --stats-file stats.json "

// ourSort starts those of our drop-in.
const ourSort = `"$BIN"/sort `

// usual is the resources that the targets are stated for.
const usual = emsort + "-M 64MiB -B 1MiB --parallel 2 "

// A sample is the cost of one run. Times are in seconds.
type sample struct {
	wall, cpu, rssMiB float64
	report            stats.Report // if it was emsort
}

func (s sample) moved() float64 { return float64(s.report.IO.BytesRead + s.report.IO.BytesWritten) }

func (s sample) temp() float64 { return float64(s.report.TempPeakBytes) }

func (l *lab) command(script string) *exec.Cmd {
	cmd := exec.CommandContext(l.ctx, "bash", "-e", "-o", "pipefail", "-c", script)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	cmd.Dir, cmd.Env = l.dir, append(os.Environ(), "LC_ALL=C", "OMP_NUM_THREADS=2", "BIN="+l.bin, "PATH="+l.bin+":"+os.Getenv("PATH"))
	return cmd
}

// shell runs a script in the scratch directory.
func (l *lab) shell(script string) error {
	_, err := l.measure(script)
	return err
}

func (l *lab) measure(script string) (s sample, err error) {
	_ = os.Remove(l.path("stats.json"))
	cmd, start := l.command(script), time.Now()
	if out, err := cmd.CombinedOutput(); err != nil {
		return s, fmt.Errorf("%s: %w: %s", script, err, out)
	}
	s.wall = time.Since(start).Seconds()
	s.cpu = (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
	s.rssMiB = float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024
	if data, missing := os.ReadFile(l.path("stats.json")); missing == nil {
		err = json.Unmarshal(data, &s.report)
	}
	return s, err
}

// warm brings a file into the page cache, so that all who use that start equal.
func (l *lab) warm(name string) error {
	f, err := os.Open(l.path(name))
	if err != nil {
		return err
	}
	_, err = io.Copy(io.Discard, f)
	return errors.Join(err, f.Close())
}

func median(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// A series is the samples of one row, one for each turn. Every figure of an empty
// one is NaN.
type series []sample

func wall(s sample) float64 { return s.wall }
func cpu(s sample) float64  { return s.cpu }
func rss(s sample) float64  { return s.rssMiB }

func (s series) values(of func(sample) float64) (values []float64) {
	for _, one := range s {
		values = append(values, of(one))
	}
	return values
}

func (s series) median(of func(sample) float64) float64 { return median(s.values(of)) }
func (s series) peakRSS() float64                       { return s.peak(rss) }

func (s series) peak(of func(sample) float64) float64 {
	if len(s) == 0 {
		return math.NaN()
	}
	return slices.Max(s.values(of))
}

// at returns the sample of a turn, or the last if the row had fewer turns.
func (s series) at(turn int) sample { return s[min(turn, len(s)-1)] }

// ratios returns the ratios to base, turn by turn.
func (s series) ratios(base series, of func(sample) float64) []float64 {
	if len(s) == 0 || len(base) == 0 {
		return nil
	}
	ratios := make([]float64, max(len(s), len(base)))
	for turn := range ratios {
		ratios[turn] = of(s.at(turn)) / of(base.at(turn))
	}
	return ratios
}

// over returns the median of those.
func (s series) over(base series, of func(sample) float64) float64 { return median(s.ratios(base, of)) }
