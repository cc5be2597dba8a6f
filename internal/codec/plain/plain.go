// Package plain lets lines of plain numbers travel as bare keys. A line that is
// an integer exactly as we would print it is its own key, in eight bytes.
//
// The few other lines, such as a header, are set aside on the heap and merged in
// at the output. If they turn out not to be few, the keys so far are printed as
// lines again, and the sort goes on with those. The result is the same either way.
package plain

import (
	"bytes"
	"errors"
	"io"

	"emsort/internal/codec"
	"emsort/internal/codec/decimal"
	"emsort/internal/codec/keymap"
	"emsort/internal/codec/textio"
	"emsort/internal/kernel/ram"
)

const (
	// asideBytes is the heap for lines that are set aside, each with lineOverhead.
	asideBytes, lineOverhead = 128 << 10, 40
	// mostTitles is how many lines of the first chunk may be other than plain.
	mostTitles = 10
)

// Options are those of an order that puts plain lines by their value.
type Options struct {
	codec.Options
	Descending bool
}

type shortcut struct {
	options Options
	env     codec.Env
	inputs  *codec.Chain
	lines   codec.Codec
	kind    ram.Kind
	keys    keymap.Map
	wide    *textio.Wide
	file    codec.File

	hasKeys   bool
	aside     []ram.Batch
	asideSize int
	abandoned bool
	// line is where compare prints a key.
	line [decimal.LineRoom]byte
}

// Try returns nil unless the first lines of the inputs suggest that the shortcut
// will last. lines is their codec, and its Readers must be textio.Lenders.
func Try(inputs *codec.Chain, lines codec.Codec, o Options, env codec.Env) (codec.Shortcut, error) {
	s := &shortcut{options: o, env: env, inputs: inputs, lines: lines, kind: ram.NewKeys(env.Team)}
	cursor, err := s.cursor()
	if err != nil {
		return nil, err
	}
	start := cursor.Offset()
	text, _ := cursor.Text() // the first Read meets the error again
	for _, t := range []codec.KeyType{codec.U64, codec.I64} {
		s.keys = keymap.New(t, codec.Little, o.Descending)
		if !s.suits(text, cursor.Ends) {
			continue
		}
		s.wide = textio.NewWide(env.Team, cursor.Ends, s.parse)
		if inputs.File() != nil {
			s.file = textio.KeyFile{Cursor: cursor, Start: start, Parse: s.parse, Stats: env.Stats}
		}
		return s, nil
	}
	return nil, nil
}

func (s *shortcut) cursor() (*textio.Cursor, error) {
	r, err := s.inputs.Current()
	if err != nil {
		return nil, err
	}
	return r.(textio.Lender).Cursor(), nil
}

// suits reports whether whole lines are mostly plain, and the rest can go aside.
func (s *shortcut) suits(text []byte, ends textio.Ends) bool {
	var dst [512]uint64
	keys, others := 0, 0
	for len(text) > 0 {
		p := s.parse(dst[:], text)
		if p.Keys == 0 {
			others, p.Bytes = others+1, ends.After(text, 0)
			if others > mostTitles || !s.maySetAside(text[:p.Bytes], keys > 0) {
				return false
			}
		}
		keys, text = keys+p.Keys, text[p.Bytes:]
	}
	return keys > others
}

// maySetAside reports whether a line can be merged in later. It would escape
// --limit. Under a stable order it must not tie with an earlier key, since keys do
// not know their place in the input.
func (s *shortcut) maySetAside(line ram.Batch, afterKeys bool) bool {
	return !s.options.Limited && (!afterKeys || !s.lines.Kind().Stable() || !s.tiesWithSomeKey(line))
}

// tiesWithSomeKey searches all the keys that there can be.
func (s *shortcut) tiesWithSomeKey(line ram.Batch) bool {
	var key uint64
	for step := uint64(1) << 63; step > 0; step >>= 1 {
		if s.compare(key|step, line) <= 0 {
			key |= step
		}
	}
	return s.compare(key, line) == 0
}

// compare orders the line of a key and another.
func (s *shortcut) compare(key uint64, line ram.Batch) int {
	n := s.keys.Integers.Put(s.line[:], key)
	s.line[n] = s.options.Terminator()
	return s.lines.Kind().Compare(s.line[:n+1], line)
}

func (s *shortcut) parse(dst []uint64, text []byte) textio.Parsed {
	keys, size := s.keys.Integers.Parse(dst, text, s.options.Terminator(), false)
	return textio.Parsed{Keys: keys, Bytes: size, Lines: keys}
}

func (s *shortcut) Read(dst ram.Batch) (int, error) {
	for !s.abandoned {
		cursor, err := s.cursor()
		if err != nil {
			return 0, err
		}
		text, err := cursor.Text()
		var long *codec.TooLong
		switch {
		case err == io.EOF:
			err = s.inputs.Close()
		case errors.As(err, &long) && s.options.Verbatim:
			s.abandoned, err = true, nil // the Chain reports it again, where it can be resumed
		case err == nil:
			if keys := s.take(dst.Keys(), cursor, text); keys > 0 {
				return 8 * keys, nil
			}
		}
		if err != nil {
			return 0, err
		}
	}
	return 0, io.EOF
}

// take reads keys from the front of text. If there is none, it sets the line
// aside or abandons the shortcut.
func (s *shortcut) take(dst []uint64, cursor *textio.Cursor, text []byte) (keys int) {
	p := s.wide.Parse(dst, text)
	if p.Keys == 0 {
		_, p.Bytes = cursor.Cut(text)
		s.asideSize += p.Bytes + lineOverhead
		if s.asideSize > asideBytes || !s.maySetAside(text[:p.Bytes], s.hasKeys) {
			s.abandoned = true
			return 0
		}
		s.aside, p.Lines = append(s.aside, bytes.Clone(text[:p.Bytes])), 1
	}
	s.hasKeys = s.hasKeys || p.Keys > 0
	cursor.Consume(p.Bytes, p.Lines)
	s.env.Stats.CountInput(p.Lines)
	return p.Keys
}

func (s *shortcut) File() codec.File   { return s.file }
func (s *shortcut) Kind() ram.Kind     { return s.kind }
func (s *shortcut) Abandoned() bool    { return s.abandoned }
func (s *shortcut) Codec() codec.Codec { return keyCodec{s.lines, s} }
func (s *shortcut) Aside() int64       { return int64(len(s.aside)) }

func (s *shortcut) Resume(keys ram.Source) ram.Source {
	aside := &ram.BatchSource{Kind: s.lines.Kind()}
	for _, line := range s.aside {
		aside.Rest = append(aside.Rest, line...)
	}
	s.aside = nil
	return &ram.Chain{aside, &replay{shortcut: s, source: keys, buf: make([]uint64, replayKeys)}, s.inputs}
}

// replayKeys is how many keys a replay reads at once.
const replayKeys = 8 << 10

// A replay is a Source of the lines that keys stand for.
type replay struct {
	*shortcut
	source    ram.Source
	buf, rest []uint64
}

func (r *replay) Read(dst ram.Batch) (int, error) {
	if len(r.rest) == 0 {
		n, err := r.source.Read(ram.KeyBatch(r.buf))
		if err != nil {
			return 0, err
		}
		r.rest = r.buf[:n/8]
	}
	n := min(len(r.rest), len(dst)/decimal.LineRoom)
	if n == 0 {
		return 0, io.ErrShortBuffer
	}
	text := r.keys.Integers.Print(dst, r.rest[:n], r.options.Terminator())
	r.rest = r.rest[n:]
	return copy(dst, text), nil
}
