package table

import (
	"bytes"
	"fmt"
	"io"

	"emsort/internal/codec"
	"emsort/internal/codec/textio"
	"emsort/internal/kernel/ram"
	"emsort/internal/key/delimited"
)

// A reader yields the rows of one input. Workers convert most of them straight
// from the stream's chunks; one that they stop at goes through the carry.
type reader struct {
	*table
	textio.Position
	// start is the offset of the first row.
	start   int64
	failure error
	// pending is what is left of the element in the carry, or evicted from there.
	pending []byte
	evicted int
	// titles counts the lines of # above the header.
	titles int
	// reach is how much text the next conversion is given. It follows how far the last
	// one got, so that little is done in vain where many rows need care.
	reach int
	// lastRow is the front of the last row that was kept, of those that hold anything.
	lastRow []byte

	// lastText is the rows of the last Read, unless that was of pending.
	// lastLines is the line ends before them.
	lastText  []byte
	lastLines int64
}

func (r *reader) Name() string         { return r.Stream().Name() }
func (r *reader) Close() error         { return r.Stream().Close() }
func (r *reader) Layout() codec.Layout { return codec.Layout{Format: codec.Text, Quoted: true} }

func (r *reader) Read(dst ram.Batch) (int, error) { return r.read(dst, true) }

func (r *reader) Unaligned() ram.Source { return unaligned{r} }

type unaligned struct{ *reader }

func (u unaligned) Read(dst ram.Batch) (int, error) { return u.read(dst, false) }

func (r *reader) read(dst []byte, aligned bool) (int, error) {
	for len(r.pending) == 0 && r.failure == nil {
		var n int
		n, r.failure = r.advance(dst)
		if n > 0 {
			return n, nil
		}
	}
	if r.failure != nil {
		return 0, r.failure
	}
	if aligned && len(r.pending) > len(dst) {
		return 0, io.ErrShortBuffer
	}
	n := copy(dst, r.pending)
	r.pending = r.pending[n:]
	if len(r.pending) == 0 {
		r.carry.evicted -= r.evicted
		r.pending, r.evicted = nil, 0
	}
	return n, nil
}

// leastReach is the least of reach.
const leastReach = 4 << 10

// advance consumes at least one row. It writes elements to dst, or leaves one
// pending, or drops rows.
func (r *reader) advance(dst []byte) (written int, err error) {
	text, err := r.Stream().Peek()
	if err == io.EOF {
		return 0, r.end()
	} else if err != nil {
		return 0, err
	}
	text = text[:min(len(text), len(dst), max(r.reach, leastReach))]
	p := r.convertShares(dst, text)
	r.reach = max(4*p.read, r.reach/2)
	r.lastText, r.lastLines = text[:p.read], r.Lines()
	if p.read == 0 {
		return 0, r.takeRow()
	}
	r.Stream().Skip(p.read)
	r.Count(p.lines)
	r.dropped += int64(p.dropped)
	r.env.Stats.CountInput(p.rows)
	r.remember(dst[:p.written])
	return p.written, nil
}

// end returns io.EOF, unless the values leave the order in doubt.
func (r *reader) end() error {
	r.noteTotal()
	for _, column := range r.checker.columns {
		if err := column.learner.Finish(r.env.Note); err != nil {
			return err
		}
	}
	return io.EOF
}

// convertShares is convert on all workers. Each share starts at a guess, which is
// proved right when the share before it ends there; the others are thrown away.
func (r *reader) convertShares(dst, text []byte) (sum progress) {
	if r.divider.Count(len(text)) == 1 {
		return r.checker.convert(dst, text)
	}
	shares, _ := r.divider.Do(text, 0, func(from, to int, p *progress) int {
		*p = r.checker.convert(dst[from:to], text[from:])
		return from + p.read
	})
	for _, s := range shares {
		if sum.written < s.From {
			copy(dst[sum.written:], dst[s.From:][:s.Result.written])
		}
		sum = sum.plus(s.Result)
	}
	return sum
}

// takeRow consumes the next row, whatever it is, and leaves it pending if it is good.
func (r *reader) takeRow() error {
	if r.comments.AreNext(r.Stream()) {
		return r.comments.Take(&r.Position)
	}
	row, cells, lineEnd, err := r.gatherRow()
	if err != nil {
		return err
	}
	switch r.judge(row, cells) {
	case blank:
	case foreign:
		if r.repeated++; r.repeated == 1 {
			r.firstRepeated = r.whereSoon()
		}
	case bad:
		if !r.checker.skipBad {
			return r.errBad(row, cells)
		}
		if !r.checker.dropBad {
			r.checker.dropBad, r.firstDropped = true, r.Where()
		}
		r.dropped++
	case novel:
		err = r.learn(row, cells)
		fallthrough
	case good:
		r.remember(row)
		r.pending = append(row, lineEnd...) //nolint:gocritic // the row is the front of the carry
		r.pending[len(r.pending)-1] = delimited.Terminator
		r.env.Stats.CountInput(1)
	}
	r.Count(1 + lineEnds.Count(row))
	return err
}

// gatherRow moves the next row from the stream to the carry.
func (r *reader) gatherRow() (row []byte, cells int, lineEnd string, err error) {
	if err := r.carry.claim(r); err != nil {
		return nil, 0, "", err
	}
	const step = 4 << 10 // so that little is copied beyond a short row
	row = r.carry.room[:0]
	var s delimited.Scan
	end := delimited.OutOfText
	for end == delimited.OutOfText && len(row) < r.checker.longest {
		data, err := r.Stream().Peek()
		if err == io.EOF {
			break
		} else if err != nil {
			return nil, 0, "", err
		}
		before := len(row)
		row = append(row, data[:min(len(data), step, r.checker.longest-before)]...)
		end = r.ScanRow(row, &s)
		row = row[:s.At]
		r.Stream().Skip(s.At - before)
	}
	switch at := bytes.IndexByte(row, delimited.Terminator); {
	case at >= 0:
		return nil, 0, "", r.errNUL(row[:at])
	case end == delimited.AtStrayText:
		return nil, 0, "", r.errStray(row)
	case lineEnds.Count(row) > 0 && !s.InQuotes() && r.checker.joinsRows(row):
		return nil, 0, "", r.errJoined(row)
	case end == delimited.OutOfText && s.InQuotes() && len(row) < r.checker.longest:
		return nil, 0, "", &codec.OpenEnd{Err: r.errUnclosed(row, r.From(row, s.Separators), "never closes")}
	case end == delimited.OutOfText && s.InQuotes():
		return nil, 0, "", r.errUnclosed(row, r.From(row, s.Separators), "does not close within M/16; raise -M if the cell is that long")
	}
	lineEnd = r.lineEnd
	if end == delimited.AtLineEnd {
		lineEnd = lineEnds.Take(r.Stream())
	}
	if len(row)+len(lineEnd) > r.checker.longest {
		length := int64(len(row) + len(lineEnd) - 1)
		if end == delimited.OutOfText && len(row) == r.checker.longest {
			rest, _ := lineEnds.Measure(r.Stream())
			length = int64(len(row)) + rest + 1 // its end may be CRLF
		}
		return nil, 0, "", &codec.TooLong{Where: r.Where(), Start: codec.Quote(row), Length: length, AtLeast: true}
	}
	return row, s.Separators + 1, lineEnd, nil
}

// learn takes in what a novel row shows, so that others like it are ordinary.
func (r *reader) learn(row []byte, cells int) error {
	c := &r.checker
	if cells < c.width && !c.allowHash && hashTitles.Start(row) {
		c.allowHash = true
		r.env.Note(fmt.Sprintf("%s: %s is sorted as a row; --comment '#' moves such lines to the top", r.whereSoon(), codec.Quote(row)))
	}
	if cells > c.width && !c.allowWide && c.isWide(row) {
		c.allowWide = true
		r.env.Note(fmt.Sprintf("%s: %s has %d cells, but the table has %d columns; a cell that holds the separator needs quotes",
			r.whereSoon(), codec.Quote(row), cells, c.width))
	}
	for _, column := range c.columns {
		if err := column.learner.Learn(column.check.Value(row), r.describe(row, column, textio.HurriedLimit)); err != nil {
			return err
		}
	}
	return nil
}

// Locate implements codec.Reader.
func (r *reader) Locate(i int, elem ram.Batch) (line int64, text []byte) {
	line = r.lastLines + 1
	for rest := r.lastText; len(rest) > 0; {
		var s delimited.Scan
		r.ScanRow(rest, &s)
		if r.checker.judge(rest[:s.At], s.Separators+1) == good {
			if i == 0 {
				break
			}
			i--
		}
		line += 1 + int64(lineEnds.Count(rest[:s.At]))
		rest = rest[s.At+max(textio.AnyEndSize(rest[s.At:]), 1):]
	}
	return line, delimited.WithoutCR(elem[:len(elem)-1])
}
