package table

import (
	"bytes"
	"slices"

	"emsort/internal/codec/textio"
	"emsort/internal/key/delimited"
)

// A head is the start of an input, or all of it if whole is set.
type head struct {
	text  []byte
	whole bool
	// title is the length of its first line if that is the last of the titles and
	// comments that have gone to the top already, and else 0.
	title int
	// comments are no rows, except in the title and in the first kept lines.
	comments textio.Prefixes
	kept     int
}

// from returns the part of h from an offset on, past all that stays on top.
func (h head) from(top int) head {
	return head{text: h.text[top:], whole: h.whole, comments: h.comments}
}

func (h head) isBlank() bool { return h.whole && len(bytes.Trim(h.text, blankBytes)) == 0 }

// blankBytes are those of blank lines. Ctrl-Z ends DOS files.
const blankBytes = " \t\r\n\x1a"

// A headRow is a row near the start of a table.
type headRow struct {
	text  []byte
	cells int
	// next is the offset after its line end, and line is its first line in the head.
	next, line int
	// beforeBlank says that a blank line follows.
	beforeBlank bool
}

// rows returns up to most rows from an offset on, blank ones aside. It stops at
// one that is not whole. Text after a closing quote counts as a row of no cells.
func (h head) rows(d delimited.Dialect, from, most int) (rows []headRow) {
	line := 1 + lineEnds.Count(h.text[:from])
	for at := from; at < len(h.text) && len(rows) < most; {
		if at >= h.title && line > h.kept && h.comments.Start(h.text[at:]) {
			at, line = lineEnds.After(h.text, at), line+1
			continue
		}
		var s delimited.Scan
		end := d.ScanRow(h.text[at:], &s)
		row := headRow{text: h.text[at : at+s.At], cells: s.Separators + 1, next: lineEnds.After(h.text, at+s.At), line: line}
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
		line += lineEnds.Count(h.text[at:row.next])
		at = row.next
	}
	return rows
}

// sample is rows, but leaves out those of the footer, unless they are among the first least.
func (h head) sample(d delimited.Dialect, from, least, most, footer int) []headRow {
	if !h.whole {
		footer = 0
	}
	rows := h.rows(d, from, most+footer)
	end := len(rows)
	for footer > 0 && end > 0 && len(bytes.Trim(rows[end-1].text, string([]byte{d.Separator, ' '}))) == 0 { // as in lastRows
		end--
	}
	return rows[:max(end-footer, min(least, len(rows)))]
}

// declaredSeparator reads Excel's first line, such as "sep=;", and returns its size.
func (h head) declaredSeparator() (separator byte, size int) {
	size = lineEnds.After(h.text, 0)
	line := bytes.TrimRight(h.text[:size], "\r\n")
	if len(line) > 2 && line[0] == '"' && line[len(line)-1] == '"' {
		line = line[1 : len(line)-1]
	}
	if len(line) != len("sep=;") || !bytes.EqualFold(line[:4], []byte("sep=")) || line[4] == '"' || line[4] == delimited.Terminator {
		return 0, 0
	}
	return line[4], size
}

// every reports whether all the rows pass a test.
func every(rows []headRow, test func(headRow) bool) bool {
	return !slices.ContainsFunc(rows, func(row headRow) bool { return !test(row) })
}

// haveWidth reports whether all the rows have so many cells.
func haveWidth(rows []headRow, cells int) bool {
	return every(rows, func(row headRow) bool { return row.cells == cells })
}
