package format

import (
	"bytes"
	"io"

	"emsort/internal/ram"
)

// A lineParser reads line-mode text: as records, or as bare keys for as long as
// the codec has plainLines.
type lineParser struct {
	*lineReader
	codec *Codec
}

func (r *Reader) openLines(stage []byte) (decoder, error) {
	c := r.codec
	d, err := r.openText(stage)
	if err != nil {
		return nil, err
	}
	d.parser = &lineParser{&d.lineReader, c}
	if d.detach(); c.input == "" {
		c.input = Text
		if !c.Presorted {
			if err := d.fill(); err != nil && err != io.EOF {
				return nil, err
			}
			c.tryPlain(d.text)
		}
	}
	return d, nil
}

func (p *lineParser) yields([]byte) bool { return true }

func (p *lineParser) parse(dst ram.Words, text []byte, offset int64) (r parsed) {
	c := p.codec
	if c.plain != nil {
		keys, bytes := c.keys.parseIntegers(dst, text, p.end, false)
		return parsed{words: keys, count: keys, bytes: bytes, lines: keys}
	}
	for r.bytes < len(text) {
		rest := text[r.bytes:]
		n := bytes.IndexByte(rest, p.end)
		words := c.putLine(dst[r.words:], rest[:n], p.reader.positionOf(offset+int64(r.bytes)))
		if words == 0 {
			break
		}
		r.words, r.bytes, r.lines = r.words+words, r.bytes+n+1, r.lines+1
	}
	r.count = r.lines
	return r
}

// putLine writes the record of a line, and returns its words: 0 if it is too
// large for dst or for a Grain.
func (c *Codec) putLine(dst ram.Words, line []byte, position uint64) int {
	dst = dst[:min(len(dst), c.Records.Grain())]
	if ram.WordsFor(len(line)) >= len(dst) || len(line) >= len(c.LineBuffer) {
		return 0
	}
	ram.Claim(dst, 64) // eight cache lines on
	body := ram.Body(dst)
	record := c.Lines.AppendKeys(body[:0], line, nil)
	mark := len(record)
	if record = c.Lines.AppendTail(record, line, position, nil); len(record) > len(body) {
		return 0 // and append has moved it elsewhere
	}
	return ram.Seal(dst, len(record), mark)
}

// putAnyLine is putLine for a Grain of room. A long line gets a stub.
func (c *Codec) putAnyLine(dst ram.Words, line []byte, position uint64) int {
	if words := c.putLine(dst, line, position); words > 0 {
		return words
	}
	long := c.newLongRecord(dst)
	c.encoded = long.spill(c.Lines.AppendKeys(c.encoded[:0], line, long.spill))
	mark := long.length
	c.encoded = long.spill(c.Lines.AppendTail(c.encoded, line, position, long.spill))
	return long.seal(mark)
}

func (p *lineParser) parseOne(dst ram.Words, line []byte) (int, error) {
	c, position := p.codec, p.reader.positionOf(p.offset)
	if c.plain != nil {
		return 0, c.setAside(line, position)
	}
	return c.putAnyLine(dst, line, position), nil
}
