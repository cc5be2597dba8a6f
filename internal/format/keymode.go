package format

import (
	"cmp"
	"fmt"
	"io"

	"emsort/internal/ram"
)

// maxTitles is how many lines above the first key are skipped as titles.
const maxTitles = 10

// A keyParser reads key-mode text.
type keyParser struct {
	*lineReader
	codec *Codec
	keys  keyMap
	hex   bool
}

func (r *Reader) openKeyText(f Format, empty bool, stage []byte) (decoder, error) {
	c := r.codec
	d, err := r.openText(stage)
	if err != nil {
		return nil, err
	}
	p := &keyParser{lineReader: &d.lineReader, codec: c, hex: f == Hex}
	if p.keys = newKeyMap(cmp.Or(c.KeyType, U64), false, c.Reverse); c.input != "" && !c.tentative {
		p.keys = c.keys // text can hold keys of the type that an earlier header set
	}
	d.parser = p
	if r.input.IsPart() {
		c.noted = append(c.noted, topicSkipped, topicZeros) // nobody reads a part's notes
	} else if err := p.skipTitles(); err != nil && err != io.EOF {
		return nil, err
	}
	if d.detach(); p.hex {
		f = Hex
	}
	return d, r.settle(f, p.keys.typ, c.Endian == Big, empty)
}

// skipTitles goes to the first line that is meant as a key.
func (p *keyParser) skipTitles() error {
	var noKey error // what to say if no key comes
	var note string
	for titles := 0; ; {
		line, size, err := p.peekLine()
		if err == io.EOF && noKey != nil {
			return noKey
		} else if err != nil {
			return err
		}
		if _, prefixed := cutHexPrefix(unwrap(line)); p.codec.Format == Auto && startsLikeNumber(line) {
			if p.hex = prefixed; !prefixed && ByExtension(p.reader.name) == Hex {
				return p.fail(line, "has no 0x, and hex is never guessed; say what it is with --format")
			}
		}
		_, v := p.keys.parseKey(line, p.hex)
		title := v == isBad && !startsLikeNumber(line) && titles < maxTitles
		if (v == isBad || v == isComment) && noKey == nil {
			noKey = fmt.Errorf("%s: nothing here is a key: %s %s", p.where(), Quote(line), p.keys.diagnose(line, p.hex))
		}
		switch {
		case v == isBlank:
		case v == isComment || title:
			if note = cmp.Or(note, p.skipNote(line)); title {
				titles++
			}
		case v == isBad && p.codec.SkipBadLines:
			p.codec.dropped++
		case v == isBad && !startsLikeNumber(line):
			return fmt.Errorf("%s: %s: nothing here is a key, in more than %d lines of text; --header=N keeps a longer header, -n sorts any lines",
				p.where(), Quote(line), maxTitles)
		default:
			if note != "" && v != isBad {
				p.codec.noteOnce(topicSkipped, note)
			}
			return nil
		}
		p.consume(size, 1)
	}
}

func (p *keyParser) skipNote(line []byte) string {
	return fmt.Sprintf("%s: skipped %s, and any other title or comment; --header copies the first lines to the output", p.where(), Quote(line))
}

func (p *keyParser) parse(dst ram.Words, text []byte, _ int64) (r parsed) {
	fast := !p.hex && p.keys.typ != F64
	for r.bytes < len(text) && r.words < len(dst) {
		if fast {
			keys, bytes := p.keys.parseIntegers(dst[r.words:], text[r.bytes:], p.end, p.cr)
			if r.words, r.bytes, r.lines = r.words+keys, r.bytes+bytes, r.lines+keys; keys > 0 {
				continue
			}
		}
		line, size := p.cut(text[r.bytes:])
		key, v := p.keys.parseKey(line, p.hex)
		if p.needsWord(v) {
			break
		}
		if v == isBad {
			r.dropped++
		} else if v.hasKey() {
			dst[r.words] = key
			r.words++
		}
		r.bytes, r.lines = r.bytes+size, r.lines+1
	}
	r.count = r.words
	return r
}

func (v verdict) hasKey() bool { return v == isKey || v == isPaddedKey }

// needsWord reports whether the user must be told of a line.
func (p *keyParser) needsWord(v verdict) bool {
	c := p.codec
	return v == isBad && !c.SkipBadLines || v == isComment && !c.hasNoted(topicSkipped) || v == isPaddedKey && !c.hasNoted(topicZeros)
}

func (p *keyParser) parseOne(dst ram.Words, line []byte) (int, error) {
	key, v := p.keys.parseKey(line, p.hex)
	switch {
	case !p.needsWord(v):
		if v == isBad {
			p.codec.dropped++
		}
	case v == isBad:
		return 0, p.fail(line, p.keys.diagnose(line, p.hex))
	case v == isComment:
		p.codec.noteOnce(topicSkipped, p.skipNote(line))
	case v == isPaddedKey:
		p.codec.noteOnce(topicZeros, fmt.Sprintf("%s: %s loses its leading zeros, as do others like it; -n keeps lines as typed", p.where(), Quote(line)))
	}
	if !v.hasKey() {
		return 0, nil
	}
	dst[0] = key
	return 1, nil
}

func (p *keyParser) yields(line []byte) bool {
	_, v := p.keys.parseKey(line, p.hex)
	return v.hasKey()
}
