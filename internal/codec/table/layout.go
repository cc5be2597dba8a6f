package table

import (
	"bytes"
	"slices"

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
)

// A layout is what the start of a table shows.
type layout struct {
	delimited.Dialect
	// preamble is what stays on top below the titles of #, with a line end.
	preamble []byte
	// header is the row that names the columns, if there is one, and inTitle says that
	// it is the last of those titles. names has one for each column.
	header  []byte
	inTitle bool
	names   []string
	// hashRows says that the first row starts with #.
	hashRows bool
	// lineEnd is that of the first row, or LF.
	lineEnd string
}

// A reading is the first rows in one dialect.
type reading struct {
	delimited.Dialect
	rows []headRow
	// width is the usual number of cells.
	width int
	// top is how many of the rows stay on top. One of those is the header.
	top, header int
	// rowNames says that the header has no cell for the first column, as in R.
	rowNames bool
}

func (h head) read(d delimited.Dialect, from int, o Options) reading {
	r := reading{Dialect: d, rows: h.sample(d, from, o.Header, sampleRows+o.Header, o.Footer)}
	r.width = usualWidth(r.rows)
	switch {
	case o.Header == 0 || len(r.rows) == 0:
		return r
	case o.Header == 1 && !o.ExactHeader:
		r.findHeader(o)
	default:
		r.countHeader(o)
	}
	r.findRowNames(o)
	return r
}

func usualWidth(rows []headRow) (width int) {
	count := map[int]int{}
	for _, row := range rows {
		count[row.cells]++
		if count[row.cells] >= count[width] {
			width = row.cells
		}
	}
	return width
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
	if r.top < len(r.rows) {
		r.width = usualWidth(r.rows[r.top:])
	}
	for i, row := range slices.Backward(r.rows[:r.top]) {
		if r.namesKeys(row, o) && (i == r.top-1 || !r.isTitle(row)) {
			r.header = i
			return
		}
	}
}

// findRowNames looks for a header that is a cell short because each row starts with
// its name. One of a single cell has so far passed for a title.
func (r *reading) findRowNames(o Options) {
	header := r.header
	if header > 0 && !o.ExactHeader && r.rows[header-1].cells == 1 && !r.isNamed(o) && r.hasNumber(r.rows[header]) {
		header--
	}
	names, rows := r.rows[header], r.rows[r.top-(r.header-header):]
	if len(rows) == 0 || !haveWidth(rows, names.cells+1) || hashTitles.Start(names.text) || o.hasNames() && !r.namesKeys(names, o) {
		return
	}
	// A lone name may also be a title, or stand above numbers with a decimal comma.
	isEvident := names.cells > 1 || isQuoted(names) && every(rows, isQuoted) || r.Separator == '\t' && o.hasNames()
	if !isEvident {
		return
	}
	seen, endInSeparator := map[string]bool{}, true
	for _, row := range rows {
		cells := r.Split(row.text)
		seen[cells[0]], endInSeparator = true, endInSeparator && cells[len(cells)-1] == ""
	}
	if len(seen) == len(rows) && !endInSeparator {
		r.top, r.header, r.rowNames = len(r.rows)-len(rows), header, true
	}
}

func isQuoted(row headRow) bool { return bytes.HasPrefix(row.text, []byte(`"`)) }

// columns returns how many the table has: as many as the header, unless the lines of
// --header=N are evidently none.
func (r *reading) columns(o Options) int {
	if len(r.rows) == 0 {
		return 0
	}
	switch header := r.rows[r.header]; {
	case r.rowNames:
		return header.cells + 1
	case o.ExactHeader && r.top < len(r.rows) && o.Header > 0 && !r.isNamed(o) && (r.width == 1 || r.isTitle(header)):
		return r.width
	default:
		return header.cells
	}
}

// laterHeader returns the line of a row below the header that has the names which
// the header lacks, or 0.
func (r *reading) laterHeader(o Options) int {
	if r.isNamed(o) {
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

// hasNumber reports whether some cell is a number, and not a missing one.
func (r *reading) hasNumber(row headRow) bool {
	return slices.ContainsFunc(r.Split(row.text), func(cell string) bool {
		traits, _ := number.Inspect([]byte(cell))
		return traits != 0
	})
}

// isNamed reports whether there are keys by name, and the header has them all.
func (r *reading) isNamed(o Options) bool { return len(r.rows) > 0 && r.namesKeys(r.rows[r.header], o) }

// namesKeys reports whether there are keys by name, and a row has all their names.
func (r *reading) namesKeys(row headRow, o Options) bool {
	names := r.Split(row.text)
	return o.hasNames() && !slices.ContainsFunc(o.Rules.Keys, func(k sortkey.Key) bool {
		whole, mayBeWhole := k.AsName()
		return k.Spec != "" && len(matches(names, k.Name)) == 0 && (!mayBeWhole || len(matches(names, whole.Name)) == 0)
	})
}
