package table

import (
	"bytes"
	"fmt"
	"slices"

	"emsort/internal/key/delimited"
	"emsort/internal/key/sortkey"
)

// separators are those that are found without -t.
const separators = ",;\t|"

// score is higher for a likelier dialect, and 0 for one that makes a single column.
// Having the names counts above all; then come the rows that have the table's
// width, less those that do not.
func (r *reading) score(o Options) int {
	columns := r.columns(o)
	if columns < 2 {
		return 0
	}
	span := 2 * (sampleRows + o.Header)
	score := span
	if r.isNamed(o) {
		score += 2 * span
	}
	for i, row := range r.rows[r.header:] {
		switch {
		case row.cells == columns, i == 0 && r.rowNames && isQuoted(row):
			score++
		case row.cells != r.width:
			score--
		}
	}
	return score
}

// bestReading finds the separator of the rows from an offset on, unless -t or the
// first line gives it. It returns where they start.
func (h head) bestReading(from int, o Options) (best reading, start int, err error) {
	declared, size := h.declaredSeparator()
	switch from = max(from, size); {
	case o.Rules.Separator != sortkey.NoSeparator:
		return h.read(o.dialect(byte(o.Rules.Separator)), from, o), from, nil
	case size > 0:
		return h.read(o.dialect(declared), from, o), from, nil
	}
	bestScore := 0
	for _, separator := range []byte(separators) {
		r := h.read(o.dialect(separator), from, o)
		switch score := r.score(o); {
		case score > bestScore:
			best, bestScore, err = r, score, nil
		case score == bestScore && score > 0:
			err = fmt.Errorf("its cells may be separated by %s or by %s; say which with -t", nameOf(best.Dialect), nameOf(r.Dialect))
		}
	}
	switch {
	case bestScore == 0 && o.Header > 0:
		best = h.read(o.dialect(delimited.Terminator), from, o)
	case bestScore == 0:
		best = h.read(o.dialect(','), from, o)
	}
	if best.isNamed(o) && best.width > 0 { // or else most rows have text after a quote
		return best, from, err
	}
	if aligned := h.readAligned(from, o); aligned.score(o) > 0 && (aligned.isNamed(o) || bestScore == 0 && aligned.isMeant(o)) {
		return aligned, from, nil
	}
	return best, from, err
}

// readAligned returns the better reading with blanks between the cells. Where it takes
// two spaces, a cell can hold one.
func (h head) readAligned(from int, o Options) reading {
	narrow := h.read(delimited.Dialect{Separator: ' ', Quotes: o.Quotes, Gap: 1}, from, o)
	wide := h.read(delimited.Dialect{Separator: ' ', Quotes: o.Quotes, Gap: 2}, from, o)
	if wide.score(o) > narrow.score(o) {
		return wide
	}
	return narrow
}

// isMeant reports whether blanks set off columns, and are not just within the text of
// a single one: the keys need that, or most rows are padded to one shape.
func (r *reading) isMeant(o Options) bool {
	keys, rows := o.Rules.EffectiveKeys(), r.rows[r.top:]
	if slices.ContainsFunc(keys, func(k sortkey.Key) bool { return k.StartField > 0 }) {
		return true
	}
	single := reading{Dialect: o.dialect(delimited.Terminator)}
	if r.header > 0 && !o.ExactHeader || !haveWidth(rows, r.columns(o)) || every(rows, single.isAllNumbers) {
		return false
	}
	padded := 0
	for _, row := range rows {
		if row.text[0] == ' ' || bytes.Contains(row.text, []byte("  ")) {
			padded++
		}
	}
	return keys[0].Numeric && !o.hasNames() || r.rowNames && isQuoted(r.rows[r.header]) || 2*padded > len(rows)
}

// nameOf names the separator of a dialect in a message.
func nameOf(d delimited.Dialect) string {
	switch {
	case d.Gap == 1:
		return "blanks"
	case d.Gap == 2:
		return "two or more blanks"
	case d.Separator == '\t':
		return "tabs"
	}
	return fmt.Sprintf("%q", rune(d.Separator))
}
