package table

import (
	"bytes"
	"fmt"
	"slices"

	"emsort/internal/codec"
	"emsort/internal/codec/stream"
	"emsort/internal/codec/textio"
	"emsort/internal/key/delimited"
	"emsort/internal/key/number"
)

// laterSlack is how much longer than the first input's the preamble of a later
// one may be.
const laterSlack = 4 << 10

// skipRepeatedHeader passes over the header of a later input, and its titles. An
// input without one is all rows; one with other columns is an error.
func (r *reader) skipRepeatedHeader(lead *textio.Lead) error {
	if err := r.carry.claim(r); err != nil {
		return err
	}
	h, err := r.takeTitles(lead, r.carry.room)
	if err == nil {
		err = r.readHead(&h, min(h.title+max(len(r.preamble), len(r.header))+laterSlack, len(r.carry.room)))
	}
	if err != nil {
		return err
	}
	top, repeated, err := r.repeatedHeader(h)
	if repeated && len(r.comments.Prefixes) == 0 {
		lead.Drop()
	}
	r.resume(h.text[:top], bytes.Clone(h.text[top:]))
	return err
}

// repeatedHeader returns the end of the preamble of a later input, and whether that has the header.
func (r *reader) repeatedHeader(h head) (top int, repeated bool, err error) {
	declared, top := h.declaredSeparator()
	if top > 0 && declared != r.Separator {
		return 0, false, r.errOtherSeparator(declared)
	}
	if top = max(top, h.title); r.names == nil {
		return top, false, r.checkSeparator(h, top)
	}
	if len(r.preamble) > 0 && bytes.HasPrefix(h.text[h.title:], r.preamble) {
		return h.title + len(r.preamble), true, nil
	}
	later := reading{Dialect: r.Dialect, rows: h.rows(r.Dialect, top, mostTitles+r.options.Header), width: r.checker.width}
	if r.inTitle && h.title > 0 {
		later.rows = append(head{text: h.text[:h.title], whole: true}.rows(r.Dialect, 0, 1), later.rows...)
	}
	for i, row := range later.rows {
		if r.isHeader(row.text) {
			return later.rows[i+r.repeatedRows(later.rows[i+1:])].next, true, nil
		}
		if r.resemblesHeader(row.text) {
			return 0, false, fmt.Errorf("%s:%d: the header %s differs from that of the first input, where %s",
				r.Name(), r.Lines()+int64(row.line), codec.Quote(row.text), r.listColumns())
		}
		if row.cells >= later.width && !later.isTitle(row) && row.line >= r.options.Header && row.next > h.title {
			break
		}
	}
	if len(later.rows) > 0 {
		r.env.Note(r.Name() + " does not repeat the header of the first input, so all its lines are taken for rows")
	}
	return top, false, r.checkSeparator(h, top)
}

// isHeader reports whether a row has the names of the header, but for their case and quotes.
func (l *layout) isHeader(row []byte) bool {
	cells := func(row []byte) []string {
		return l.Split(bytes.TrimLeft(bytes.TrimPrefix(row, []byte(stream.ByteOrderMark)), "# "))
	}
	return l.header != nil && slices.EqualFunc(cells(row), cells(l.header), sameName)
}

// repeatedRows counts the first rows that are in the preamble too, as a row of
// units below the header is.
func (r *reader) repeatedRows(rows []headRow) (n int) {
	kept := head{text: r.preamble, whole: true}.rows(r.Dialect, 0, r.options.Header)
	for r.options.Header > 1 && n < len(rows) && slices.ContainsFunc(kept, func(k headRow) bool { return bytes.Equal(k.text, rows[n].text) }) {
		n++
	}
	return n
}

// resemblesHeader reports whether a row, under any separator, has several cells,
// and most of them are the names of columns.
func (r *reader) resemblesHeader(row []byte) bool {
	known := map[string]bool{}
	for _, name := range r.names {
		if _, isNumber := number.Inspect([]byte(name)); !isNumber {
			known[foldName(name)] = true
		}
	}
	dialects := []delimited.Dialect{r.Dialect}
	for _, separator := range []byte(separators) {
		dialects = append(dialects, r.options.dialect(separator))
	}
	for _, d := range dialects {
		cells := d.Split(row)
		named := len(slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return !known[foldName(cell)] }))
		if len(cells) > 1 && 2*named >= len(cells) {
			return true
		}
	}
	return false
}

// checkSeparator fails if a later input evidently has another separator.
func (r *reader) checkSeparator(h head, from int) error {
	own := h.read(r.Dialect, from, Options{})
	if own.width != 1 || r.checker.width <= 1 {
		return nil
	}
	for _, separator := range []byte(separators) {
		if h.read(r.options.dialect(separator), from, Options{}).width == r.checker.width {
			return r.errOtherSeparator(separator)
		}
	}
	return nil
}

func (r *reader) errOtherSeparator(own byte) error {
	return fmt.Errorf("%s: its cells are separated by %s, unlike those of the first input", r.Name(), nameOf(r.options.dialect(own)))
}
