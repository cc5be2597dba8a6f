// Package keyfile is the codec for lists of keys: text, hex, raw binary, npy and
// SOSD. Elements are bare keys, under the keymap of their type and direction.
//
// Clean input is parsed and printed on all workers. A line that needs a note or
// an error is left to a serial path, which knows its number.
package keyfile

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/keymap"
	"emsort/internal/codec/sniff"
	"emsort/internal/codec/stream"
	"emsort/internal/codec/textio"
	"emsort/internal/kernel/ram"
)

// longestLine is the limit unless M/16 is less. Only a mistake or a comment is long.
const longestLine = 256 << 10

type keyCodec struct {
	codec.Defaults
	options codec.Options
	env     codec.Env
	kind    ram.Kind
	margins *textio.Margins
	// carry holds a line or an element that spans chunks.
	carry []byte
	// asked is the layout that the options give, or else the default.
	asked codec.Layout
	noted [topics]bool
	// dropped counts the lines that --skip-bad-lines has taken.
	dropped int64

	// first describes the first input that was not empty, or else the last, or
	// else what is asked.
	first   input
	settled bool
}

// A topic is something that is noted once in a run.
type topic int

const (
	aboutSkipped topic = iota
	aboutZeros
	aboutRounding
	aboutSOSD
	topics
)

// An input is the layout of one, and whether it declared its own key type.
type input struct {
	codec.Layout
	declared bool
}

// New returns the codec. With a RecordSize, it reads only the key of each record.
func New(o codec.Options, env codec.Env) codec.Codec {
	size := max(min(codec.LongestLine(env.Memory), longestLine), o.RecordSize)
	return NewIn(o, env, textio.NewMargins(o, endsOf(o), env), env.TakeText("line", "one that spans two reads", size))
}

// NewIn is New, in memory that another codec has taken and does not use.
func NewIn(o codec.Options, env codec.Env, margins *textio.Margins, carry []byte) codec.Codec {
	o.Format, o.OutputFormat = cmp.Or(o.Format, codec.Auto), cmp.Or(o.OutputFormat, codec.Auto)
	c := &keyCodec{options: o, env: env, kind: ram.NewKeys(env.Team), margins: margins, carry: carry}
	c.asked = codec.Layout{Format: o.Format, KeyType: cmp.Or(o.KeyType, codec.U64), Endian: cmp.Or(o.Endian, codec.Little)}
	if o.Format == codec.Auto {
		c.asked.Format = codec.Text
	}
	c.first.Layout = c.asked
	return c
}

func (c *keyCodec) Open(in *stream.Stream, stage budget.Region) (codec.Reader, error) {
	look, err := sniff.Look(in, c.options)
	if err != nil {
		return nil, err
	}
	format, err := c.detect(look, in.IsPart())
	if err != nil {
		return nil, err
	}
	if !format.IsText() {
		return c.openBinary(in, format, look)
	}
	if in, err = in.Text(stage, !c.options.ZeroTerminated); err != nil {
		return nil, err
	}
	return c.openText(in, format, len(look.Head) == 0)
}

func (c *keyCodec) detect(look sniff.Input, part bool) (codec.Format, error) {
	switch o := c.options; {
	case o.Format != codec.Auto:
		return o.Format, nil
	case o.RecordSize > 0:
		return codec.Bin, nil
	case part:
		return "", fmt.Errorf("%s: a part of a file is read only with --format", look.Name)
	}
	format, note, err := look.Keys(cmp.Or(c.options.KeyType, codec.TypeByExtension(look.Name)))
	c.noteOnce(aboutSOSD, note)
	return format, err
}

// noteOnce gives a note, unless it is empty or its topic has had one.
func (c *keyCodec) noteOnce(t topic, note string) {
	if note != "" && !c.noted[t] {
		c.noted[t] = true
		c.env.Note(note)
	}
}

// settle takes the first input's layout for the run's, and checks the others
// against it. An empty input settles nothing for good.
func (c *keyCodec) settle(name string, in input, empty bool) error {
	switch {
	case !c.settled:
		c.first, c.settled = in, !empty
		return nil
	case empty || in.KeyType == c.first.KeyType:
		return nil
	}
	advice := "convert one of them"
	if in.declared && !c.first.declared {
		advice = "if those are " + string(in.KeyType) + " too, give --key-type " + string(in.KeyType)
	} else if c.first.declared && !in.declared {
		advice = "if these are " + string(c.first.KeyType) + " too, give --key-type " + string(c.first.KeyType)
	}
	return fmt.Errorf("%s: its keys are %s, but those of the first input are %s; %s", name, in.KeyType, c.first.KeyType, advice)
}

func (c *keyCodec) keys(l codec.Layout) keymap.Map {
	m := keymap.New(l.KeyType, l.Endian, c.options.Reverse)
	m.Hex = l.Format == codec.Hex
	return m
}

func (c *keyCodec) Kind() ram.Kind { return c.kind }

func (c *keyCodec) Canonical() func(uint64) uint64 {
	if c.first.KeyType != codec.F64 {
		return nil
	}
	keys := c.keys(c.first.Layout)
	return keys.Canonical
}

// output is Output, without its checks.
func (c *keyCodec) output() codec.Layout {
	l := codec.Layout{Format: c.first.Format, KeyType: c.first.KeyType, Endian: c.first.Endian}
	if c.options.OutputFormat != codec.Auto {
		l.Format = c.options.OutputFormat
	} else if c.options.Count && !l.Format.IsText() {
		l.Format = codec.Text
	}
	if !l.Format.IsText() {
		l.Width = l.KeyType.Width()
	}
	return l
}

func (c *keyCodec) Output() (codec.Layout, error) {
	l, o := c.output(), c.options
	switch {
	case o.LineFlag() != "" && !l.Format.IsText():
		return l, fmt.Errorf("%s copies lines, but the output is %s", o.LineFlag(), l.Format)
	case o.Count && !l.Format.IsText():
		return l, fmt.Errorf("--count writes text, but --output-format is %s", l.Format)
	case o.RecordSize > 0 && !o.Count:
		return l, errors.New("only the keys of the records were read, and those can only be counted")
	}
	return l, nil
}

func (c *keyCodec) Preamble(count int64) []byte {
	switch l := c.output(); l.Format {
	case codec.Npy:
		return npyHeader{typ: l.KeyType, endian: l.Endian, count: uint64(count)}.bytes()
	case codec.SOSD:
		return binary.LittleEndian.AppendUint64(nil, uint64(count))
	}
	return c.margins.Text()
}

func (c *keyCodec) NewWriter(w io.Writer, stage budget.Region) codec.Writer {
	return &writer{codec: c, Printer: textio.Printer{Team: c.env.Team, Out: w, Stage: stage}}
}

func (c *keyCodec) EncodedBytes(b ram.Batch) int64 {
	l := c.output()
	if l.Width > 0 {
		return int64(len(b) / 8 * l.Width)
	}
	keys := c.keys(l)
	return keys.PrintedBytes(b.Keys())
}

func (c *keyCodec) Finish() {
	if c.dropped == 1 {
		c.env.Note("skipped 1 bad line")
	} else if c.dropped > 1 {
		c.env.Note(fmt.Sprintf("skipped %d bad lines", c.dropped))
	}
}
