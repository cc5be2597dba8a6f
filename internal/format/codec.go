// Package format turns the bytes of files into elements and back: text, hex,
// raw binary, npy, SOSD, fixed-width records and GNU sort's lines, any of them
// compressed. Key types and -r are order-preserving maps applied here, so the
// engines sort only u64 keys and byte strings, always upwards.
//
// Clean input is parsed and printed on all workers. A line that needs a note or
// an error is left to a serial path, which knows its number.
package format

import (
	"fmt"
	"slices"

	"emsort/internal/blockfile"
	"emsort/internal/ram"
	"emsort/internal/sortkey"
	"emsort/internal/temp"
)

// A Format is a value of --format.
type Format string

// The formats.
const (
	Auto Format = "auto"
	Text Format = "text"
	Hex  Format = "hex"
	Bin  Format = "bin"
	Npy  Format = "npy"
	SOSD Format = "sosd"
)

// Formats lists them all.
var Formats = []Format{Auto, Text, Hex, Bin, Npy, SOSD}

// IsText reports whether f holds a key a line.
func (f Format) IsText() bool { return f == Text || f == Hex }

// IsCounted reports whether f starts with the number of its keys.
func (f Format) IsCounted() bool { return f == Npy || f == SOSD }

// An Endian is a value of --endian.
type Endian string

// The byte orders.
const (
	Little Endian = "little"
	Big    Endian = "big"
)

// Options say what the data is. An empty KeyType or Endian is left to the input.
type Options struct {
	Format, OutputFormat  Format
	KeyType               KeyType
	Endian                Endian
	RecordSize, KeyOffset int
	// Lines is set in line mode.
	Lines *sortkey.Order

	Reverse, Unique, Stable bool
	Count, SkipBadLines     bool
	ZeroTerminated          bool
	// Header is the number of lines to copy to the top of the output.
	Header int
	// Presorted is set for -m and -c. Then ties go by input, and the elements of
	// an input come in its order.
	Presorted bool
}

// MayHaveRecords reports whether the elements can be other than bare keys.
func (o *Options) MayHaveRecords() bool { return o.Lines != nil || o.RecordSize > 0 && !o.Count }

// Terminator returns the byte that ends a line.
func (o *Options) Terminator() byte {
	if o.ZeroTerminated {
		return 0
	}
	return '\n'
}

// A Codec is the state that the readers and the writer of one run share. Only
// one of them may be in use at a time.
type Codec struct {
	Options
	Disk *blockfile.Disk
	Team *ram.Team
	// Memory is M, which limits lines and compression windows.
	Memory int64
	// Records and Long are needed if MayHaveRecords.
	Records *ram.Records
	Long    *temp.Long
	// LineBuffer holds a line that spans blocks, and HeaderBuffer the Header
	// lines. Each is LineBytes long.
	LineBuffer, HeaderBuffer []byte
	// Note receives remarks for the user.
	Note func(string)

	opened    int
	input     Format // of the first input
	tentative bool   // all inputs so far were empty
	keys      keyMap
	header    []byte
	position  int64 // the bytes of the inputs that are closed
	plain     *plainLines
	encoded   []byte // a piece of a long record
	noted     []topic
	dropped   int64
}

// keyLineLimit is the longest line in key mode, where only a mistake or a
// comment is long, unless M/16 is less.
const keyLineLimit = 256<<10 - 1

// LineBytes returns the size of a line buffer: the longest line or record, and
// its terminator.
func (o *Options) LineBytes(memory int64) int {
	if o.Lines != nil || o.Header > 0 {
		return int(memory/16) + 1
	}
	return max(int(min(memory/16, keyLineLimit)), o.RecordSize) + 1
}

// Input returns the format of the first input.
func (c *Codec) Input() Format { return c.input }

// Output returns the format to write.
func (c *Codec) Output() Format {
	switch {
	case c.OutputFormat != Auto:
		return c.OutputFormat
	case c.Count && !c.input.IsText():
		return Text
	}
	return c.input
}

// HasRecords reports whether the readers now yield records, or bare keys.
func (c *Codec) HasRecords() bool { return c.MayHaveRecords() && c.plain == nil }

// A topic is something that is noted once in a run.
type topic int

const (
	topicSkipped topic = iota
	topicZeros
	topicSOSD
)

func (c *Codec) hasNoted(t topic) bool { return slices.Contains(c.noted, t) }

func (c *Codec) noteOnce(t topic, note string) {
	if !c.hasNoted(t) {
		c.noted = append(c.noted, t)
		c.Note(note)
	}
}

// NoteDropped reports the lines that SkipBadLines has dropped, if any.
func (c *Codec) NoteDropped() {
	if c.dropped == 1 {
		c.Note("skipped 1 bad line")
	} else if c.dropped > 1 {
		c.Note(fmt.Sprintf("skipped %d bad lines", c.dropped))
	}
}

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
