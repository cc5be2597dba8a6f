package textio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	"emsort/internal/blockfile"
	"emsort/internal/codec"
	"emsort/internal/codec/stream"
)

// A Config is what the Cursors of one run have in common.
type Config struct {
	Ends
	// Carry is where a line that spans chunks is put together. No line may be
	// longer, with its end, unless AnyLength lets it grow on the heap.
	Carry     []byte
	AnyLength bool
	// Resumable leaves a line that is too long unmeasured, so that Rest has it all.
	Resumable bool
	// Disk is that of codec.Env.
	Disk *blockfile.Disk
}

// Longest returns the most bytes that a line may take with its end.
func (c *Config) Longest() int {
	if c.AnyLength {
		return math.MaxInt
	}
	return len(c.Carry)
}

// A Cursor cuts a stream into runs of whole lines, and counts them.
type Cursor struct {
	Config
	Position
	// comments, if not nil, takes the lines that are comments.
	comments *Comments
	// text is whole lines that are not consumed yet. It is the front of the
	// stream, unless it is carried.
	text    []byte
	carried bool
	// afterCR is set if an LF that comes next belongs to the last line.
	afterCR bool
	// failure stays, because the start of the line has left the stream.
	failure error
	started []byte // that start
}

// A Lender is a codec.Reader of lines that lends them before they are copied.
type Lender interface{ Cursor() *Cursor }

// NewCursor starts at the stream's position.
func NewCursor(in *stream.Stream, config Config) *Cursor {
	return &Cursor{Config: config, Position: NewPosition(in, config.Ends, config.Disk)}
}

// Text returns at least one whole line, or an error: io.EOF at the end. The last
// line gets an end if it has none. The text may be in the Carry, so its first
// line must be consumed, or Detach called, before another Cursor is used.
func (c *Cursor) Text() ([]byte, error) {
	if len(c.text) > 0 || c.failure != nil {
		return c.text, c.failure
	}
	data, err := c.Peek(true, math.MaxInt)
	if err != nil {
		return nil, err
	}
	c.text = c.WholeWithin(data, c.Longest())
	c.carried = len(c.text) == 0
	if c.carried {
		c.text, c.failure = c.carry()
	}
	return c.text, c.failure
}

// Peek returns up to most bytes of the stream's front, but none of a comment. At
// the start of a line, it first takes the comments there.
func (c *Cursor) Peek(atLineStart bool, most int) ([]byte, error) {
	for atLineStart && c.atComment() {
		if err := c.comments.Take(&c.Position); err != nil {
			return nil, err
		}
	}
	data, err := c.peek()
	if data = data[:min(len(data), most)]; c.comments != nil {
		data = c.comments.Before(data)
	}
	return data, err
}

func (c *Cursor) atComment() bool {
	c.finishCRLF()
	return c.comments != nil && c.comments.AreNext(c.in)
}

// finishCRLF passes over the second half of one, if that is next.
func (c *Cursor) finishCRLF() {
	if c.afterCR && c.in.StartsWith("\n") {
		c.in.Skip(1)
	}
	c.afterCR = false
}

// peek is that of the stream, at a byte that is no part of the last line.
func (c *Cursor) peek() ([]byte, error) {
	c.finishCRLF()
	return c.in.Peek()
}

// skip passes over data, which is the front of the stream.
func (c *Cursor) skip(data []byte) {
	c.in.Skip(len(data))
	c.afterCR = c.CR && len(data) > 0 && data[len(data)-1] == '\r'
}

// carry puts the next line together in the Carry.
func (c *Cursor) carry() ([]byte, error) {
	start := c.in.Offset()
	line, err := c.appendLine(c.Carry[:0], c.Longest())
	if errors.Is(err, errNoRoom) {
		c.started = line
		return nil, c.TooLong(line, int64(len(line)))
	}
	if cap(line) > cap(c.Carry) {
		c.Carry = line
	}
	c.taken = c.in.Offset() - start
	return line, err
}

var errNoRoom = errors.New("no room for the line")

// appendLine moves the next line from the stream to dst, with the Terminator for
// its end. If dst would pass most bytes, it takes what fits and returns errNoRoom.
func (c *Cursor) appendLine(dst []byte, most int) ([]byte, error) {
	for before := len(dst); ; {
		data, err := c.peek()
		if err == io.EOF && len(dst) > before {
			return append(dst, c.Terminator), nil
		} else if err != nil {
			return nil, err
		}
		part, size := c.Cut(data)
		if size == 0 {
			part = data
		}
		if room := most - len(dst); len(part) >= room {
			c.in.Skip(room)
			return append(dst, part[:room]...), errNoRoom
		}
		dst = append(dst, part...)
		if size > 0 {
			c.skip(data[:size])
			return append(dst, c.Terminator), nil
		}
		c.skip(part)
	}
}

// Line returns the next line without its end, and the size to Consume it with.
func (c *Cursor) Line() (line []byte, size int, err error) {
	text, err := c.Text()
	line, size = c.Cut(text)
	return line, size, err
}

// Consume passes over the first lines of Text, which take size bytes. They stay
// readable until the next call of Text.
func (c *Cursor) Consume(size, lines int) {
	if !c.carried {
		c.skip(c.text[:size])
	}
	c.text, c.taken = c.text[size:], 0
	c.Count(lines)
}

// Detach moves a line that was only looked at out of the Carry.
func (c *Cursor) Detach() {
	if c.carried {
		c.text = bytes.Clone(c.text)
	}
}

// Rest returns the stream from the start of the line that was too long. The
// Cursor must be Resumable, and its Carry is in use until that line is read.
func (c *Cursor) Rest() *stream.Stream {
	c.in.Unread(c.started)
	return c.in
}

// TooLong returns the error for the next line, which has start at its front, and
// of which taken bytes have left the stream.
func (c *Cursor) TooLong(start []byte, taken int64) *codec.TooLong {
	e := &codec.TooLong{Where: c.Where(), Start: codec.Quote(start), Length: taken, AtLeast: true}
	if !c.Resumable {
		rest, ended := c.Measure(c.in)
		e.Length, e.AtLeast = taken+rest, !ended
	}
	return e
}

// Started returns the front of the line that was too long.
func (c *Cursor) Started() []byte { return c.started }

// Fail returns the error for the next line.
func (c *Cursor) Fail(line []byte, cause string) error {
	return fmt.Errorf("%s: %s %s", c.Where(), codec.Quote(line), cause)
}
