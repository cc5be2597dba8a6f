package format

import (
	"bytes"
	"fmt"
	"io"

	"emsort/internal/budget"
)

// lineEnds says what ends a line.
type lineEnds struct {
	end byte
	// cr lets CR and CRLF end a line too, as in key mode.
	cr bool
}

// index returns the place of the first byte that ends a line, or -1.
func (e lineEnds) index(text []byte) int {
	if !e.cr {
		return bytes.IndexByte(text, e.end)
	}
	for i, c := range text {
		if c == '\n' || c == '\r' {
			return i
		}
	}
	return -1
}

// cut returns the first line of text, and its length with its end: 0 if it has
// no end.
func (e lineEnds) cut(text []byte) (line []byte, size int) {
	i := e.index(text)
	if i < 0 {
		return nil, 0
	}
	if e.cr && text[i] == '\r' && i+1 < len(text) && text[i+1] == '\n' {
		return text[:i], i + 2
	}
	return text[:i], i + 1
}

// whole returns the front of text that is whole lines.
func (e lineEnds) whole(text []byte) []byte {
	i := len(text) - 1
	for i >= 0 && text[i] != e.end && (!e.cr || text[i] != '\r') {
		i--
	}
	return text[:i+1]
}

// after returns the end of the line that holds byte at of whole lines.
func (e lineEnds) after(text []byte, at int) int {
	if at >= len(text) {
		return len(text)
	}
	_, size := e.cut(text[at:])
	return at + size
}

// A lineReader cuts a stream into runs of whole lines, and counts them.
type lineReader struct {
	lineEnds
	reader *Reader
	src    *stream
	text   []byte // whole lines that are not consumed yet
	line   int64  // the lines consumed
	offset int64  // and their bytes
	// afterCR is set if an LF that comes next belongs to the last line.
	afterCR bool
	// carried is set while text is in the LineBuffer.
	carried bool
}

// detach moves a line that was only looked at out of the LineBuffer, if other
// Readers will run before it is consumed.
func (l *lineReader) detach() {
	if l.carried && l.reader.codec.Presorted {
		l.text, l.carried = bytes.Clone(l.text), false
	}
}

// fill makes text hold at least one line, or returns io.EOF. The last line gets
// an end if it has none. A line that spans chunks is put together in the shared
// LineBuffer, so it must be consumed before another Reader is used.
func (l *lineReader) fill() error {
	if len(l.text) > 0 {
		return nil
	}
	buf := l.reader.codec.LineBuffer
	l.carried = true
	for n := 0; ; {
		data, err := l.src.peek()
		if err == io.EOF && n > 0 {
			buf[n], l.text = l.end, buf[:n+1]
			return nil
		} else if err != nil {
			return err
		}
		if l.afterCR && data[0] == '\n' {
			l.afterCR = false
			l.src.skip(1)
			continue
		}
		if n == 0 {
			if l.text = l.whole(data); len(l.text) > 0 {
				l.take(l.text)
				l.carried = false
				return nil
			}
		}
		part, size := l.cut(data)
		if size == 0 {
			part = data
		}
		if n+len(part) >= len(buf) {
			return l.tooLong(append(buf[:n], part[:len(buf)-n]...), l.lengthFrom(int64(n)))
		}
		n += copy(buf[n:], part)
		if size > 0 {
			l.take(data[:size])
			buf[n], l.text = l.end, buf[:n+1]
			return nil
		}
		l.take(part)
	}
}

func (l *lineReader) take(data []byte) {
	l.src.skip(len(data))
	l.afterCR = l.cr && data[len(data)-1] == '\r'
}

func (l *lineReader) consume(bytes, lines int) {
	l.text, l.offset, l.line = l.text[bytes:], l.offset+int64(bytes), l.line+int64(lines)
}

// peekLine returns the next line, and the size to consume it with.
func (l *lineReader) peekLine() (line []byte, size int, err error) {
	if err := l.fill(); err != nil {
		return nil, 0, err
	}
	line, size = l.cut(l.text)
	if len(line) >= len(l.reader.codec.LineBuffer) {
		return nil, 0, l.tooLong(line, int64(len(line)))
	}
	return line, size, nil
}

// lookAhead is how much of a line that is too long is read to measure it.
const lookAhead = 64 << 20

// lengthFrom returns the length of a line of which n bytes have been taken, or
// that of its start, negated, if it goes on and on.
func (l *lineReader) lengthFrom(n int64) int64 {
	for stop := n + lookAhead; n < stop; {
		data, err := l.src.peek()
		if i := l.index(data); i >= 0 || err != nil {
			return n + int64(max(i, 0))
		}
		n += int64(len(data))
		l.src.skip(len(data))
	}
	return -n
}

func (l *lineReader) tooLong(start []byte, length int64) error {
	c, least := l.reader.codec, ""
	if length < 0 {
		length, least = -length, "at least "
	}
	if separator := listSeparator(start); c.Lines == nil && separator != "" {
		return l.fail(start, listAdvice(separator))
	}
	advice := "needs " + least + "-M " + budget.FormatSize((16*length+1<<20-1)&^(1<<20-1))
	if c.Lines == nil {
		advice = "is no key; as a line for -n it " + advice + ", and binary keys need --format bin"
	}
	return l.fail(start, fmt.Sprintf("is too long: a line of %s%d bytes %s", least, length, advice))
}

// where names the next line.
func (l *lineReader) where() string {
	before, ok := l.reader.linesBefore()
	if !ok {
		return fmt.Sprintf("%s: near byte %d", l.reader.name, l.reader.input.Start()+l.offset)
	}
	return fmt.Sprintf("%s:%d", l.reader.name, before+l.line+1)
}

func (l *lineReader) fail(line []byte, cause string) error {
	return fmt.Errorf("%s: %s %s", l.where(), Quote(line), cause)
}

// takeHeader keeps the first lines of the first input for the output. The other
// inputs lose theirs only as far as they repeat those.
func (l *lineReader) takeHeader() error {
	c := l.reader.codec
	first, repeat := len(c.header) == 0, c.header
	for range c.Header {
		line, size, err := l.peekLine()
		if err == io.EOF {
			break
		} else if err != nil {
			return err
		}
		if first {
			n := len(c.header)
			if n+len(line) >= len(c.HeaderBuffer) {
				return fmt.Errorf("%s: the header is longer than M/16; raise -M", l.where())
			}
			c.header = append(append(c.HeaderBuffer[:n], line...), l.end)
		} else if same, n := (lineEnds{end: l.end}).cut(repeat); n > 0 && bytes.Equal(line, same) {
			repeat = repeat[n:]
		} else {
			break
		}
		l.consume(size, 1)
	}
	return nil
}
