// Package textio has what the formats with an element on each line share: a
// cursor over whole lines, the lines that are not data, and parsing and printing
// keys on all workers. Text is lent from the stream's chunks; only a line that spans
// two is copied.
package textio

import (
	"bytes"
	"io"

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

// AnyEnd is that of lists of keys and of tables.
var AnyEnd = Ends{Terminator: '\n', CR: true}

// AnyEndSize returns the size of the AnyEnd that text starts with, or 0 if
// that depends on what follows text.
func AnyEndSize(text []byte) int {
	switch {
	case text[0] == '\n':
		return 1
	case len(text) == 1:
		return 0
	case text[1] == '\n':
		return 2
	}
	return 1
}

// Count returns the line ends in text.
func (e Ends) Count(text []byte) int {
	count := bytes.Count(text, []byte{e.Terminator})
	if e.CR && bytes.IndexByte(text, '\r') >= 0 {
		count += bytes.Count(text, []byte("\r")) - bytes.Count(text, []byte("\r\n"))
	}
	return count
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

// After returns the end of the line that holds byte at, or else that of text.
func (e Ends) After(text []byte, at int) int {
	if _, size := e.Cut(text[min(at, len(text)):]); size > 0 {
		return at + size
	}
	return len(text)
}

// Measure reads on to the end of a line that is too long, but not for ever. It returns
// how much of it has come, and whether that is all.
func (e Ends) Measure(in *stream.Stream) (length int64, ended bool) {
	const lookAhead = 64 << 20
	for length < lookAhead {
		data, err := in.Peek()
		if i := e.index(data); i >= 0 || err != nil {
			return length + int64(max(i, 0)), err == nil || err == io.EOF
		}
		length += int64(len(data))
		in.Skip(len(data))
	}
	return length, false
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
