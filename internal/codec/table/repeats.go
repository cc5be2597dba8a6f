package table

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"emsort/internal/codec"
	"emsort/internal/codec/stream"
)

// repeats are the rows that come again where exports were joined with cat: the header
// and the titles above it, each also after a byte order mark.
type repeats struct {
	rows [][]byte
	// lengths has a bit for the length of each, modulo 64.
	lengths uint64
	// mayBeData says that the header is a single word or all numbers, as a row can be.
	mayBeData bool
}

func newRepeats(found reading, o Options) (r repeats) {
	header := found.header
	if !found.isNamed(o) { // the other lines of --header=N may be rows that are to stay on top
		header = min(header, max(slices.IndexFunc(found.rows, func(row headRow) bool { return !found.isTitle(row) }), 0))
	}
	for _, row := range found.rows[max(header-mostTitles, 0):header] {
		// A row of empty cells is kept wherever it is.
		if found.width > 1 && strings.Join(found.Split(row.text), "") != "" {
			r.add(row.text)
		}
	}
	names := found.Split(found.rows[header].text)
	r.add(found.rows[header].text)
	if separator := string(found.Separator); len(names) > 1 && !strings.ContainsAny(strings.Join(names, ""), separator+`"`) {
		r.add([]byte(strings.Join(names, separator)))
		r.add([]byte(`"` + strings.Join(names, `"`+separator+`"`) + `"`))
	}
	r.add([]byte("sep=" + string(found.Separator)))
	r.mayBeData = found.columns(o) == 1 || found.isAllNumbers(found.rows[header])
	return r
}

func (r *repeats) add(row []byte) {
	const longest = 64 << 10 // so that the copies take little of the heap
	if len(row) > longest {
		r.rows, r.lengths = append(r.rows, row), r.lengths|1<<(len(row)%64)
		return
	}
	marked := append([]byte(stream.ByteOrderMark), row...)
	r.rows = append(r.rows, marked, marked[len(stream.ByteOrderMark):])
	r.lengths |= 1<<(len(row)%64) | 1<<(len(marked)%64)
}

// has takes a row without its line end.
func (r *repeats) has(row []byte) bool {
	return r.lengths>>(uint(len(row))%64)&1 != 0 && r.includes(row)
}

func (r *repeats) includes(row []byte) bool {
	for _, repeat := range r.rows {
		if len(repeat) == len(row) && repeat[0] == row[0] && bytes.Equal(repeat, row) {
			return true
		}
	}
	return false
}

// judge is the checker's, for a row that is no comment. It also knows the header in
// any spelling, if that is no good as a row.
func (r *reader) judge(row []byte, cells int) verdict {
	c := &r.checker
	v := c.judgeCells(row, cells)
	switch isRepeat := c.repeats.has(row); {
	case isRepeat && c.repeats.mayBeData && v != bad:
		c.repeats = repeats{}
		r.env.Note(fmt.Sprintf("%s: %s is the same as the header, but may be data, and is sorted as a row", r.whereSoon(), codec.Quote(row)))
	case isRepeat, v == bad && r.isHeader(row):
		return foreign
	}
	return v
}
