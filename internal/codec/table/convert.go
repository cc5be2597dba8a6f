package table

import (
	"emsort/internal/codec/textio"
	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
	"emsort/internal/key/delimited"
)

// shareBytes is the least text worth waking a worker for.
const shareBytes = 16 << 10

// progress is how far a conversion got.
type progress struct {
	read, written int
	// lines counts the line ends that were read, in quotes too.
	rows, lines, dropped int
}

func (p progress) plus(q progress) progress {
	return progress{p.read + q.read, p.written + q.written, p.rows + q.rows, p.lines + q.lines, p.dropped + q.dropped}
}

// convert turns the rows at the front of text into elements in dst. It stops at
// a row that does not end within the length of both, or that needs more than to
// be kept or dropped.
func (c *checker) convert(dst, text []byte) progress {
	v := conversion{checker: c, dst: dst, all: text, nextLF: -1, nextCR: -1, nextQuote: -1}
	v.text = text[:copy(dst, text)]
	v.text = v.text[:ascii.Find(v.text, 0, delimited.Terminator)]
	batch := rowBatches.Get().(*rowBatch)
	defer rowBatches.Put(batch)
	for most := order.Batch; ; {
		rows := c.goodRows(batch, v.text, v.read, most)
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
	gap := v.read - v.written
	v.move(endOf(rows[len(rows)-1]) + 1)
	for _, row := range rows {
		v.dst[endOf(row)-gap] = delimited.Terminator
	}
	v.rows += len(rows)
	v.lines += len(rows)
}

func endOf(row order.Span) int { return int(row>>order.SizeBits + row&order.HugeSize) }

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
	next := end + textio.AnyEndSize(v.all[end:])
	if next == end || next > len(v.text) || next-v.read > v.longest || lines > 1 && v.joinsRows(v.text[v.read:end]) {
		return false
	}
	switch verdict := v.judge(v.text[v.read:end], cells); {
	case verdict == good:
		v.move(next)
		v.dst[v.written-1] = delimited.Terminator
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
		v.nextLF = ascii.Find(text, start, '\n')
	}
	if v.nextCR < start {
		v.nextCR = ascii.Find(text, start, '\r')
	}
	if v.nextQuote < start {
		v.nextQuote = ascii.Find(text, start, '"')
	}
	end, lines = min(v.nextLF, v.nextCR), 1
	if v.nextQuote >= end || v.Quotes == delimited.None {
		if cells, ok := v.CountCells(text[start:end]); ok {
			return end, cells, lines
		}
	}
	var s delimited.Scan
	if v.ScanRow(text[start:], &s) != delimited.AtLineEnd {
		return len(text), 0, 0
	}
	if start+s.At > end {
		lines += lineEnds.Count(text[start : start+s.At])
	}
	return start + s.At, 1 + s.Separators, lines
}

const (
	// A guess tries guessLines line starts, and follows each for guessRows rows.
	guessLines, guessRows = 32, 3
	// guessBytes bounds the text that a guess looks at.
	guessBytes = 32 << 10
)

// guessRowStart returns the start of a line of text, past an offset, or the
// length of text. Whether that line is in quotes cannot be known from here, so it
// prefers one from which rows of the table's width follow.
func (c *checker) guessRowStart(text []byte, from int) int {
	first := lineEnds.After(text, from)
	near := text[:min(len(text), first+guessBytes)]
	for at, tries := first, 0; at < len(near) && tries < guessLines; at, tries = lineEnds.After(near, at), tries+1 {
		if c.rowsFollow(near[at:]) {
			return at
		}
	}
	return first
}

func (c *checker) rowsFollow(text []byte) bool {
	for rows := range guessRows {
		var s delimited.Scan
		end := c.ScanRow(text, &s)
		if end == delimited.OutOfText {
			return rows > 0
		}
		if end == delimited.AtStrayText || s.Separators+1 != c.width {
			return false
		}
		text = text[lineEnds.After(text, s.At):]
	}
	return true
}
