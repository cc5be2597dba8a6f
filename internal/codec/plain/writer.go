package plain

import (
	"errors"
	"io"
	"slices"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/decimal"
	"emsort/internal/codec/textio"
	"emsort/internal/kernel/ram"
)

// A keyCodec is the codec of the lines, but writes bare keys.
type keyCodec struct {
	codec.Codec
	shortcut *shortcut
}

func (c keyCodec) Kind() ram.Kind                { return c.shortcut.kind }
func (c keyCodec) Output() (codec.Layout, error) { return codec.Layout{Format: codec.Text}, nil }

func (c keyCodec) EncodedBytes(b ram.Batch) int64 {
	return c.shortcut.keys.PrintedBytes(b.Keys())
}

func (c keyCodec) NewWriter(w io.Writer, stage budget.Region) codec.Writer {
	s := c.shortcut
	return &writer{shortcut: s, order: s.lines.Kind(), printer: textio.Printer{Team: s.env.Team, Out: w, Stage: stage}}
}

// A writer prints keys, with the lines that were set aside in their places.
type writer struct {
	*shortcut
	order   ram.Kind
	printer textio.Printer
	started bool
	// waiting is the lines aside that are not written yet, in order.
	waiting []ram.Batch
	// last is the last of them that was written, until a key has followed it.
	last ram.Batch
}

// start must wait until the inputs are read.
func (w *writer) start() {
	if w.started {
		return
	}
	w.started = true
	w.waiting = slices.SortedStableFunc(slices.Values(w.aside), w.order.Compare)
	if w.options.Unique {
		w.waiting = slices.CompactFunc(w.waiting, func(a, b ram.Batch) bool { return w.order.Compare(a, b) == 0 })
	}
}

// Write puts a line aside before the keys that tie with it, since it came first.
func (w *writer) Write(b ram.Batch) error {
	w.start()
	for keys := b.Keys(); len(keys) > 0; {
		if w.options.Unique && w.last != nil && w.compare(keys[0], w.last) == 0 {
			keys = keys[1:]
			continue
		}
		before := len(keys)
		if len(w.waiting) > 0 {
			before, _ = slices.BinarySearchFunc(keys, w.waiting[0], w.compare)
		}
		var err error
		if before > 0 {
			err = w.printKeys(keys[:before])
		} else {
			err = w.writeWaiting()
		}
		if err != nil {
			return err
		}
		keys = keys[before:]
	}
	return nil
}

func (w *writer) printKeys(keys []uint64) error {
	w.last = nil
	w.env.Stats.CountTransfers(len(keys))
	return w.printer.Print(len(keys), decimal.LineRoom, func(dst []byte, from, to int) []byte {
		return w.keys.Integers.Print(dst, keys[from:to], w.options.Terminator())
	})
}

func (w *writer) writeWaiting() error {
	w.last, w.waiting = w.waiting[0], w.waiting[1:]
	w.env.Stats.CountTransfers(1)
	_, err := w.printer.Out.Write(w.last)
	return err
}

func (w *writer) WriteCounted(ram.Batch, []int64) error {
	return errors.New("lines that travel as bare keys cannot be counted")
}

func (w *writer) Close() error {
	w.start()
	for len(w.waiting) > 0 {
		if err := w.writeWaiting(); err != nil {
			return err
		}
	}
	return nil
}
