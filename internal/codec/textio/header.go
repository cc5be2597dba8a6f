package textio

import (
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
		h.dropRepeat(c)
		return nil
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

// dropRepeat leaves a failure of the stream there, for the next Peek.
func (h *Header) dropRepeat(c *Cursor) {
	for rest := h.text; len(rest) > 0; c.lines++ {
		line, size := Ends{Terminator: c.Terminator}.Cut(rest)
		if !c.skipIfNext(line) {
			break
		}
		rest = rest[size:]
	}
}

// skipIfNext passes over the next line if it equals line.
func (c *Cursor) skipIfNext(line []byte) (same bool) {
	if c.finishCRLF(); !c.in.SkipPrefix(line) {
		return false
	}
	data, err := c.in.Peek()
	if other, size := c.Cut(data[:min(len(data), 2)]); size > 0 && len(other) == 0 || err == io.EOF && len(line) > 0 {
		c.skip(data[:size])
		return true
	}
	c.in.Unread(line)
	return false
}
