package table

import (
	"bytes"
	"fmt"
	"slices"

	"emsort/internal/codec"
	"emsort/internal/key/delimited"
	"emsort/internal/key/number"
)

// readHead reads on until h has size bytes, which its capacity must allow.
func (r *reader) readHead(h *head, size int) error {
	for {
		data, err := r.in.Head()
		h.whole = len(data) == 0
		if err != nil || h.whole || len(h.text) == size {
			return err
		}
		data = data[:min(len(data), size-len(h.text))]
		h.text = append(h.text, data...)
		r.in.Skip(len(data))
	}
}

// readFirstHead returns enough of the input to find its layout in.
func (r *reader) readFirstHead() (h head, err error) {
	h.text = r.head[:0]
	for size := headBytes; ; size = min(2*size, len(r.head)) {
		err := r.readHead(&h, size)
		if err != nil || h.whole || size == len(r.head) || len(h.rows(delimited.Dialect{Separator: ','}, 0, leastRows+r.options.Header)) == leastRows+r.options.Header {
			return h, err
		}
	}
}

// settle finds the layout from the first input, unless that is blank.
func (r *reader) settle() error {
	h, err := r.readFirstHead()
	if err != nil || h.whole && len(bytes.Trim(h.text, " \t\r\n\x1a")) == 0 {
		return err
	}
	if at := bytes.IndexByte(h.text, delimited.Terminator); at >= 0 {
		return r.errNUL(h.text[:at])
	}
	found, top, err := h.bestReading(r.options)
	if err != nil {
		return fmt.Errorf("%s: %w", r.Name(), err)
	}
	r.Dialect, r.lineEnd = found.Dialect, "\n"
	if len(found.rows) > 0 {
		r.lineEnd = lineEndOf(h.text[:found.rows[0].next])
	}
	if r.options.Header > 0 {
		top, err = r.takeHeader(h, found, top)
	}
	if err != nil {
		return err
	}
	r.preamble = h.text[:top:top]
	if top > 0 && h.text[top-1] != '\n' && h.text[top-1] != '\r' {
		r.preamble = append(r.preamble, r.lineEnd...)
	}
	r.resume(h.text[:top], h.text[top:])
	r.settled = true
	if len(found.rows) > 0 {
		r.checker.width = found.rows[found.header].cells
	}
	return r.settleKeys(head{h.text[top:], h.whole})
}

// lineEndOf returns the line end that text ends in, or LF.
func lineEndOf(text []byte) string {
	switch {
	case bytes.HasSuffix(text, []byte("\r\n")):
		return "\r\n"
	case bytes.HasSuffix(text, []byte("\r")):
		return "\r"
	}
	return "\n"
}

// resume goes on with rest, after what stays on top or is dropped.
func (r *reader) resume(top, rest []byte) {
	r.lines = int64(delimited.CountBreaks(top))
	r.start += int64(len(top))
	r.in.Unread(rest)
}

// takeHeader returns the end of what stays on top.
func (r *reader) takeHeader(h head, found reading, from int) (top int, err error) {
	if len(found.rows) == 0 && h.whole && len(bytes.TrimSpace(h.text[from:])) == 0 {
		return from, nil
	}
	if len(found.rows) == 0 && h.whole {
		return 0, fmt.Errorf("%s: the header opens a quote that never closes", r.Name())
	}
	if len(found.rows) == 0 || !h.whole && found.top == len(found.rows) && found.rows[found.top-1].line < r.options.Header {
		return 0, fmt.Errorf("%s: the header is longer than M/16, or opens a quote that never closes; raise -M if it is that long", r.Name())
	}
	header := found.rows[found.header]
	if header.cells == 0 {
		r.lines = int64(header.line - 1)
		return 0, r.errStray(header.text)
	}
	r.names = r.Split(header.text)
	if line := found.laterHeader(r.options); line > 0 {
		return 0, fmt.Errorf("%s: the names of --by are in line %d, below the header, where %s; --header=%[2]d makes that line the header",
			r.Name(), line, r.listColumns())
	}
	if found.header > 0 && r.options.Header == 1 {
		r.env.Note(fmt.Sprintf("%s:%d: %s is taken for the header, and the lines above it stay on top", r.Name(), header.line, codec.Quote(header.text)))
	}
	return found.rows[found.top-1].next, nil
}

// settleKeys finds the keys' columns, and how their values are written.
func (r *reader) settleKeys(data head) error {
	rows := data.rows(r.Dialect, 0, headBytes/16)
	if len(rows) > 0 {
		r.rowBytes = float64(rows[len(rows)-1].next) / float64(len(rows))
	}
	r.preferWholeNames()
	for i, c := range r.columns {
		if c.Spec != "" && r.names != nil {
			var err error
			if c.cells.First, err = r.column(c.Key); err != nil {
				return fmt.Errorf("%s: %w", r.Name(), err)
			}
		}
		r.checker.least = max(r.checker.least, c.cells.First+1)
		if i < len(r.options.Rules.Keys) {
			r.adviseOn(c, rows)
		}
		if c.check == nil {
			continue
		}
		first := make([][]byte, len(rows))
		for i, row := range rows {
			first[i] = c.check.Value(row.text)
		}
		c.check.Settle(first, r.Separator)
		r.checker.columns = append(r.checker.columns, c)
	}
	return nil
}

// laterSlack is how much longer than the first input's the preamble of a later
// one may be.
const laterSlack = 4 << 10

// skipRepeatedHeader passes over the header of a later input, and its titles. An
// input without one is all rows; one with other columns is an error.
func (r *reader) skipRepeatedHeader() error {
	if err := r.carry.claim(&r.position); err != nil {
		return err
	}
	h := head{text: r.carry.room[:0]}
	if err := r.readHead(&h, min(len(r.preamble)+laterSlack, len(r.carry.room))); err != nil {
		return err
	}
	top, err := r.repeatedHeader(h)
	r.resume(h.text[:top], bytes.Clone(h.text[top:]))
	return err
}

// repeatedHeader returns the end of the preamble of a later input.
func (r *reader) repeatedHeader(h head) (top int, err error) {
	declared, top := h.declaredSeparator()
	if top > 0 && declared != r.Separator {
		return 0, fmt.Errorf("%s: its cells are separated by %s, unlike those of the first input", r.Name(), nameOf(declared))
	}
	if r.names == nil {
		return top, r.checkSeparator(h, top)
	}
	if bytes.HasPrefix(h.text, r.preamble) {
		return len(r.preamble), nil
	}
	later := reading{Dialect: r.Dialect, rows: h.rows(r.Dialect, top, mostTitles+r.options.Header), width: len(r.names)}
	for i, row := range later.rows {
		if slices.EqualFunc(r.Split(row.text), r.names, sameName) {
			return later.rows[i+r.repeatedRows(later.rows[i+1:])].next, nil
		}
		if r.resemblesHeader(row.text) {
			return 0, fmt.Errorf("%s:%d: the header %s differs from that of the first input, where %s", r.Name(), row.line, codec.Quote(row.text), r.listColumns())
		}
		if row.cells >= later.width && !later.isTitle(row) && row.line >= r.options.Header {
			break
		}
	}
	if len(later.rows) > 0 {
		r.env.Note(r.Name() + " does not repeat the header of the first input, so all its lines are taken for rows")
	}
	return top, r.checkSeparator(h, top)
}

// repeatedRows counts the first rows that are in the preamble too, as a row of
// units below the header is.
func (r *reader) repeatedRows(rows []headRow) (n int) {
	kept := head{r.preamble, true}.rows(r.Dialect, 0, r.options.Header)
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
	for _, separator := range append([]byte(separators), r.Separator) {
		cells := delimited.Dialect{Separator: separator}.Split(row)
		named := len(slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return !known[foldName(cell)] }))
		if len(cells) > 1 && 2*named >= len(cells) {
			return true
		}
	}
	return false
}

// checkSeparator fails if a later input evidently has another separator.
func (r *reader) checkSeparator(h head, from int) error {
	own := h.read(r.Separator, from, Options{})
	if own.width != 1 || r.checker.width <= 1 {
		return nil
	}
	for _, separator := range []byte(separators) {
		if h.read(separator, from, Options{}).width == r.checker.width {
			return fmt.Errorf("%s: its cells are separated by %s, unlike those of the first input", r.Name(), nameOf(separator))
		}
	}
	return nil
}
