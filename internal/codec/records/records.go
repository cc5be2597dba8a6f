// Package records is the codec for binary records of one width. An element is a
// record exactly as in the file, so reading and writing are parallel copies, and
// its key is taken from it whenever the order needs it.
package records

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"io"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/fixed"
	"emsort/internal/codec/keymap"
	"emsort/internal/codec/stream"
	"emsort/internal/codec/textio"
	"emsort/internal/kernel/ram"
	"emsort/internal/kernel/record"
)

type recordCodec struct {
	codec.Defaults
	options codec.Options
	env     codec.Env
	layout  codec.Layout
	keys    keymap.Map // unless the key is a string
	kind    ram.Kind
}

// New returns the codec. The key must lie within the record.
func New(o codec.Options, env codec.Env) codec.Codec {
	c := &recordCodec{options: o, env: env, layout: codec.Layout{Format: codec.Bin, Width: o.RecordSize, AsRead: true}}
	if o.KeySize == 0 {
		c.layout.KeyType, c.layout.Endian = cmp.Or(o.KeyType, codec.U64), cmp.Or(o.Endian, codec.Little)
		c.keys = keymap.New(c.layout.KeyType, c.layout.Endian, o.Reverse)
	}
	c.kind = record.Fixed(env.Team, newOrder(o, c.keys), o.RecordSize)
	return c
}

func (c *recordCodec) Open(in *stream.Stream, _ budget.Region) (codec.Reader, error) {
	r := &reader{codec: c, in: in}
	if flag := c.options.LineFlag(); flag != "" {
		return nil, fmt.Errorf("%s: %s copies lines, but this input is records", in.Name(), flag)
	}
	return r, r.checkSize(max(in.Size(), 0))
}

func (c *recordCodec) Output() (codec.Layout, error) {
	asked := cmp.Or(c.options.OutputFormat, codec.Auto)
	switch {
	case c.options.Count && asked != codec.Auto && !asked.IsText():
		return codec.Layout{}, fmt.Errorf("--count writes text, but --output-format is %s", asked)
	case c.options.Count:
		return codec.Layout{Format: codec.Text}, nil
	case asked != codec.Auto && asked != codec.Bin:
		return codec.Layout{}, errors.New("records can only be written as bin: another format would lose their payload")
	}
	return c.layout, nil
}

func (c *recordCodec) Kind() ram.Kind { return c.kind }

// appendKey appends the key of a record as text: a string of bytes in hex.
func (c *recordCodec) appendKey(dst, record []byte) []byte {
	key := record[c.options.KeyOffset:]
	if c.options.KeySize > 0 {
		return hex.AppendEncode(dst, key[:c.options.KeySize])
	}
	return append(dst, c.keys.Text(c.keys.Load(key))...)
}

type reader struct {
	codec *recordCodec
	in    *stream.Stream
	// before is the number of records before those of the last Read.
	before int64
}

func (r *reader) checkSize(size int64) error {
	if width := r.codec.layout.Width; size%int64(width) != 0 {
		return fixed.Stray(r.in.Name(), size, width, "record", "check --record-size")
	}
	return nil
}

func (r *reader) Read(dst ram.Batch) (n int, err error) {
	width := r.codec.layout.Width
	if len(dst) < width {
		return 0, io.ErrShortBuffer
	}
	r.before = r.in.Offset() / int64(width)
	dst = dst[:len(dst)/width*width]
	// Take a chunk, and from the next ones only the rest of its last record.
	n, err = r.readBytes(dst)
	for err == nil && n%width != 0 {
		var more int
		more, err = r.readBytes(dst[n : n+width-n%width])
		n += more
	}
	if err != nil {
		return 0, err
	}
	return n, nil
}

// readBytes reads what the current chunk has, and counts the records that end in it.
func (r *reader) readBytes(p []byte) (int, error) {
	data, err := r.in.Peek()
	if err == io.EOF {
		return 0, cmp.Or(r.checkSize(r.in.Offset()), io.EOF)
	} else if err != nil {
		return 0, err
	}
	env, width := r.codec.env, int64(r.codec.layout.Width)
	n := env.Team.Copy(p, data)
	ended := (r.in.Offset()%width + int64(n)) / width
	r.in.Skip(n)
	env.Stats.CountInput(int(ended))
	return n, nil
}

type unaligned struct{ *reader }

func (u unaligned) Read(dst ram.Batch) (int, error) { return u.readBytes(dst) }

func (r *reader) Unaligned() ram.Source { return unaligned{r} }

func (r *reader) Locate(i int, record ram.Batch) (int64, []byte) {
	return r.before + int64(i) + 1, r.codec.appendKey(nil, record)
}

func (r *reader) File() codec.File {
	if r.in.Size() < 0 {
		return nil
	}
	width := r.codec.layout.Width
	return fixed.File{In: r.in, Width: width, Held: width, Convert: func(dst ram.Batch, data []byte) { copy(dst, data) }, Stats: r.codec.env.Stats}
}

func (r *reader) Layout() codec.Layout { return r.codec.layout }
func (r *reader) Name() string         { return r.in.Name() }
func (r *reader) Close() error         { return r.in.Close() }

func (c *recordCodec) NewWriter(w io.Writer, stage budget.Region) codec.Writer {
	return &writer{codec: c, Printer: textio.Printer{Team: c.env.Team, Out: w, Stage: stage}}
}

type writer struct {
	textio.Printer
	codec *recordCodec
	line  []byte
}

func (w *writer) Write(b ram.Batch) error {
	w.codec.env.Stats.CountTransfers(len(b) / w.codec.layout.Width)
	_, err := w.Out.Write(b)
	return err
}

// WriteCounted writes only the key of each record.
func (w *writer) WriteCounted(b ram.Batch, counts []int64) error {
	c := w.codec
	c.env.Stats.CountTransfers(len(counts))
	return w.PrintCounted(counts, func() []byte {
		w.line = append(c.appendKey(w.line[:0], b), c.options.Terminator())
		b = b[c.layout.Width:]
		return w.line
	})
}
