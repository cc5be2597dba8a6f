package format

import (
	"slices"

	"emsort/internal/ram"
)

const (
	// shareBytes is the least text worth waking a worker for.
	shareBytes = 32 << 10
	// estimateBytes is how much text the size of an input is estimated from.
	estimateBytes = 16 << 10
)

// A parser turns lines into elements.
type parser interface {
	// parse converts whole lines, which start at an offset of the input, until
	// dst is full or it meets one for parseOne. It changes no state, and runs on
	// all workers at once.
	parse(dst ram.Words, text []byte, offset int64) parsed
	// parseOne converts any line, which is the next of its lineReader, into a
	// Grain of room. It returns the words used: 0 if the line is no element.
	parseOne(dst ram.Words, line []byte) (int, error)
	// yields reports whether a line that was parsed is an element.
	yields(line []byte) bool
}

// parsed is how far a parse got.
type parsed struct{ words, count, bytes, lines, dropped int }

func (p parsed) size() ram.Size { return ram.Size{Bytes: 8 * int64(p.words), Count: int64(p.count)} }

// A textDecoder shares lines out among the workers.
type textDecoder struct {
	lineReader
	parser parser
	// density is the words that a byte of text has lately become.
	density float64
	cuts    []int
	results []parsed
	// last is the text of the last decode, which came after lastLine lines.
	last     []byte
	lastLine int64
}

func (r *Reader) openText(stage []byte) (*textDecoder, error) {
	c := r.codec
	tolerant := c.Lines == nil && !c.ZeroTerminated
	var skipped int
	if !r.input.IsPart() {
		src, n, err := decodeText(r.src, r.name, tolerant, stage)
		if err != nil {
			return nil, err
		}
		r.src, skipped = src, n
	}
	d := &textDecoder{density: 0.5}
	d.lineReader = lineReader{lineEnds: lineEnds{c.Terminator(), tolerant}, reader: r, src: r.src, offset: int64(skipped)}
	return d, d.takeHeader()
}

func (d *textDecoder) consumed() int64 { return d.offset }

func (d *textDecoder) decode(dst ram.Words) (ram.Size, error) {
	for {
		if err := d.fill(); err != nil {
			return ram.Size{}, err
		}
		p := d.parseWide(dst)
		if p.bytes == 0 {
			line, size, err := d.peekLine()
			if err == nil {
				p.words, err = d.parser.parseOne(dst, line)
			}
			if err != nil {
				return ram.Size{}, err
			}
			p.count, p.bytes, p.lines = min(p.words, 1), size, 1
		}
		d.last, d.lastLine = d.text[:p.bytes], d.line
		d.consume(p.bytes, p.lines)
		if d.reader.codec.dropped += int64(p.dropped); p.words > 0 {
			return p.size(), nil
		}
	}
}

// parseWide gives each worker a share of the text and one of dst, with some
// room to spare, and closes the gaps. It keeps the shares up to the first one
// that stopped short, so the result is that of one parse.
func (d *textDecoder) parseWide(dst ram.Words) (sum parsed) {
	const spare = 1.1
	team := d.reader.codec.Team
	text := d.text[:d.after(d.text, int(float64(len(dst))/d.density/spare))]
	shares := team.Shares(len(text), shareBytes)
	if shares == 1 {
		sum = d.parser.parse(dst, text, d.offset)
	} else {
		// Keep the shares close, so that a large dst is touched only as needed.
		dst = dst[:min(len(dst), int(2*d.density*float64(len(text)))+shares*(ram.Grain/8))]
		d.cuts, d.results = append(d.cuts[:0], 0), slices.Grow(d.results[:0], shares)[:shares]
		for i := range shares {
			d.cuts = append(d.cuts, d.after(text, max(len(text)*(i+1)/shares, d.cuts[i])))
		}
		team.Do(shares, func(_, i int) {
			d.results[i] = d.parser.parse(ram.Share(dst, i, shares), text[d.cuts[i]:d.cuts[i+1]], d.offset+int64(d.cuts[i]))
		})
		for i, p := range d.results {
			copy(dst[sum.words:], ram.Share(dst, i, shares)[:p.words])
			sum = parsed{sum.words + p.words, sum.count + p.count, sum.bytes + p.bytes, sum.lines + p.lines, sum.dropped + p.dropped}
			if sum.bytes < d.cuts[i+1] {
				break
			}
		}
	}
	if sum.bytes >= 1024 {
		d.density = max(float64(sum.words)/float64(sum.bytes), 1.0/1024)
	}
	return sum
}

func (d *textDecoder) decodePage(dst ram.Words, page []byte, offset int64) ram.Size {
	_, partial := d.cut(page)
	return d.parser.parse(dst, d.whole(page[partial:]), offset+int64(partial)).size()
}

func (d *textDecoder) estimate(bytes int64) (ram.Size, bool) {
	if bytes < estimateBytes || d.fill() != nil {
		return ram.Size{}, false
	}
	// The parse may stop at a line that is special; go on after it.
	var seen ram.Size
	dst, text, at := make(ram.Words, estimateBytes/4), d.text[:d.after(d.text, estimateBytes)], 0
	for at < len(text) {
		p := d.parser.parse(dst, text[at:], 0)
		seen, at = seen.Plus(p.size()), max(at+p.bytes, d.after(text, at))
	}
	scale := float64(bytes) / float64(at)
	return ram.Size{Bytes: int64(float64(seen.Bytes) * scale), Count: int64(float64(seen.Count) * scale)}, false
}

func (d *textDecoder) locate(i int) (int64, []byte) {
	for number, text := d.lastLine+1, d.last; ; number++ {
		line, size := d.cut(text)
		if text = text[size:]; d.parser.yields(line) {
			if i--; i < 0 {
				return number, line
			}
		}
	}
}
