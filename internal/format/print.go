package format

import (
	"slices"

	"emsort/internal/budget"
	"emsort/internal/ram"
)

// printWide has each worker print a share into its part of the stage, and
// writes those in order.
func (w *Writer) printWide(shares int, printShare func(dst []byte, i int) []byte) error {
	w.printed = slices.Grow(w.printed[:0], shares)[:shares]
	w.codec.Team.Do(shares, func(_, i int) { w.printed[i] = printShare(ram.Share(w.stage, i, shares), i) })
	for _, text := range w.printed {
		if err := w.put(text); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) printKeys(keys ram.Words) error {
	c := w.codec
	w.count(len(keys))
	each := len(w.stage) / c.Team.Size() / c.keys.keyRoom()
	for round := range slices.Chunk(keys, each*c.Team.Size()) {
		shares := min(c.Team.Shares(len(round), min(each, 2048)), c.Team.Size())
		shares = max(shares, (len(round)+each-1)/each)
		err := w.printWide(shares, func(dst []byte, i int) []byte {
			return c.keys.printKeys(dst, ram.Share(round, i, shares), w.format == Hex, c.Terminator())
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// countWidth is the width of a count in the output of uniq -c.
const countWidth = 7

// printCounts writes each run of equal keys once it has ended.
func (w *Writer) printCounts(keys ram.Words) error {
	m, text := &w.codec.keys, w.stage[:0]
	for _, key := range keys {
		if w.run.copies > 0 && (key == w.run.key || m.canonical(key) == m.canonical(w.run.key)) {
			w.run.copies++
			continue
		}
		if w.run.copies > 0 {
			if text = w.appendRun(text); len(w.stage)-len(text) < 2*decimalRoom+m.keyRoom() {
				if err := w.put(text); err != nil {
					return err
				}
				text = text[:0]
			}
		}
		w.run.key, w.run.copies = key, 1
	}
	return w.put(text)
}

func (w *Writer) appendRun(text []byte) []byte {
	var digits [decimalRoom]byte
	n := putDecimal(digits[:], w.run.copies)
	text = append(text, "       "[:max(countWidth-n, 0)]...)
	text = append(append(text, digits[:n]...), ' ')
	n = w.codec.keys.putKey(text[len(text):cap(text)], w.run.key, w.format == Hex)
	w.count(1)
	return append(text[:len(text)+n], w.codec.Terminator())
}

// A layout says how to get a file's bytes back from a record.
type layout struct {
	// before and after count the bytes past the mark that are not the file's.
	before, after int
	restore       func([]byte) // nil if they are as in the file
	end           []byte       // what follows each
}

func (c *Codec) layout() layout {
	if c.Lines != nil {
		before, after := c.Lines.Margins()
		l := layout{before: before, after: after, end: []byte{c.Terminator()}}
		if c.Lines.FlipsLines() {
			l.restore = c.Lines.Restore
		}
		return l
	}
	start, flipped := c.fixedLayout()
	if flipped {
		return layout{before: start - fixedKeyBytes, restore: flipBytes}
	}
	return layout{before: start - fixedKeyBytes}
}

// printRecords writes runs of short records on all workers, and streams each
// long one between them. No record is smaller than what it prints.
func (w *Writer) printRecords(b ram.Words) error {
	l, workers := w.codec.layout(), w.codec.Team.Size()
	each := len(w.stage) / workers / 8
	var parts []ram.Words
	for len(b) > 0 {
		var err error
		if ram.IsLong(b) {
			b, err = b[ram.StubWords:], w.printLong(b, l)
		} else {
			size := min(each, max(len(b)/workers+w.codec.Records.Grain(), shareElements))
			for parts = parts[:0]; len(parts) < workers && len(b) > 0 && !ram.IsLong(b); {
				n, count := ram.Walk(b, size, true)
				parts, b = append(parts, b[:n]), b[n:]
				w.count(count)
			}
			err = w.printWide(len(parts), func(dst []byte, i int) []byte { return l.print(dst, parts[i]) })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (l layout) print(dst []byte, b ram.Words) []byte {
	n := 0
	for ; len(b) > 0; b = b[ram.RecordWords(b):] {
		length, mark := ram.Extent(b)
		size := copy(dst[n:], budget.Bytes(b[1:])[int(mark)+l.before:int(length)-l.after])
		if l.restore != nil {
			l.restore(dst[n : n+size])
		}
		if n += size; l.end != nil {
			dst[n] = l.end[0]
			n++
		}
	}
	return dst[:n]
}

func (w *Writer) printLong(stub ram.Words, l layout) error {
	w.count(1)
	length, mark := ram.Extent(stub)
	for at, end := mark+int64(l.before), length-int64(l.after); at < end; at += int64(len(w.stage)) {
		part := w.codec.Records.Slice(stub, at, w.stage[:min(end-at, int64(len(w.stage)))])
		if err := w.codec.Long.Err(); err != nil {
			return err
		}
		if l.restore != nil {
			l.restore(part)
		}
		if err := w.put(part); err != nil {
			return err
		}
	}
	return w.put(l.end)
}
