package codec

import (
	"fmt"

	"emsort/internal/budget"
)

// quoteBytes is how much of the input a message shows.
const quoteBytes = 60

// Quote returns text for a message: cut short, quoted, and with its control
// characters escaped.
func Quote(text []byte) string {
	if len(text) > quoteBytes {
		return fmt.Sprintf("%q...", text[:quoteBytes])
	}
	return fmt.Sprintf("%q", text)
}

// lineShare is how many of the longest lines or records M holds.
const lineShare = 16

// MemoryFor returns the least M for a line or record of so many bytes.
func MemoryFor(length int64) int64 { return lineShare * length }

// LongestLine returns the bytes of the longest line that a memory of M allows,
// with its terminator.
func LongestLine(memory int64) int { return int(memory/lineShare) + 1 }

// A TooLong is the error for a line that M has no room for.
type TooLong struct {
	// Where names the input and the line, and Start is the line, Quoted.
	Where, Start string
	// Length is that of the line, or if AtLeast is set of what was seen of it.
	Length  int64
	AtLeast bool
	// Halved says that a line has only M/32, beside the window of a decoder.
	Halved bool
}

// Memory returns the least M for a line of that Length, in whole MiB.
func (e *TooLong) Memory() int64 {
	m := MemoryFor(e.Length)
	if e.Halved {
		m *= 2
	}
	return (m + 1<<20 - 1) &^ (1<<20 - 1)
}

// Need says how long the line is, and which -M it needs.
func (e *TooLong) Need() string {
	least := ""
	if e.AtLeast {
		least = "at least "
	}
	return fmt.Sprintf("a line of %s%d bytes needs %s-M %s", least, e.Length, least, budget.FormatSize(e.Memory()))
}

func (e *TooLong) Error() string {
	return fmt.Sprintf("%s: %s is too long: %s", e.Where, e.Start, e.Need())
}

// An OpenEnd is the error for an input that ends within quotes. If that is a part of
// a file, it may only have been cut in the wrong place.
type OpenEnd struct{ Err error }

func (e *OpenEnd) Error() string { return e.Err.Error() }

// A Disorder is the first element that Check finds out of order.
type Disorder struct {
	Name string
	// Line is its line, or in a binary file its number from 1.
	Line int64
	Text string
}

func (d *Disorder) Error() string { return fmt.Sprintf("%s:%d: disorder: %s", d.Name, d.Line, d.Text) }
