package table

import (
	"bytes"
	"fmt"
	"io"
	"slices"

	"emsort/internal/codec/textio"
)

// Leading lines that start with # are titles. There may be any number, so they go to
// the top of the output as they are read. Only the last is kept: it may be the header.

var (
	// sureTitles start no row that is data.
	sureTitles = textio.Prefixes{"##", "# ", "#\n", "#\r"}
	hashTitles = textio.Prefixes{"#"}
	blankLines = textio.Prefixes{"\n", "\r"}
)

// takeTitles takes the titles and comments at the start of an input, and the blank
// lines after them. It returns a head in room that has only the last of them.
func (r *reader) takeTitles(lead *textio.Lead, room []byte) (h head, err error) {
	h = head{text: room[:0], comments: r.comments.Prefixes}
	if r.options.ExactHeader {
		h.kept = r.options.Header
		return h, nil
	}
	last := titleCopy{text: room[: 0 : len(room)-laterSlack]}
	for titles, looked := sureTitles, false; ; {
		isComment := r.comments.AreNext(r.Stream())
		if !looked && !isComment && !titles.AreNext(r.Stream()) && hashTitles.AreNext(r.Stream()) {
			if looked = true; !r.hashesStartRows() {
				titles = hashTitles
			}
		}
		var witness io.Writer = &last
		switch {
		case isComment:
			last.reset()
		case titles.AreNext(r.Stream()):
			last.reset()
			r.titles++
		case r.Lines() > 0 && blankLines.AreNext(r.Stream()):
			witness = io.Discard
		default:
			if h.text, h.title = room[:len(last.text)], len(last.text); h.title > 0 {
				r.Count(-1) // it is counted again with the head
			}
			return h, nil
		}
		if err := lead.Take(&r.Position, witness); err != nil {
			return h, err
		}
	}
}

// noteTitles tells of those that have no header below them.
func (r *reader) noteTitles() {
	if r.titles > 0 {
		r.env.Note(fmt.Sprintf("%s: the lines of # at its start are taken for titles, and stay on top; --header=%d sorts them as rows", r.Name(), r.options.Header))
	}
}

// A titleCopy keeps a line, unless its text has no room for that.
type titleCopy struct {
	text    []byte
	tooLong bool
}

func (c *titleCopy) reset() { c.text, c.tooLong = c.text[:0], false }

func (c *titleCopy) Write(p []byte) (int, error) {
	if c.tooLong = c.tooLong || len(p) > cap(c.text)-len(c.text); c.tooLong {
		c.text = c.text[:0]
	} else {
		c.text = append(c.text, p...)
	}
	return len(p), nil
}

// hashesStartRows reports whether the lines of # that come next are rows, as those
// of colours are, or of ranks below the header "#,name".
func (r *reader) hashesStartRows() bool {
	h, o := r.peekHead(), r.options
	return r.hashRows || slices.ContainsFunc(o.separators(), func(separator byte) bool {
		lines := reading{Dialect: o.dialect(separator)}
		lines.rows = h.rows(lines.Dialect, 0, sampleRows)
		return len(lines.rows) > 1 && lines.hasHashRows(h, o)
	})
}

// hasHashRows is hashesStartRows under one separator.
func (r *reading) hasHashRows(h head, o Options) bool {
	first := r.rows[0]
	if o.hasNames() {
		return r.namesKeys(first, o) && isHashRow(r.rows[1]) && r.rows[1].cells == first.cells
	}
	if !haveWidth(r.rows, first.cells) || r.isProse(first) || first.cells == 1 && bytes.ContainsAny(h.text, separators+" ") {
		return false
	}
	if others := slices.IndexFunc(r.rows, func(row headRow) bool { return !isHashRow(row) }); others >= 0 {
		return slices.ContainsFunc(r.rows[others:], isHashRow)
	}
	return h.whole || first.cells > 1
}

func isHashRow(row headRow) bool { return hashTitles.Start(row.text) && !sureTitles.Start(row.text) }

// isProse reports whether the separators of a row are more likely blanks and commas of a sentence.
func (r *reading) isProse(row headRow) bool {
	return r.Gap > 0 || bytes.Contains(row.text, []byte{r.Separator, ' '})
}

// titleAsHeader returns the reading that has the title of h for its header, if that
// names the columns better than the header of below, which leaves the title out.
func (h head) titleAsHeader(below reading, o Options) (_ reading, ok bool) {
	if h.title == 0 || o.Header == 0 || below.isNamed(o) {
		return below, false
	}
	o.ExactHeader = true
	r, _, err := h.bestReading(0, o)
	if err != nil || len(r.rows) == 0 || r.rows[0].next != h.title {
		return below, false
	}
	title, rows := r.rows[0], r.rows[1:]
	if r.Gap > 0 && bytes.HasPrefix(title.text, []byte("# ")) && title.cells > r.width { // as NumPy writes it
		title.text, title.cells = title.text[len("# "):], title.cells-1
		r.rows[0] = title
	}
	switch {
	case r.isNamed(o):
		ok = title.cells > 1 || r.width == 1
	case title.cells < 2 || title.cells != r.width || r.isTitle(title):
	case slices.ContainsFunc(rows, r.hasNumber):
		ok = r.hasNumber(rows[0])
	default:
		ok = !r.isProse(title)
	}
	if !ok {
		return below, false
	}
	return r, true
}
