package format

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/ram"
)

// A Writer is a ram.Sink that encodes elements to an output. It touches neither
// the output nor its own memory before the first Write or Close, so the Readers
// can have that memory until then.
type Writer struct {
	// Count returns the number of keys to come, for a format that IsCounted. If
	// it is nil, the output must be Seekable and not compressed.
	Count func() int64

	codec       *Codec
	out         *blockfile.Output
	compression Compression
	stage       []byte

	started bool
	format  Format
	encoder io.WriteCloser // if compressing
	plain   *plainMerger
	written int64
	printed [][]byte
	// run is the last key and its copies so far, under --count.
	run struct{ key, copies uint64 }
}

// NewWriter returns a writer that formats in stage, which holds at least a
// page, and a Grain of records, for each worker.
func (c *Codec) NewWriter(out *blockfile.Output, compression Compression, stage budget.Region) *Writer {
	return &Writer{codec: c, out: out, compression: compression, stage: stage}
}

// UseKeys readies a Codec that has no input for writing keys.
func (c *Codec) UseKeys() {
	c.input, c.keys = c.Format, newKeyMap(cmp.Or(c.KeyType, U64), c.Endian == Big, c.Reverse)
}

// CheckOutput reports whether the output format can hold what is asked for.
func (c *Codec) CheckOutput() error {
	switch f := c.Output(); {
	case c.Header > 0 && !f.IsText():
		return fmt.Errorf("--header copies lines, but the output is %s", f)
	case c.Count && !f.IsText():
		return fmt.Errorf("--count writes text, but --output-format is %s", f)
	case c.RecordSize > 0 && !c.Count && f != Bin:
		return errors.New("records can only be written as bin: another format would lose their payload")
	}
	return nil
}

// OutputBytes returns the size of the output for so many elements, before any
// compression, if the format fixes it.
func (c *Codec) OutputBytes(count int64) (size int64, fixed bool) {
	f := c.Output()
	return count*int64(cmp.Or(c.RecordSize, c.keys.typ.Width())) + int64(len(c.countHeader(f, 0))), !f.IsText()
}

func (c *Codec) countHeader(f Format, count int64) []byte {
	switch f {
	case Npy:
		return npyHeader{typ: c.keys.typ, big: c.keys.big, count: uint64(count)}.bytes()
	case SOSD:
		return binary.LittleEndian.AppendUint64(nil, uint64(count))
	}
	return nil
}

func (w *Writer) start() (err error) {
	if w.started {
		return nil
	}
	c := w.codec
	w.started, w.format = true, c.Output()
	if w.compression != "" {
		if w.encoder, err = w.compression.newEncoder(w.out); err != nil {
			return err
		}
	}
	if c.plain != nil {
		w.plain = w.newPlainMerger()
	}
	var count int64
	if w.Count != nil {
		count = w.Count()
	}
	return cmp.Or(w.put(c.header), w.put(c.countHeader(w.format, count)))
}

// put writes bytes to the output.
func (w *Writer) put(p []byte) error {
	if w.encoder != nil {
		_, err := w.encoder.Write(p)
		return err
	}
	for len(p) > 0 {
		space, err := w.out.Space()
		if err != nil {
			return err
		}
		n := w.codec.Team.Copy(space, p)
		w.out.Advance(n)
		p = p[n:]
	}
	return nil
}

func (w *Writer) count(n int) {
	w.written += int64(n)
	w.codec.Disk.Stats.CountTransfers(n)
}

// Write implements ram.Sink.
func (w *Writer) Write(batch ram.Batch) error {
	b := batch.Keys()
	switch err := w.start(); {
	case err != nil || len(b) == 0:
		return err
	case w.plain != nil:
		return w.plain.write(b)
	case w.codec.HasRecords():
		return w.printRecords(b)
	case w.codec.Count:
		return w.printCounts(b)
	case w.format.IsText():
		return w.printKeys(b)
	}
	return w.putBinary(b)
}

// Close writes what is left. It does not commit the output.
func (w *Writer) Close() error {
	err := w.start()
	switch {
	case err != nil:
	case w.plain != nil:
		err = w.plain.write(nil)
	case w.run.copies > 0:
		err = w.put(w.appendRun(w.stage[:0]))
	case w.format.IsCounted() && w.Count == nil:
		err = w.out.Patch(w.codec.countHeader(w.format, w.written))
	}
	if err == nil && w.encoder != nil {
		err = w.encoder.Close()
	}
	return err
}

// putBinary converts keys in place.
func (w *Writer) putBinary(keys ram.Words) error {
	m, team := &w.codec.keys, w.codec.Team
	w.count(len(keys))
	if !m.isIdentity() || m.big {
		shares := team.Shares(len(keys), shareElements)
		team.Do(shares, func(_, i int) {
			part := ram.Share(keys, i, shares)
			for j, key := range part {
				if part[j] = m.bits(key); m.big {
					part[j] = m.swap(part[j])
				}
			}
		})
	}
	data := budget.Bytes(keys)
	if m.typ.Width() == 4 {
		for i, raw := range keys {
			binary.LittleEndian.PutUint32(data[4*i:], uint32(raw))
		}
		data = data[:4*len(keys)]
	}
	return w.put(data)
}
