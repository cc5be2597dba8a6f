package table

import (
	"bytes"

	"emsort/internal/codec/textio"
	"emsort/internal/kernel/ram"
	"emsort/internal/key/delimited"
)

// A writer gives elements their line ends back, in place.
type writer struct {
	*table
	textio.Printer
}

func (w *writer) Write(b ram.Batch) error {
	w.env.Stats.CountTransfers(int(ram.SizeOfWide(w.kind, w.env.Team, b).Count))
	if w.lineEnd == "\r" {
		for rest := []byte(b); len(rest) > 0; {
			rest = rest[len(w.restoreFirst(rest)):]
		}
	} else {
		shares := w.env.Team.Shares(len(b), 4*shareBytes)
		w.env.Team.Do(shares, func(_, i int) { delimited.RestoreLF(ram.Share(b, i, shares)) })
	}
	_, err := w.Out.Write(b)
	return err
}

func (w *writer) WriteCounted(b ram.Batch, counts []int64) error {
	w.env.Stats.CountTransfers(len(counts))
	return w.PrintCountedLines(w.kind, b, counts, w.restoreFirst)
}

// restoreFirst returns the first element of b, with its line end. An element does
// not tell LF from a lone CR, so the first row of the table decides between them.
func (w *writer) restoreFirst(b ram.Batch) ram.Batch {
	end := bytes.IndexByte(b, delimited.Terminator)
	b[end] = '\n'
	if w.lineEnd == "\r" && b[end-1] != '\r' {
		b[end] = '\r'
	}
	return b[:end+1]
}
