package table

import (
	"bytes"

	"emsort/internal/kernel/order"
	"emsort/internal/key/number"
)

// A checker knows which rows are ordinary. It changes only between the calls of
// convert, which all workers make at once.
type checker struct {
	*dialect
	// longest is the most bytes of a row with its line end.
	longest int
	// least is the cells that a row needs for its keys. width is those of the
	// header, or else of the first row.
	least, width int
	columns      []*numberColumn
	skipBad      bool
	// These are set once the first wide row and the first bad one have been seen.
	allowWide, dropBad bool
}

// A verdict is what is to be done with a row.
type verdict uint8

const (
	good verdict = iota
	// A novel row is good, but is the first to show something: see reader.learn.
	novel
	blank
	bad
)

// judge takes a row without its line end.
func (c *checker) judge(row []byte, cells int) verdict {
	if cells == 1 && c.isBlank(row) {
		return blank
	}
	if cells < c.least {
		return bad
	}
	result := good
	for _, column := range c.columns {
		traits, ok := number.Inspect(column.numberText(row))
		if !ok {
			return bad
		}
		if traits&^column.traits != 0 {
			result = novel
		}
	}
	if cells > c.width && !c.allowWide && c.isWide(row) {
		return novel
	}
	return result
}

// isWide reports whether a row has anything past the table's last column.
func (c *checker) isWide(row []byte) bool {
	for _, b := range c.from(row, c.width) {
		if b != c.separator && b != ' ' && b != '"' {
			return true
		}
	}
	return false
}

// progress is how far a conversion got.
type progress struct {
	read, written int
	// lines counts the line ends that were read, in quotes too.
	rows, lines, dropped int
}

func (p progress) plus(q progress) progress {
	return progress{p.read + q.read, p.written + q.written, p.rows + q.rows, p.lines + q.lines, p.dropped + q.dropped}
}

// find returns the offset of the next c in text, or the length of text.
func find(text []byte, from int, c byte) int {
	if length := bytes.IndexByte(text[from:], c); length >= 0 {
		return from + length
	}
	return len(text)
}

// convert turns the rows at the front of text into elements in dst. It stops at
// a row that does not end within the length of both, or that needs more than to
// be kept or dropped.
func (c *checker) convert(dst, text []byte) progress {
	v := conversion{checker: c, dst: dst, all: text, nextLF: -1, nextCR: -1, nextQuote: -1}
	v.text = text[:copy(dst, text)]
	v.text = v.text[:find(v.text, 0, terminator)]
	var batch rowBatch
	for most := order.Batch; ; {
		rows := c.goodRows(&batch, v.text, v.read, most)
		v.keep(rows)
		if len(rows) < most && !v.takeRow() {
			return v.progress
		}
		// What is found past a row that is not good is found in vain.
		most = min(2*len(rows)+1, order.Batch)
	}
}

// A conversion is one call of convert.
type conversion struct {
	*checker
	progress
	// dst starts as a copy of text. all may go on after text, and so tell a last
	// CR from a CRLF.
	dst, text, all []byte
	// Each of these is searched for again only once it has been passed.
	nextLF, nextCR, nextQuote int
}

// keep takes the next rows, each of which has one byte of line end after its span.
func (v *conversion) keep(rows []order.Span) {
	if len(rows) == 0 {
		return
	}
	endOf := func(row order.Span) int { return int(row>>order.SizeBits + row&order.HugeSize) }
	gap := v.read - v.written
	v.move(endOf(rows[len(rows)-1]) + 1)
	for _, row := range rows {
		v.dst[endOf(row)-gap] = terminator
	}
	v.rows += len(rows)
	v.lines += len(rows)
}

// move puts the text up to an offset in its place in dst.
func (v *conversion) move(next int) {
	if v.written < v.read { // a row was dropped
		copy(v.dst[v.written:], v.text[v.read:next])
	}
	v.written += next - v.read
	v.read = next
}

// takeRow keeps or drops the next row, or else reports false.
func (v *conversion) takeRow() bool {
	end, cells, lines := v.measureRow()
	if end == len(v.text) {
		return false
	}
	next := end + lineEndSize(v.all[end:])
	if next == end || next > len(v.text) || next-v.read > v.longest {
		return false
	}
	switch verdict := v.judge(v.text[v.read:end], cells); {
	case verdict == good:
		v.move(next)
		v.dst[v.written-1] = terminator
		v.rows++
	case verdict == blank:
	case verdict == bad && v.dropBad:
		v.dropped++
	default:
		return false
	}
	v.read = next
	v.lines += lines
	return true
}

// measureRow returns the offset of the next row's line end, or the length of the
// text if it is malformed or has none.
func (v *conversion) measureRow() (end, cells, lines int) {
	text, start := v.text, v.read
	if v.nextLF < start {
		v.nextLF = find(text, start, '\n')
	}
	if v.nextCR < start {
		v.nextCR = find(text, start, '\r')
	}
	if v.nextQuote < start {
		v.nextQuote = find(text, start, '"')
	}
	end, lines = min(v.nextLF, v.nextCR), 1
	if v.nextQuote >= end {
		return end, 1 + bytes.Count(text[start:end], []byte{v.separator}), lines
	}
	var s scan
	if v.scanRow(text[start:], &s) != atLineEnd {
		return len(text), 0, 0
	}
	if start+s.at > end {
		lines += countBreaks(text[start : start+s.at])
	}
	return start + s.at, 1 + s.separators, lines
}

const (
	// A guess tries guessLines line starts, and follows each for guessRows rows.
	guessLines, guessRows = 32, 3
	// guessBytes bounds the text that a guess looks at.
	guessBytes = 32 << 10
)

// guessRowStart returns the start of a line of text, after its first byte, or the
// length of text. Whether that line is in quotes cannot be known from here, so it
// prefers one from which rows of the table's width follow.
func (c *checker) guessRowStart(text []byte) int {
	first := afterLineEnd(text, 0)
	near := text[:min(len(text), first+guessBytes)]
	for at, tries := first, 0; at < len(near) && tries < guessLines; at, tries = afterLineEnd(near, at), tries+1 {
		if c.rowsFollow(near[at:]) {
			return at
		}
	}
	return first
}

// afterLineEnd returns the offset after the next line end, or the length of text.
func afterLineEnd(text []byte, from int) int {
	end := find(text[:find(text, from, '\n')], from, '\r')
	if end == len(text) {
		return end
	}
	return end + max(lineEndSize(text[end:]), 1)
}

func (c *checker) rowsFollow(text []byte) bool {
	for rows := range guessRows {
		var s scan
		end := c.scanRow(text, &s)
		if end == outOfText {
			return rows > 0
		}
		if end == atStrayText || s.separators+1 != c.width {
			return false
		}
		text = text[afterLineEnd(text, s.at):]
	}
	return true
}
