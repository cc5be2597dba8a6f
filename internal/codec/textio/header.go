package textio

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"emsort/internal/codec"
)

// A Header is the lines of --header.
type Header struct {
	lines int
	room  []byte
	text  []byte
}

// NewHeader sets M/16 aside for so many lines, unless they are none.
func NewHeader(lines int, env codec.Env) *Header {
	h := &Header{lines: lines}
	if lines > 0 {
		h.room = env.TakeText("header", "the lines that stay on top", codec.LongestLine(env.Memory))
	}
	return h
}

// Text returns the lines, each with the Terminator for its end.
func (h *Header) Text() []byte { return h.text }

// Read keeps the first lines of the first input that has any. The other inputs
// lose theirs only as far as they repeat those. c must have lent no Text.
func (h *Header) Read(c *Cursor) error {
	if len(h.text) > 0 {
		return h.dropRepeat(c)
	}
	for range h.lines {
		text, err := c.appendLine(h.room[:len(h.text)], len(h.room))
		switch {
		case err == io.EOF:
			return nil
		case errors.Is(err, errNoRoom):
			return fmt.Errorf("%s: the header is longer than M/16; raise -M", c.Where())
		case err != nil:
			return err
		}
		h.text = text
		c.lines++
	}
	return nil
}

func (h *Header) dropRepeat(c *Cursor) error {
	for rest := h.text; len(rest) > 0; c.lines++ {
		line, size := Ends{Terminator: c.Terminator}.Cut(rest)
		if same, err := c.skipIfNext(line); !same {
			return err
		}
		rest = rest[size:]
	}
	return nil
}

// skipIfNext passes over the next line if it equals line. If not, the part that
// agreed is put back from line itself, so no buffer is needed.
func (c *Cursor) skipIfNext(line []byte) (same bool, err error) {
	for agreed := 0; ; {
		data, err := c.peek()
		if err != nil && err != io.EOF {
			return false, err
		}
		if agreed == len(line) {
			if other, size := c.Cut(data[:min(len(data), 2)]); size > 0 && len(other) == 0 {
				c.skip(data[:size])
				return true, nil
			} else if err == io.EOF && agreed > 0 {
				return true, nil
			}
		}
		n := min(len(data), len(line)-agreed)
		if n == 0 || !bytes.Equal(data[:n], line[agreed:agreed+n]) {
			c.in.Unread(line[:agreed])
			return false, nil
		}
		c.in.Skip(n)
		agreed += n
	}
}
