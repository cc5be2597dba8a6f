// Package lines is the codec for line mode. An element is a line with its
// terminator, exactly as in the file, so reading is a parallel copy and a count,
// and writing is a copy. The one change is that a last line gets a terminator.
//
// Unless it is Verbatim, it also drops a byte order mark, transcodes UTF-16, and
// looks at the start of each input for signs that it is not what the flags assume.
package lines

import (
	"fmt"
	"io"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/keyfile"
	"emsort/internal/codec/plain"
	"emsort/internal/codec/sniff"
	"emsort/internal/codec/stream"
	"emsort/internal/codec/textio"
	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
	"emsort/internal/kernel/record"
)

// Options say how lines are ordered.
type Options struct {
	codec.Options
	Order order.Order
	// ByValue is set if lines that are nothing but an integer are ordered by its
	// value, and Descending if downwards.
	ByValue, Descending bool
	// BareNumeric is set if the only ordering is -n on the whole line. That means
	// the same for a binary file of keys, which is then sorted as such.
	BareNumeric bool
	// HasKeys is set if there is a -k.
	HasKeys bool
	// Separator is the byte of -t, or negative.
	Separator int
}

type lineCodec struct {
	codec.Defaults
	options  Options
	env      codec.Env
	kind     ram.Kind
	margins  *textio.Margins
	encoding *textio.EncodingWatch
	config   textio.Config
	noted    bool // one note on what the inputs look like is enough
}

// New returns the codec, which is a codec.Shortcutter.
func New(o Options, env codec.Env) codec.Codec {
	longest := codec.LongestLine(env.Memory)
	ends := textio.Ends{Terminator: o.Terminator()}
	c := &lineCodec{options: o, env: env, margins: textio.NewMargins(o.Options, ends, env), encoding: textio.NewEncodingWatch(o.Options, env)}
	c.kind = record.Lines(env.Team, o.Order, o.Terminator(), longest)
	c.config = textio.Config{
		Ends: ends, Carry: env.TakeText("line", "one that spans two reads", longest),
		AnyLength: o.AnyLength, Resumable: o.Verbatim, Disk: env.Disk,
	}
	return &chooser{Codec: c, lines: c}
}

// A chooser is the codec that the first input calls for: that of lines, or under
// a bare -n that of keys.
type chooser struct {
	codec.Codec
	lines *lineCodec
	first string // the name of the first input, once it is open
}

func (c *chooser) Open(in *stream.Stream, stage budget.Region) (codec.Reader, error) {
	if err := c.choose(in); err != nil {
		return nil, err
	}
	return c.Codec.Open(in, stage)
}

func (c *chooser) choose(in *stream.Stream) error {
	o := c.lines.options
	if o.Verbatim || o.Format == codec.Text || in.IsPart() {
		return nil
	}
	look, err := sniff.Look(in, o.Options)
	if err != nil {
		return err
	}
	binary, err := look.KeyFile()
	switch {
	case err != nil:
		return err
	case binary && !o.BareNumeric:
		return fmt.Errorf("%s: it is a binary file of keys, not lines; sort it with no ordering flag but -n, or use --format text if these are lines", in.Name())
	case c.first == "":
		c.first = in.Name()
		if binary {
			o.Format = codec.Auto
			c.Codec = keyfile.NewIn(o.Options, c.lines.env, c.lines.margins, c.lines.config.Carry)
		}
	case binary == c.hasLines() && len(look.Head) > 0:
		return fmt.Errorf("%s: of this and %s, only one is a binary file of keys; if both are lists of keys, drop -n", in.Name(), c.first)
	}
	return nil
}

func (c *chooser) hasLines() bool { return c.Codec == codec.Codec(c.lines) }

// Shortcut implements codec.Shortcutter.
func (c *chooser) Shortcut(inputs *codec.Chain) (codec.Shortcut, error) {
	o := c.lines.options
	if !c.hasLines() || !o.ByValue || o.Count {
		return nil, nil
	}
	return plain.Try(inputs, c.lines, plain.Options{Options: o.Options, Descending: o.Descending}, c.lines.env)
}

func (c *lineCodec) Open(in *stream.Stream, stage budget.Region) (_ codec.Reader, err error) {
	if !c.options.Verbatim {
		if in, err = in.Text(stage, false); err != nil {
			return nil, err
		}
	}
	r := &reader{codec: c, lines: textio.NewCursor(c.encoding.Over(in), c.config)}
	return r, r.start()
}

var layout = codec.Layout{Format: codec.Text, AsRead: true}

func (c *lineCodec) Kind() ram.Kind                { return c.kind }
func (c *lineCodec) Output() (codec.Layout, error) { return layout, nil }
func (c *lineCodec) Preamble(int64) []byte         { return c.margins.Text() }

func (c *lineCodec) NewWriter(w io.Writer, stage budget.Region) codec.Writer {
	return &writer{codec: c, Printer: textio.Printer{Team: c.env.Team, Out: w, Stage: stage}}
}

type writer struct {
	textio.Printer
	codec *lineCodec
}

func (w *writer) Write(b ram.Batch) error {
	w.codec.env.Stats.CountTransfers(int(ram.SizeOfWide(w.codec.kind, w.Team, b).Count))
	_, err := w.Out.Write(b)
	return err
}

func (w *writer) WriteCounted(b ram.Batch, counts []int64) error {
	w.codec.env.Stats.CountTransfers(len(counts))
	return w.PrintCountedLines(w.codec.kind, b, counts, w.codec.kind.First)
}
