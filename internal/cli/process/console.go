package process

import (
	"io"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"
)

// eraseLine takes a terminal's cursor to the start of its line, and empties that.
const eraseLine = "\r\x1b[K"

// A Console is the standard error: messages, and a status line below them.
type Console struct {
	// Quiet silences notes.
	Quiet bool

	program string
	out     io.Writer
	// signals, if set, are held from the first status line until EndStatus.
	signals *signals

	mu                  sync.Mutex
	began, shown, ended bool // of the status line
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

// Say prints one line, after the program's name.
func (c *Console) Say(message string) { c.Print(c.program + ": " + printable(message) + "\n") }

// Note says something that is no error, unless Quiet.
func (c *Console) Note(message string) {
	if !c.Quiet {
		c.Say("note: " + message)
	}
}

// Print prints text as it is, so it must hold nothing of the user's.
func (c *Console) Print(text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.eraseStatus()
	_, _ = io.WriteString(c.out, text)
}

// Status replaces the status line of a terminal, and reports whether that is
// still wanted.
func (c *Console) Status(line string) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.ended {
		if !c.began && c.signals != nil {
			c.signals.Hold()
		}
		c.began, c.shown = true, true
		_, _ = io.WriteString(c.out, eraseLine+line)
	}
	return !c.ended
}

// EndStatus removes the status line for good.
func (c *Console) EndStatus() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.eraseStatus()
	if c.began && !c.ended && c.signals != nil {
		c.signals.Release()
	}
	c.ended = true
}

func (c *Console) eraseStatus() {
	if c.shown {
		c.shown = false
		_, _ = io.WriteString(c.out, eraseLine)
	}
}
