package main

import (
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"emsort/internal/blockfile"
	"emsort/internal/stats"
)

const (
	// barDelay keeps the bar out of runs too short to need one.
	barDelay = time.Second
	barTick  = 200 * time.Millisecond
	// barWidth keeps the longest line within 80 columns.
	barWidth = 20
	// barSteps is fine enough for rounding never to show.
	barSteps = 1 << 20
	// telling is the least part of a step whose pace says something of the rest.
	telling = 0.02

	unknown = -1
)

// A progress is how far the whole run has come.
type progress struct {
	phase string
	// part is from 0 to 1, and left the time to go. Each may be unknown.
	part   float64
	left   time.Duration
	detail string
}

// A bar spells progress as a line for the console, which keeps it below any messages.
type bar struct{ *progressbar.ProgressBar }

func newBar() bar {
	return bar{progressbar.NewOptions(barSteps,
		progressbar.OptionSetWriter(io.Discard),
		progressbar.OptionSetWidth(barWidth),
		progressbar.OptionSetTheme(progressbar.Theme{Saucer: "#", SaucerPadding: "-", BarStart: "[", BarEnd: "]"}),
		// Its estimate takes a run to have one pace, and a sort has two.
		progressbar.OptionSetPredictTime(false),
	)}
}

func (b bar) line(p progress) string {
	line := fmt.Sprintf("%-10s", p.phase)
	if p.part != unknown {
		b.Reset() // a bar that has been full would stay as it is
		b.Describe(line)
		_ = b.Set(int(p.part * barSteps)) // it fails only past the last step
		_ = b.RenderBlank()
		line = strings.TrimSpace(b.String())
	}
	if line += " " + p.detail; p.left != unknown {
		line += ", " + clock(p.left) + " left"
	}
	return line
}

// clock spells a time as m:ss or h:mm:ss, rounded up.
func clock(d time.Duration) string {
	s := int(math.Ceil(d.Seconds()))
	if s < 3600 {
		return fmt.Sprintf("%d:%02d", s/60, s%60)
	}
	return fmt.Sprintf("%d:%02d:%02d", s/3600, s/60%60, s%60)
}

// timeLeft returns what the rest of a step takes, if so much of it took so long.
func timeLeft(part float64, took time.Duration) time.Duration {
	if part < telling {
		return unknown
	}
	return time.Duration(float64(took) * (1 - part) / part)
}

func share(done, total int64) float64 { return min(float64(done)/float64(max(total, 1)), 1) }

// shortCount spells a count in at most four digits, as in 6.8M.
func shortCount(n int64) string {
	if n < 10_000 {
		return fmt.Sprint(n)
	}
	value, prefix := humanize.ComputeSI(float64(n))
	return fmt.Sprintf("%.1f%s", value, prefix)
}

// countProgress is the progress of a run that does one thing total times.
func countProgress(phase string, done, total int64, unit string, elapsed time.Duration) progress {
	part := share(done, total)
	return progress{phase, part, timeLeft(part, elapsed), fmt.Sprintf("%s of %s %s", shortCount(done), shortCount(total), unit)}
}

// A sortMeter makes one measure of a sort's two steps: reading the input, and
// then writing the output.
type sortMeter struct {
	stats *stats.Run
	// readShare holds the bits of a float64: the part of the run that reading is.
	readShare atomic.Uint64
	// readTime is when the input was last seen to grow.
	readTime  time.Duration
	readBytes int64
}

func newSortMeter(st *stats.Run) *sortMeter {
	m := &sortMeter{stats: st}
	m.setReadShare(1)
	return m
}

func (m *sortMeter) setReadShare(part float64) { m.readShare.Store(math.Float64bits(part)) }

func (m *sortMeter) read(elapsed time.Duration) progress {
	st, readShare := m.stats, math.Float64frombits(m.readShare.Load())
	read, size, written := st.InputBytes.Load(), st.InputSize.Load(), st.KeysOut.Load()
	if read != m.readBytes {
		m.readBytes, m.readTime = read, elapsed
	}
	p := progress{phase: st.Phase(), part: unknown, left: unknown}
	if written == 0 || readShare == 1 {
		rate := float64(read) / max(m.readTime, barTick).Seconds()
		p.detail = fmt.Sprintf("%s in, %s/s", humanize.IBytes(uint64(read)), humanize.IBytes(uint64(rate)))
		if size >= 0 {
			p.part = readShare * share(read, size)
			p.left = timeLeft(p.part, elapsed)
		}
		return p
	}
	total := st.KeysIn.Load()
	part := share(written, total)
	p.detail = fmt.Sprintf("%s of %s out", shortCount(written), shortCount(total))
	p.part = readShare + (1-readShare)*part
	// The output's own pace is the better guide, once it has one.
	p.left = timeLeft(part, elapsed-m.readTime)
	if p.left == unknown && size >= 0 {
		p.left = timeLeft(p.part, elapsed)
	}
	return p
}

// showProgress draws a bar until EndStatus, if the run lasts and the standard
// error is a terminal that the output does not go to.
func (a *app) showProgress(toStdout bool, poll func(elapsed time.Duration) progress) {
	if a.Quiet || !blockfile.IsTerminal(os.Stderr) || toStdout && blockfile.IsTerminal(os.Stdout) {
		return
	}
	start := time.Now()
	go func() {
		bar := newBar()
		for range time.Tick(barTick) {
			elapsed := time.Since(start)
			now := poll(elapsed)
			if elapsed >= barDelay && !a.Status(fit(bar.line(now))) {
				return
			}
		}
	}()
}

// fit cuts a line of ASCII to the terminal, since one that wraps cannot be erased.
func fit(line string) string {
	if width, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil && width > 0 {
		return line[:min(len(line), width-1)]
	}
	return line
}
