package main

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/schollz/progressbar/v3"

	"emsort/internal/blockfile"
	"emsort/internal/stats"
)

const (
	barDelay = time.Second
	barTick  = 200 * time.Millisecond
)

// A console is the standard error: messages, and a progress bar below them.
type console struct {
	quiet bool

	mu               sync.Mutex
	bar              *progressbar.ProgressBar
	visible, stopped bool
}

// printable escapes all that a terminal could take for a command, or for the
// end of the line. Messages hold file names and input.
func printable(s string) string {
	var b strings.Builder
	for len(s) > 0 {
		c, n := utf8.DecodeRuneInString(s)
		if strconv.IsPrint(c) && (c != utf8.RuneError || n > 1) {
			b.WriteRune(c)
		} else {
			quoted := strconv.Quote(s[:n])
			b.WriteString(quoted[1 : len(quoted)-1])
		}
		s = s[n:]
	}
	return b.String()
}

// say prints one line.
func (c *console) say(message string) { c.print("emsort: " + printable(message) + "\n") }

func (c *console) note(message string) {
	if !c.quiet {
		c.say("note: " + message)
	}
}

func (c *console) print(text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.clearBar()
	_, _ = fmt.Fprint(os.Stderr, text)
}

func (c *console) clearBar() {
	if c.bar != nil && c.visible {
		_, _ = fmt.Fprint(os.Stderr, "\r\x1b[K")
	}
}

// A step is how far some part of the work has come. A negative total is unknown.
type step struct {
	name        string
	done, total int64
	unit        string // empty for bytes
}

// sortStep follows the input until it is read, and then the output.
func sortStep(st *stats.Run) step {
	read, size := st.InputBytes.Load(), st.InputSize.Load()
	if out := st.KeysOut.Load(); out > 0 && read >= size {
		return step{st.Phase(), out, st.KeysIn.Load(), "keys"}
	}
	return step{st.Phase(), read, size, ""}
}

// startBar shows progress, if the run lasts and the standard error is a
// terminal that the output does not go to.
func (c *console) startBar(toStdout bool, poll func() step) {
	if c.quiet || !blockfile.IsTerminal(os.Stderr) || toStdout && blockfile.IsTerminal(os.Stdout) {
		return
	}
	go func() {
		// The bar runs unseen at first, so that its rate is right when it shows.
		for start, last := time.Now(), (step{}); ; time.Sleep(barTick) {
			now := poll()
			if !c.draw(now, last, time.Since(start) >= barDelay) {
				return
			}
			last = now
		}
	}()
}

// draw reports whether the bar is still wanted.
func (c *console) draw(now, last step, visible bool) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.stopped {
		return false
	}
	if c.visible = visible; c.bar == nil || now.unit != last.unit || now.done < last.done {
		c.clearBar()
		c.bar = newBar(now, (*barWriter)(c))
	}
	if now.total >= 0 {
		// A bar that has reached its end stops drawing, but a phase can follow.
		c.bar.ChangeMax64(now.total + 1)
		now.done = min(now.done, now.total)
	}
	c.bar.Describe(now.name)
	_ = c.bar.Set64(now.done)
	return true
}

// A barWriter is written to with the console's lock held.
type barWriter console

func (w *barWriter) Write(p []byte) (int, error) {
	if !w.visible {
		return len(p), nil
	}
	return os.Stderr.Write(p)
}

func newBar(s step, w *barWriter) *progressbar.ProgressBar {
	options := []progressbar.Option{
		progressbar.OptionSetWriter(w), progressbar.OptionSetDescription(s.name), progressbar.OptionSetWidth(20),
		progressbar.OptionSetPredictTime(true), progressbar.OptionSetSpinnerChangeInterval(0),
		progressbar.OptionThrottle(barTick / 2),
	}
	if s.unit == "" {
		options = append(options, progressbar.OptionShowBytes(true), progressbar.OptionUseIECUnits(true))
	} else {
		options = append(options, progressbar.OptionShowIts(), progressbar.OptionSetItsString(s.unit))
	}
	if s.total < 0 {
		return progressbar.NewOptions64(-1, options...)
	}
	return progressbar.NewOptions64(s.total+1, options...)
}

// stopBar removes the bar for good.
func (c *console) stopBar() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.clearBar()
	c.bar, c.stopped = nil, true
}
