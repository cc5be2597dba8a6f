package keyfile

import (
	"errors"
	"fmt"
	"io"

	"emsort/internal/codec"
	"emsort/internal/codec/keytext"
	"emsort/internal/codec/stream"
	"emsort/internal/codec/textio"
	"emsort/internal/kernel/ram"
)

// A textReader reads a key from each line.
type textReader struct {
	codec  *keyCodec
	lines  *textio.Cursor
	syntax keytext.Syntax
	wide   *textio.Wide
	start  int64 // the offset of the first key
	// last is the text of the last Read, which came after lastLine lines.
	last     []byte
	lastLine int64
}

// endsOf returns what ends the lines of keys.
func endsOf(o codec.Options) textio.Ends {
	return textio.Ends{Terminator: o.Terminator(), CR: !o.ZeroTerminated}
}

func (c *keyCodec) openText(in *stream.Stream, format codec.Format, empty bool) (codec.Reader, error) {
	ends := endsOf(c.options)
	r := &textReader{codec: c}
	r.lines = textio.NewCursor(in, textio.Config{Ends: ends, Carry: c.carry[:min(len(c.carry), longestLine)], Disk: c.env.Disk})
	r.wide = textio.NewWide(c.env.Team, ends, r.parse)

	// Text can hold keys of the type that an earlier input has declared.
	layout := c.asked
	if c.settled {
		layout.KeyType = c.first.KeyType
	}
	layout.Format = format
	r.syntax.Map = c.keys(layout)
	if err := r.skipToKeys(); err != nil {
		return nil, r.explain(err)
	}
	r.lines.Detach()
	r.start = r.lines.Offset()
	return r, c.settle(in.Name(), input{Layout: r.Layout()}, empty)
}

func (r *textReader) skipToKeys() error {
	if err := r.codec.margins.Read(r.lines); err != nil {
		return err
	}
	if r.lines.Stream().IsPart() {
		// What there was to say of the file's start was said by whoever cut it.
		r.codec.noted[aboutSkipped], r.codec.noted[aboutZeros] = true, true
		return nil
	}
	return r.skipTitles()
}

func (r *textReader) Read(dst ram.Batch) (int, error) {
	keys := dst.Keys()
	if len(keys) == 0 {
		return 0, io.ErrShortBuffer
	}
	for {
		text, err := r.lines.Text()
		if err != nil {
			return 0, r.explain(err)
		}
		p := r.wide.Parse(keys, text)
		if p.Bytes == 0 {
			if p, err = r.parseWithCare(keys, text); err != nil {
				return 0, err
			}
		}
		r.last, r.lastLine = text[:p.Bytes], r.lines.Lines()
		r.lines.Consume(p.Bytes, p.Lines)
		r.codec.dropped += int64(p.Dropped)
		if p.Keys > 0 {
			r.codec.env.Stats.CountInput(p.Keys)
			return 8 * p.Keys, nil
		}
	}
}

// explain rewords the error for a line that is too long, since more memory would
// not make it a key.
func (r *textReader) explain(err error) error {
	var long *codec.TooLong
	if !errors.As(err, &long) {
		return err
	}
	if advice := keytext.ListAdvice(r.lines.Started()); advice != "" {
		return fmt.Errorf("%s: %s %s", long.Where, long.Start, advice)
	}
	return fmt.Errorf("%s: %s is too long for a key; as text for --lines, %s; binary keys need --format bin", long.Where, long.Start, long.Need())
}

// parse is a textio.Parser. It stops at a line that the user must be told of.
func (r *textReader) parse(dst []uint64, text []byte) (p textio.Parsed) {
	ends := r.lines.Ends
	integers := !r.syntax.Hex && r.syntax.Type != codec.F64
	for p.Bytes < len(text) && p.Keys < len(dst) {
		if integers {
			keys, size := r.syntax.Integers.Parse(dst[p.Keys:], text[p.Bytes:], ends.Terminator, ends.CR)
			p.Keys, p.Bytes, p.Lines = p.Keys+keys, p.Bytes+size, p.Lines+keys
			if keys > 0 {
				continue
			}
		}
		line, size := ends.Cut(text[p.Bytes:])
		key, v := r.syntax.Parse(line)
		if r.needsWord(line, key, v) {
			break
		}
		if v == keytext.Bad {
			p.Dropped++
		} else if v.HasKey() {
			dst[p.Keys] = key
			p.Keys++
		}
		p.Bytes, p.Lines = p.Bytes+size, p.Lines+1
	}
	return p
}

// needsWord reports whether the user must be told of a line.
func (r *textReader) needsWord(line []byte, key uint64, v keytext.Verdict) bool {
	switch v {
	case keytext.Bad:
		return !r.codec.options.SkipBadLines
	case keytext.Comment:
		return !r.codec.noted[aboutSkipped]
	case keytext.PaddedKey:
		return !r.codec.noted[aboutZeros]
	case keytext.Key:
		return !r.codec.noted[aboutRounding] && r.rounded(line, key) != nil
	}
	return false
}

func (r *textReader) rounded(line []byte, key uint64) []byte {
	if r.syntax.Type != codec.F64 {
		return nil
	}
	return r.syntax.Rounded(line, key, r.codec.output().Format != codec.Text)
}

// parseWithCare tells the user of the first line of text, and then parses it.
func (r *textReader) parseWithCare(dst []uint64, text []byte) (textio.Parsed, error) {
	line, size := r.lines.Cut(text)
	key, v := r.syntax.Parse(line)
	where, quoted := r.lines.Where(), codec.Quote(line)
	switch v {
	case keytext.Bad:
		return textio.Parsed{}, r.lines.Fail(line, r.syntax.Diagnose(line, true))
	case keytext.Comment:
		r.codec.noteOnce(aboutSkipped, fmt.Sprintf("%s: skipped %s, and any other comment; -n keeps every line", where, quoted))
	case keytext.PaddedKey:
		r.codec.noteOnce(aboutZeros, fmt.Sprintf("%s: %s loses its leading zeros, as do others like it; %s keeps lines as typed",
			where, quoted, keytext.AsTyped(line, "-n")))
	case keytext.Key:
		r.codec.noteOnce(aboutRounding, fmt.Sprintf("%s: f64 rounds the integer %s to %s, and may round others; %s sorts the lines as typed",
			where, quoted, codec.Quote(r.rounded(line, key)), keytext.AsTyped(line, "-g")))
	}
	return r.parse(dst, text[:size]), nil
}

func (r *textReader) Unaligned() ram.Source { return r }

func (r *textReader) Locate(i int, _ ram.Batch) (int64, []byte) {
	for number, text := r.lastLine+1, r.last; ; number++ {
		line, size := r.lines.Cut(text)
		text = text[size:]
		if _, v := r.syntax.Parse(line); !v.HasKey() {
			continue
		}
		if i == 0 {
			return number, line
		}
		i--
	}
}

func (r *textReader) Layout() codec.Layout {
	l := codec.Layout{Format: codec.Text, KeyType: r.syntax.Type, Endian: r.codec.asked.Endian}
	if r.syntax.Hex {
		l.Format = codec.Hex
	}
	return l
}

func (r *textReader) File() codec.File {
	if r.lines.Stream().Size() < 0 {
		return nil
	}
	return textio.KeyFile{Cursor: r.lines, Start: r.start, Parse: r.parseQuietly, Stats: r.codec.env.Stats}
}

// parseQuietly is a textio.Parser for samples, which never stops for a word.
func (r *textReader) parseQuietly(dst []uint64, text []byte) textio.Parsed {
	if p := r.parse(dst, text); p.Bytes > 0 {
		return p
	}
	line, size := r.lines.Cut(text)
	p := textio.Parsed{Bytes: size, Lines: 1}
	if key, v := r.syntax.Parse(line); v.HasKey() {
		dst[0], p.Keys = key, 1
	}
	return p
}

func (r *textReader) Name() string { return r.lines.Stream().Name() }
func (r *textReader) Close() error { return r.lines.Stream().Close() }
