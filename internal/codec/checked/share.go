package checked

import (
	"bytes"
	"sync"

	"emsort/internal/codec/textio"
	"emsort/internal/kernel/order"
	"emsort/internal/key"
)

// A share is the whole lines that one worker checks, and how far it has got.
type share struct {
	text []byte
	// read is the bytes of the lines that are kept or dropped.
	read, kept, bad int
	drops           []drop
}

// A drop is a run of lines to leave out, after so many of a share that are kept.
type drop struct {
	gap
	from, to int
}

// A gap is so many lines that are dropped, after so many that are kept.
type gap struct{ after, lines int32 }

// A lineBatch is the room in which a worker checks lines. It would escape from the stack.
type lineBatch struct{ lines, values [order.Batch]order.Span }

var lineBatches = sync.Pool{New: func() any { return new(lineBatch) }}

// check stops at a line that is novel, or that is bad and not to be dropped yet.
func (s *share) check(c *checkedCodec, ends textio.Ends) {
	batch := lineBatches.Get().(*lineBatch)
	defer lineBatches.Put(batch)
	for most := order.Batch; s.read < len(s.text); {
		lines := s.cut(batch.lines[:0:most], ends)
		for _, rule := range c.options.Rules {
			if len(lines) > 0 {
				lines = lines[:rule.CountOrdinary(s.text, append(batch.values[:0], lines...))]
			}
		}
		for _, line := range lines {
			s.read += int(line&order.HugeSize) + 1
		}
		s.kept += len(lines)
		if len(lines) < most && s.read < len(s.text) && !s.takeLine(c, ends) {
			return
		}
		// What is cut past a line that is not ordinary is cut in vain.
		most = min(2*len(lines)+1, order.Batch)
	}
}

// cut fills lines with the next ones, up to one that is too long for a span.
func (s *share) cut(lines []order.Span, ends textio.Ends) []order.Span {
	for at := s.read; at < len(s.text) && len(lines) < cap(lines); {
		line, size := ends.Cut(s.text[at:])
		if len(line) >= order.HugeSize {
			break
		}
		lines, at = append(lines, order.NewSpan(at, len(line))), at+size
	}
	return lines
}

// takeLine keeps or drops the next line, or else reports false.
func (s *share) takeLine(c *checkedCodec, ends textio.Ends) bool {
	line, size := ends.Cut(s.text[s.read:])
	switch verdict := c.judge(line); {
	case verdict == key.Ordinary:
		s.kept++
	case verdict == key.Bad && c.options.DropBlank && len(bytes.Trim(line, " \t\r\x1a")) == 0:
		s.drop(size)
	case verdict == key.Bad && c.firstDropped != "":
		s.bad++
		s.drop(size)
	default:
		return false
	}
	s.read += size
	return true
}

func (c *checkedCodec) judge(line []byte) (verdict key.Verdict) {
	for _, rule := range c.options.Rules {
		verdict = max(verdict, rule.Judge(line))
	}
	return verdict
}

func (s *share) drop(size int) {
	if n := len(s.drops); n == 0 || s.drops[n-1].to != s.read {
		s.drops = append(s.drops, drop{gap{after: int32(s.kept)}, s.read, s.read})
	}
	last := &s.drops[len(s.drops)-1]
	last.lines++
	last.to += size
}

// progress is what has become of the front of a text.
type progress struct {
	read, written      int
	kept, dropped, bad int
	gaps               []gap
}

// keep moves the next lines of text, which take size bytes, to their place.
func (p *progress) keep(text []byte, size, lines int) {
	if p.written < p.read {
		copy(text[p.written:], text[p.read:][:size])
	}
	p.read, p.written, p.kept = p.read+size, p.written+size, p.kept+lines
}

// join takes in the share that comes next in text.
func (p *progress) join(text []byte, s share) {
	at, kept := 0, 0
	for _, d := range s.drops {
		p.keep(text, d.from-at, int(d.after)-kept)
		p.gaps = append(p.gaps, gap{int32(p.kept), d.lines})
		p.read, p.dropped = p.read+d.to-d.from, p.dropped+int(d.lines)
		at, kept = d.to, int(d.after)
	}
	p.keep(text, s.read-at, s.kept-kept)
	p.bad += s.bad
}
