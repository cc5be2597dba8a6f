package format

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"emsort/internal/ram"
)

// In line mode, a line that is an integer as we would print it is its own key,
// and can travel as eight bytes. The few other lines, such as a header, are set
// aside as records and merged in at the output. If they turn out not to be few,
// the keys so far are turned into records, and the sort goes on with those.

// ErrNotPlain ends the bare keys of a Reader. Call Codec.Replay and read on.
var ErrNotPlain = errors.New("the lines are no longer plain numbers")

// asideWords is the room for the lines that are set aside.
const asideWords = 16 << 10

type plainLines struct {
	aside []ram.Words
	words int
	// after is a position past all the lines aside, if the order is stable.
	after uint64
}

// tryPlain starts with bare keys if the first lines suggest that they will last.
func (c *Codec) tryPlain(text []byte) {
	ok, descending := c.Lines.ByValue()
	if !ok {
		return
	}
	var dst [(ram.Grain / 8)]uint64
	for _, t := range []KeyType{U64, I64} {
		m, keys, others := newKeyMap(t, false, descending), 0, 0
		rest := text
		for len(rest) > 0 && others <= maxTitles {
			n, size := m.parseIntegers(dst[:], rest, c.Terminator(), false)
			if keys += n; n == 0 {
				if size = bytes.IndexByte(rest, c.Terminator()) + 1; c.Lines.Stable && keys > 0 {
					break
				}
				others++
			}
			rest = rest[size:]
		}
		if len(rest) == 0 && keys > others {
			c.keys, c.plain = m, &plainLines{}
			return
		}
	}
}

// setAside keeps a line that is not plain. Bare keys have no position, so under
// a stable order it must come before them all.
func (c *Codec) setAside(line []byte, position uint64) error {
	p := c.plain
	if p.words >= asideWords || c.Lines.Stable && c.Disk.Stats.KeysIn.Load() > int64(len(p.aside)) {
		return ErrNotPlain
	}
	record := make(ram.Words, c.Records.Grain())
	record = slices.Clone(record[:c.putAnyLine(record, line, position)])
	p.aside, p.words, p.after = append(p.aside, record), p.words+len(record)+3, position+1
	c.countIn(1)
	return nil
}

// Aside returns the number of lines that the Writer adds to the engine's output.
func (c *Codec) Aside() int64 {
	if c.plain == nil {
		return 0
	}
	return int64(len(c.plain.aside))
}

// putKeyLine writes the record of the line that a bare key stands for.
func (c *Codec) putKeyLine(dst ram.Words, key, position uint64) int {
	var text [1 + decimalRoom]byte
	return c.putLine(dst, text[:c.keys.putKey(text[:], key, false)], position)
}

// Replay makes the Readers yield records from now on. It returns as records the
// lines that were set aside, and then keys, which are all read so far.
func (c *Codec) Replay(keys ram.Source) ram.Source {
	p := c.plain
	c.plain = nil
	aside := &ram.BatchSource{Kind: c.Records, Rest: ram.KeyBatch(slices.Concat(p.aside...))}
	return &replay{codec: c, aside: aside, keys: keys, position: p.after, buf: make(ram.Words, 8*(ram.Grain/8))}
}

type replay struct {
	codec       *Codec
	aside, keys ram.Source
	position    uint64
	buf, rest   ram.Words
}

func (r *replay) Read(dst ram.Batch) (n int, err error) {
	if n, err = r.aside.Read(dst); err != io.EOF {
		return n, err
	}
	if len(r.rest) == 0 {
		if n, err = r.keys.Read(ram.KeyBatch(r.buf)); err != nil {
			return 0, err
		}
		r.rest = r.buf[:n/8]
	}
	for n = 0; len(r.rest) > 0; r.rest = r.rest[1:] {
		words := r.codec.putKeyLine(dst[n:].Keys(), r.rest[0], r.position)
		if n += 8 * words; words == 0 {
			break
		}
	}
	return n, nil
}

// A plainMerger writes bare keys with the lines set aside in their places.
type plainMerger struct {
	*Writer
	aside []ram.Words
	// last is the last line aside that was written, while a key can equal it.
	last   ram.Words
	record ram.Words
}

func (w *Writer) newPlainMerger() *plainMerger {
	c := w.codec
	aside := slices.SortedFunc(slices.Values(c.plain.aside), c.Records.CompareWords)
	if c.Unique {
		aside = slices.CompactFunc(aside, func(a, b ram.Words) bool { return c.Records.CompareKeys(a, b) == 0 })
	}
	return &plainMerger{Writer: w, aside: aside, record: make(ram.Words, c.Records.Grain())}
}

func (m *plainMerger) recordOf(key uint64) ram.Words {
	return m.record[:m.codec.putKeyLine(m.record, key, m.codec.plain.after)]
}

// write takes the next keys, or nil after the last.
func (m *plainMerger) write(keys ram.Words) error {
	kind, end := m.codec.Records, keys == nil
	for len(keys) > 0 || end && len(m.aside) > 0 {
		if len(keys) > 0 && m.last != nil {
			if m.codec.Unique && kind.CompareKeys(m.recordOf(keys[0]), m.last) == 0 {
				keys = keys[1:] // the line aside came first
			}
			m.last = nil
			continue
		}
		n := len(keys)
		if len(m.aside) > 0 {
			n, _ = slices.BinarySearchFunc(keys, m.aside[0], func(key uint64, line ram.Words) int { return kind.CompareWords(m.recordOf(key), line) })
		}
		if err := m.printKeys(keys[:n]); err != nil {
			return err
		}
		if keys = keys[n:]; len(keys) > 0 || end {
			m.last, m.aside = m.aside[0], m.aside[1:]
			if err := m.printRecords(m.last); err != nil {
				return err
			}
		}
	}
	return nil
}
