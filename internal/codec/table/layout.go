package table

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"emsort/internal/codec"
	"emsort/internal/key/delimited"
	"emsort/internal/key/number"
	"emsort/internal/key/sortkey"
)

const (
	// headBytes is how much of a table its layout is found from, unless that
	// holds fewer than leastRows.
	headBytes = 64 << 10
	leastRows = 4
	// sampleRows is how many rows, blank ones aside, tell the separator.
	sampleRows = 64
	// mostTitles is the most rows above a header, blank ones aside.
	mostTitles = 20
	// listedNames is the most columns that a message lists.
	listedNames = 100
)

// separators are those that are found without -t.
const separators = ",;\t|"

// A layout is what the start of a table shows.
type layout struct {
	delimited.Dialect
	// preamble is all that stays on top, with a line end.
	preamble []byte
	// names is the cells of the header, if there is one.
	names []string
	// lineEnd is that of the first row, or LF.
	lineEnd string
}

// A headRow is a row near the start of a table.
type headRow struct {
	text  []byte
	cells int
	// next is the offset after its line end, and line is its first line.
	next, line int
	// beforeBlank says that a blank line follows.
	beforeBlank bool
}

// A head is the start of an input, or all of it if whole is set.
type head struct {
	text  []byte
	whole bool
}

// rows returns up to most rows from an offset on, blank ones aside. It stops at
// one that is not whole. Text after a closing quote counts as a row of no cells.
func (h head) rows(d delimited.Dialect, from, most int) (rows []headRow) {
	line := 1 + delimited.CountBreaks(h.text[:from])
	for at := from; at < len(h.text) && len(rows) < most; {
		var s delimited.Scan
		end := d.ScanRow(h.text[at:], &s)
		row := headRow{text: h.text[at : at+s.At], cells: s.Separators + 1, next: delimited.AfterLineEnd(h.text, at+s.At), line: line}
		if end == delimited.OutOfText && s.InQuotes() || row.next == len(h.text) && !h.whole {
			break
		}
		if end == delimited.AtStrayText {
			row.cells = 0
		}
		if !d.IsBlank(row.text) {
			rows = append(rows, row)
		} else if len(rows) > 0 {
			rows[len(rows)-1].beforeBlank = true
		}
		line += delimited.CountBreaks(h.text[at:row.next])
		at = row.next
	}
	return rows
}

// declaredSeparator reads Excel's first line, such as "sep=;", and returns its size.
func (h head) declaredSeparator() (separator byte, size int) {
	size = delimited.AfterLineEnd(h.text, 0)
	line := bytes.TrimRight(h.text[:size], "\r\n")
	if len(line) > 2 && line[0] == '"' && line[len(line)-1] == '"' {
		line = line[1 : len(line)-1]
	}
	if len(line) != len("sep=;") || !bytes.EqualFold(line[:4], []byte("sep=")) || line[4] == '"' || line[4] == delimited.Terminator {
		return 0, 0
	}
	return line[4], size
}

// A reading is the first rows under one separator.
type reading struct {
	delimited.Dialect
	rows []headRow
	// width is the usual number of cells.
	width int
	// top is how many of the rows stay on top. One of those is the header.
	top, header int
}

func (h head) read(separator byte, from int, o Options) reading {
	r := reading{Dialect: delimited.Dialect{Separator: separator}}
	r.rows = h.rows(r.Dialect, from, sampleRows+o.Header)
	count := map[int]int{}
	for _, row := range r.rows {
		count[row.cells]++
		if count[row.cells] >= count[r.width] {
			r.width = row.cells
		}
	}
	switch {
	case o.Header == 0 || len(r.rows) == 0:
	case o.Header == 1:
		r.findHeader(o)
	default:
		r.countHeader(o)
	}
	return r
}

// isTitle reports whether a row can be told from a header by its shape: it has
// one cell, perhaps with empty ones after it, or far too few, or is set apart.
func (r *reading) isTitle(row headRow) bool {
	padding := func(c rune) bool { return c == rune(r.Separator) || c == ' ' || c == '"' }
	if r.width > 1 && len(bytes.TrimFunc(r.From(row.text, 1), padding)) == 0 {
		return true
	}
	isComment := bytes.HasPrefix(row.text, []byte("#"))
	if r.width == 1 {
		return isComment && row.cells > 1
	}
	return row.cells < r.width/2 || row.cells < r.width && (row.beforeBlank || isComment)
}

// findHeader takes the first row that is no title, or else a later one with the
// names that are wanted, if only short rows come before that.
func (r *reading) findHeader(o Options) {
	near := r.rows[:min(len(r.rows), mostTitles+1)]
	r.header = slices.IndexFunc(near, func(row headRow) bool { return !r.isTitle(row) })
	if r.header < 0 || r.header > 0 && r.isAllNumbers(near[r.header]) && !r.namesKeys(near[r.header], o) {
		r.header = 0
	}
	for i := r.header; i < len(near); i++ {
		if r.namesKeys(near[i], o) && (i == r.header || !r.isAllNumbers(near[i])) {
			r.header = i
			break
		}
		if near[i].cells >= r.width && r.width > 1 && !r.isTitle(near[i]) {
			break
		}
	}
	r.top = r.header + 1
}

// countHeader takes the lines of --header=N. Their last row is the header, unless
// another has the names that are wanted.
func (r *reading) countHeader(o Options) {
	for r.top < len(r.rows) && r.rows[r.top].line <= o.Header {
		r.top++
	}
	r.top = max(r.top, 1)
	r.header = r.top - 1
	for i, row := range slices.Backward(r.rows[:r.top]) {
		if r.namesKeys(row, o) && (i == r.top-1 || !r.isTitle(row)) {
			r.header = i
			return
		}
	}
}

// laterHeader returns the line of a row below the header that has the names which
// the header lacks, or 0.
func (r *reading) laterHeader(o Options) int {
	if r.namesKeys(r.rows[r.header], o) {
		return 0
	}
	for _, row := range r.rows[r.top:min(len(r.rows), r.top+mostTitles)] {
		if r.namesKeys(row, o) && !r.isAllNumbers(row) {
			return row.line
		}
	}
	return 0
}

func (r *reading) isAllNumbers(row headRow) bool {
	return !slices.ContainsFunc(r.Split(row.text), func(cell string) bool {
		_, ok := number.Inspect([]byte(cell))
		return !ok
	})
}

// namesKeys reports whether there are keys by name, and a row has all their names.
func (r *reading) namesKeys(row headRow, o Options) bool {
	names := r.Split(row.text)
	return o.hasNames() && !slices.ContainsFunc(o.Rules.Keys, func(k sortkey.Key) bool {
		whole, mayBeWhole := k.AsName()
		return k.Spec != "" && len(matches(names, k.Name)) == 0 && (!mayBeWhole || len(matches(names, whole.Name)) == 0)
	})
}

// score is higher for a likelier separator, and 0 for one that the header lacks.
// Having the names counts above all; then come the rows that have the header's
// width, less those that do not.
func (r *reading) score(o Options) int {
	if len(r.rows) == 0 || r.rows[r.header].cells < 2 {
		return 0
	}
	span := 2 * (sampleRows + o.Header)
	score := span
	if r.namesKeys(r.rows[r.header], o) {
		score += 2 * span
	}
	for _, row := range r.rows[r.header:] {
		switch {
		case row.cells == r.rows[r.header].cells:
			score++
		case row.cells != r.width:
			score--
		}
	}
	return score
}

// bestReading finds the separator, unless -t or the first line gives it.
func (h head) bestReading(o Options) (best reading, from int, err error) {
	declared, from := h.declaredSeparator()
	switch {
	case o.Rules.Separator != sortkey.NoSeparator:
		return h.read(byte(o.Rules.Separator), from, o), from, nil
	case from > 0:
		return h.read(declared, from, o), from, nil
	}
	bestScore := 0
	for _, separator := range []byte(separators) {
		r := h.read(separator, 0, o)
		switch score := r.score(o); {
		case score > bestScore:
			best, bestScore, err = r, score, nil
		case score == bestScore && score > 0:
			err = fmt.Errorf("its cells may be separated by %s or by %s; say which with -t", nameOf(best.Separator), nameOf(separator))
		}
	}
	switch {
	case bestScore > 0:
		return best, 0, err
	case o.Header > 0:
		return h.read(delimited.Terminator, 0, o), 0, nil
	}
	return h.read(',', 0, o), 0, nil
}

// nameOf names a separator in a message.
func nameOf(separator byte) string {
	if separator == '\t' {
		return "tabs"
	}
	return fmt.Sprintf("%q", rune(separator))
}

func sameName(a, b string) bool {
	a, b = strings.TrimSpace(a), strings.TrimSpace(b)
	// To EqualFold, all bytes that are not UTF-8 are alike.
	return strings.EqualFold(a, b) && (!strings.ContainsRune(a, '\ufffd') || sameBytesButCase(a, b))
}

func sameBytesButCase(a, b string) bool {
	return slices.EqualFunc([]byte(a), []byte(b), func(x, y byte) bool { return x == y || x < 0x80 && y < 0x80 })
}

// matches returns the columns that have exactly this name, or else those that
// have it apart from case and outer blanks.
func matches(names []string, name string) []int {
	var exact, loose []int
	for i, have := range names {
		if have == name {
			exact = append(exact, i)
		} else if sameName(have, name) {
			loose = append(loose, i)
		}
	}
	if len(exact) > 0 {
		return exact
	}
	return loose
}

// column returns that of a key by name.
func (l *layout) column(k sortkey.Key) (int, error) {
	found := matches(l.names, k.Name)
	isName := k.Name != k.Spec && len(matches(l.names, k.Spec)) > 0
	switch {
	case isName:
		return 0, fmt.Errorf("%q is a column's name, and also a name with modifiers; add a colon to mean that column, or use -k; %s", k.Spec, l.listColumns())
	case len(found) == 0:
		return 0, fmt.Errorf("no column is named %q; %s", k.Name, l.listColumns())
	case len(found) > 1:
		return 0, fmt.Errorf("columns %d and %d are both named %q, so choose one with -k; %s", found[0]+1, found[1]+1, k.Name, l.listColumns())
	}
	return found[0], nil
}

func (l *layout) listColumns() string {
	var quoted []string
	for _, name := range l.names[:min(len(l.names), listedNames)] {
		quoted = append(quoted, codec.Quote([]byte(name)))
	}
	list := strings.Join(quoted, ", ")
	switch {
	case len(l.names) > listedNames:
		return fmt.Sprintf("the columns are %s, and %d more", list, len(l.names)-listedNames)
	case len(l.names) == 1:
		return "the only column is " + list + " (-t gives the separator, and --header=N the header's line)"
	}
	return "the columns are " + list
}

// foldName maps most names that are the same to one.
func foldName(name string) string { return strings.ToLower(strings.TrimSpace(name)) }
