// Package textio has what the formats with an element on each line share: a
// cursor over whole lines, the lines that are not data, and parsing and printing
// keys on all workers. Text is lent from the stream's chunks; only a line that spans
// two is copied.
package textio

import (
	"bytes"

	"emsort/internal/budget"
	"emsort/internal/codec/stream"
	"emsort/internal/kernel/ascii"
)

// Ends says what ends a line.
type Ends struct {
	Terminator byte
	// CR lets CR and CRLF end a line too. The Terminator is then LF.
	CR bool
}

func (e Ends) isEnd(c byte) bool { return c == e.Terminator || e.CR && c == '\r' }

// Take consumes the line end that a stream is at, and returns it. A failure of
// the stream stays there for the next Peek.
func (e Ends) Take(in *stream.Stream) string {
	switch {
	case e.CR && in.StartsWith("\r\n"):
		in.Skip(len("\r\n"))
		return "\r\n"
	case e.CR && in.StartsWith("\r"):
		in.Skip(1)
		return "\r"
	}
	in.Skip(1)
	return string(e.Terminator)
}

// index returns the place of the first byte that ends a line, or -1.
func (e Ends) index(text []byte) int {
	if !e.CR {
		return bytes.IndexByte(text, e.Terminator)
	}
	for i, c := range text {
		if c == '\n' || c == '\r' {
			return i
		}
	}
	return -1
}

// Cut returns the first line of text, and its length with its end: 0 if it has
// no end.
func (e Ends) Cut(text []byte) (line []byte, size int) {
	i := e.index(text)
	if i < 0 {
		return nil, 0
	}
	if e.CR && text[i] == '\r' && i+1 < len(text) && text[i+1] == '\n' {
		return text[:i], i + 2
	}
	return text[:i], i + 1
}

// Whole returns the front of text that is whole lines.
func (e Ends) Whole(text []byte) []byte {
	end := ascii.LastIndex(text, e.Terminator) + 1
	if e.CR {
		end += ascii.LastIndex(text[end:], '\r') + 1
	}
	return text[:end]
}

// WholeWithin is Whole, but stops before a line that takes more than longest
// bytes with its end. It looks at few of the lines.
func (e Ends) WholeWithin(text []byte, longest int) []byte {
	n := 0
	for len(text)-n > longest {
		step := len(e.Whole(text[n : n+longest]))
		if step == 0 {
			return text[:n]
		}
		n += step
	}
	return text[:n+len(e.Whole(text[n:]))]
}

// After returns the end of the line that holds byte at of whole lines.
func (e Ends) After(text []byte, at int) int {
	if at >= len(text) {
		return len(text)
	}
	_, size := e.Cut(text[at:])
	return at + size
}

// Boundary returns the end of the line of a file that holds byte at.
func (e Ends) Boundary(in *stream.Stream, at int64, scratch budget.Region) (int64, error) {
	afterCR := false
	err := in.Scan(at, scratch, func(data []byte) (enough bool) {
		if afterCR {
			if data[0] == '\n' {
				at++
			}
			return true
		}
		_, size := e.Cut(data)
		if size == 0 {
			at += int64(len(data))
			return false
		}
		at += int64(size)
		afterCR = size == len(data) && data[size-1] == '\r'
		return !afterCR
	})
	return min(at, in.Size()), err
}
