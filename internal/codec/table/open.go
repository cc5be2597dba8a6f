package table

import (
	"bytes"
	"fmt"
	"io"
	"slices"

	"emsort/internal/codec"
	"emsort/internal/codec/textio"
	"emsort/internal/key/delimited"
)

// readHead reads on until h has size bytes, which its capacity must allow.
func (r *reader) readHead(h *head, size int) error {
	n, _ := io.ReadFull(r.Stream(), h.text[len(h.text):size]) // a failure comes again
	rest, err := r.Stream().Head()
	h.text, h.whole = h.text[:len(h.text)+n], len(rest) == 0
	return err
}

// peekHead returns the next few rows, and leaves them unread. A failure stays in the stream.
func (r *reader) peekHead() head {
	const size = 8 << 10
	h := head{text: make([]byte, 0, size), comments: r.comments.Prefixes}
	_ = r.readHead(&h, size)
	r.Stream().Unread(h.text)
	return h
}

// goToRows reads all that is above the rows of a whole input, and has its footer held back.
func (r *reader) goToRows() error {
	lead, readTop := r.comments.Lead(), r.settle
	if r.settled {
		readTop = r.skipRepeatedHeader
	}
	if err := readTop(lead); err != nil {
		return err
	}
	if err := r.takeFirstComments(lead); err != nil {
		return err
	}
	lead.End(r.Name())
	r.holdFooter()
	return nil
}

// holdFooter must come at the first row.
func (r *reader) holdFooter() {
	r.footers.Hold(&r.Position, textio.Grammar{Last: r.checker.lastRows, Finish: r.finishFooter})
	r.start = r.Offset()
}

// takeFirstComments takes those below the header, which a merge has to know before it writes.
func (r *reader) takeFirstComments(lead *textio.Lead) error {
	for len(r.comments.Prefixes) > 0 {
		switch {
		case r.comments.AreNext(r.Stream()):
			if err := lead.Take(&r.Position, io.Discard); err != nil {
				return err
			}
		case blankLines.AreNext(r.Stream()):
			lineEnds.Take(r.Stream())
			r.Count(1)
		default:
			return nil
		}
	}
	return nil
}

// readFirstHead returns enough of the input to find its layout in.
func (r *reader) readFirstHead(lead *textio.Lead) (head, error) {
	h, err := r.takeTitles(lead, r.head)
	wanted := leastRows + r.options.Header
	for size := min(h.title+headBytes, len(r.head)); err == nil; size = min(2*size, len(r.head)) {
		err = r.readHead(&h, size)
		if h.whole || size == len(r.head) || len(h.rows(r.options.dialect(','), h.title, wanted)) == wanted {
			break
		}
	}
	return h, err
}

// settle finds the layout from the first input, unless that has neither header nor rows.
func (r *reader) settle(lead *textio.Lead) error {
	h, err := r.readFirstHead(lead)
	if err != nil {
		return err
	}
	if at := bytes.IndexByte(h.text, delimited.Terminator); at >= 0 {
		return r.errNUL(h.text[:at])
	}
	found, top, err := h.bestReading(h.title, r.options)
	found, r.inTitle = h.titleAsHeader(found, r.options)
	switch {
	case r.inTitle:
		r.titles = max(r.titles-1, 0)
	case h.from(h.title).isBlank():
		r.noteTitles()
		return nil
	case err != nil:
		return fmt.Errorf("%s: %w", r.Name(), err)
	}
	r.Dialect, r.lineEnd, r.checker.width = found.Dialect, "\n", found.columns(r.options)
	if len(found.rows) > 0 {
		r.lineEnd = lineEndOf(h.text[:found.rows[0].next])
	}
	if r.options.Header > 0 {
		if top, err = r.takeHeader(h, found, top); err != nil {
			return err
		}
	} else {
		r.noteTitles()
	}
	r.preamble = h.text[h.title:top:top]
	if top > 0 && h.text[top-1] != '\n' && h.text[top-1] != '\r' {
		r.preamble = append(r.preamble, r.lineEnd...)
	}
	lead.PlaceHeader()
	r.resume(h.text[:top], h.text[top:])
	r.settled, r.comments.LineEnd = true, r.lineEnd
	r.hashRows = r.header != nil && !r.inTitle && hashTitles.Start(r.header) || r.header == nil && hashTitles.Start(h.text[top:])
	return r.settleKeys(h.from(top))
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
	r.Count(lineEnds.Count(top))
	r.Stream().Unread(rest)
}

// takeHeader returns the end of what stays on top.
func (r *reader) takeHeader(h head, found reading, from int) (top int, err error) {
	if len(found.rows) == 0 && h.from(from).isBlank() {
		return from, nil
	}
	if len(found.rows) == 0 && h.whole {
		return 0, fmt.Errorf("%s: the header opens a quote that never closes; %s", r.whereAfter(h.text[:from]), r.quotesAdvice())
	}
	if len(found.rows) == 0 || !h.whole && found.top == len(found.rows) && found.rows[found.top-1].line < r.options.Header {
		return 0, fmt.Errorf("%s: the header is longer than M/16, or opens a quote that never closes; raise -M if it is that long; %s",
			r.whereAfter(h.text[:from]), r.quotesAdvice())
	}
	header := found.rows[found.header]
	if header.cells == 0 {
		r.Count(header.line - 1)
		return 0, r.errStray(header.text)
	}
	r.header, r.names = header.text, r.Split(header.text)
	if found.rowNames {
		r.names = slices.Insert(r.names, 0, "")
	}
	r.checker.repeats = newRepeats(found, r.options)
	if line := found.laterHeader(r.options); line > 0 {
		return 0, fmt.Errorf("%s: the names of --by are in line %d, below the header, where %s; --header=%[2]d makes that line the header",
			r.Name(), r.Lines()+int64(line), r.listColumns())
	}
	described := fmt.Sprintf("%s:%d: %s", r.Name(), r.Lines()+int64(header.line), codec.Quote(header.text))
	if r.titles > 0 || found.header > 0 && r.options.Header == 1 && !r.options.ExactHeader {
		r.env.Note(described + " is taken for the header, and the lines above it stay on top")
	}
	if found.rowNames && !isQuoted(header) {
		r.env.Note(described + " is a cell short, so the first cell of each row is taken for its name, as in R; " +
			"if it is not, choose the columns by position, with --csv --header -k")
	}
	return found.rows[found.top-1].next, nil
}

// settleKeys finds the keys' columns, and how their values are written.
func (r *reader) settleKeys(data head) error {
	rows := data.sample(r.Dialect, 0, 0, headBytes/16, r.options.Footer)
	if len(rows) > 0 {
		r.rowBytes = float64(rows[len(rows)-1].next) / float64(len(rows))
	}
	rows = slices.DeleteFunc(rows, func(row headRow) bool { return r.checker.repeats.has(row.text) })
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
			r.adviseOn(c, rows, data.whole)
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
