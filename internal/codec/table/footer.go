package table

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"emsort/internal/codec"
	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
	"emsort/internal/key/delimited"
)

// lastRows implements textio.Grammar.Last. Only its start tells which line ends of text
// are in quotes, so it goes through all the rows, and again through the last few.
func (c *checker) lastRows(text []byte, count int) int {
	text, step := c.withoutEmptyRows(text), max(count, order.Batch)
	// There are between rows from older up to newer.
	for older, newer, between := 0, 0, 0; ; {
		next, rows := c.skipRows(text, newer, step)
		if rows < step {
			start, _ := c.skipRows(text, older, between+rows-count)
			return start
		}
		older, newer, between = newer, next, step
	}
}

// withoutEmptyRows returns rows or elements up to the end of the last that holds
// anything. A spreadsheet may add rows of empty cells below its total.
func (c *checker) withoutEmptyRows(text []byte) []byte {
	end := len(text)
	for i := end - 1; i >= 0; i-- {
		switch b := text[i]; {
		case b == '\n' || b == '\r' || b == delimited.Terminator:
			end = i
		case b != c.Separator && b != ' ':
			return text[:end]
		}
	}
	return text[:0]
}

// skipRows passes over up to most rows or comments from an offset on, and counts them.
// The last may be cut short or malformed.
func (c *checker) skipRows(text []byte, at, most int) (next, rows int) {
	var batch [order.Batch]order.Span
	for rows < most && at < len(text) {
		if found := c.FindRows(batch[:min(most-rows, len(batch))], text, at, max(c.width, 2)); found > 0 {
			at, rows = endOf(batch[found-1])+1, rows+found
			continue
		}
		var s delimited.Scan
		if !c.comments.Start(text[at:]) {
			c.ScanRow(text[at:], &s)
		}
		end := lineEnds.After(text, at+s.At)
		if !c.IsBlank(bytes.TrimRight(text[at:end], "\r\n")) {
			rows++
		}
		at = end
	}
	return at, rows
}

// finishFooter implements textio.Grammar.Finish. It drops the blank lines around a
// footer. It refuses one in which a stray quote may have swallowed rows.
func (r *reader) finishFooter(text []byte) (footer []byte, ok bool) {
	from, to := len(text), len(text)
	for at := 0; at < len(text); {
		var s delimited.Scan
		end := delimited.AtLineEnd
		if !r.comments.Start(text[at:]) {
			end = r.ScanRow(text[at:], &s)
		}
		next := lineEnds.After(text, at+s.At)
		row := bytes.TrimRight(text[at:next], "\r\n")
		if lineEnds.Count(row) > 0 && (s.InQuotes() || end == delimited.AtStrayText || r.checker.joinsRows(row)) {
			return nil, false
		}
		if !r.IsBlank(row) {
			from, to = min(from, at), next
		}
		at = next
	}
	if footer = text[from:to]; len(footer) > 0 && !blankLines.Start(footer[len(footer)-1:]) {
		footer = append(footer, r.lineEnd...)
	}
	return footer, true
}

// lastBadRows returns how many rows are left, with the current one, if those are few and
// all bad. Otherwise it returns 0.
func (r *reader) lastBadRows() int {
	const few = 10
	h := r.peekHead()
	rows := h.rows(r.Dialect, 0, few)
	isBad := func(row headRow) bool { return r.checker.judgeCells(row.text, row.cells) == bad }
	if !h.whole || len(rows) == few || !r.Stream().EndsFile() || !every(rows, isBad) {
		return 0
	}
	return 1 + len(rows)
}

// totalWords are what spreadsheets and reports call their last row.
var totalWords = []string{
	"total", "totals", "grand total", "subtotal", "sum", "overall", "summe", "gesamt", "gesamtergebnis", "gesamtsumme", "insgesamt",
	"total général", "total general", "total geral", "totale", "totaal", "summa", "saldo", "razem", "итого", "всего", "合計", "総計", "合计", "总计",
}

// isTotal reports whether the first cell of a row that is not empty is one of the totalWords.
func (l *layout) isTotal(row []byte) bool {
	for _, cell := range l.Split(row) {
		if label, _, _ := strings.Cut(strings.ReplaceAll(cell, "(", ":"), ":"); strings.TrimSpace(cell) != "" {
			return slices.ContainsFunc(totalWords, func(word string) bool { return sameName(label, word) })
		}
	}
	return false
}

// remember keeps enough of the last of some elements for noteTotal.
func (r *reader) remember(elems []byte) {
	const front = 128
	if elems = r.checker.withoutEmptyRows(elems); len(elems) > 0 {
		row := elems[ascii.LastIndex(elems, delimited.Terminator)+1:]
		r.lastRow = append(r.lastRow[:0], row[:min(len(row), front)]...)
	}
}

// noteTotal tells of a last row that may be no data.
func (r *reader) noteTotal() {
	if !r.notedTotal && r.Stream().EndsFile() && r.checker.width > 1 && r.isTotal(r.lastRow) {
		r.notedTotal = true
		r.env.Note(fmt.Sprintf("%s: its last row, %s, looks like a total, but is sorted with the others; --footer %d keeps it at the bottom",
			r.Name(), codec.Quote(r.lastRow), r.options.Footer+1))
	}
}
