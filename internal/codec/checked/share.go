package checked

import (
	"bytes"
	"sync"

	"emsort/internal/codec/textio"
	"emsort/internal/kernel/order"
	"emsort/internal/key"
)

// A tally is what has become of some lines.
type tally struct {
	// lines counts those that are kept or dropped, and bad those that are dropped with a note.
	lines, bad int
	gaps       []gap
}

// A gap is so many lines to leave out, between two offsets. first counts the lines before it.
type gap struct {
	from, to     int
	first, lines int32
}

// drop leaves out the next line, which lies between two offsets.
func (t *tally) drop(from, to int) {
	if n := len(t.gaps); n == 0 || t.gaps[n-1].to != from {
		t.gaps = append(t.gaps, gap{from: from, first: int32(t.lines)})
	}
	last := &t.gaps[len(t.gaps)-1]
	last.to, last.lines = to, last.lines+1
}

// add takes in the lines that come next.
func (t *tally) add(next tally) {
	for _, g := range next.gaps {
		g.first += int32(t.lines)
		t.gaps = append(t.gaps, g)
	}
	t.lines, t.bad = t.lines+next.lines, t.bad+next.bad
}

// closeGaps moves the lines of text that are kept together. It returns their bytes, and
// the count of the others.
func (t *tally) closeGaps(text []byte) (size, dropped int) {
	if len(t.gaps) == 0 {
		return len(text), 0
	}
	size = t.gaps[0].from
	at := size
	for _, g := range t.gaps {
		size += copy(text[size:], text[at:g.from])
		at, dropped = g.to, dropped+int(g.lines)
	}
	return size + copy(text[size:], text[at:]), dropped
}

// A share is the whole lines that one worker checks, which are text from read on.
type share struct {
	tally
	ends textio.Ends
	text []byte
	read int
}

// A lineBatch is the room in which a worker checks lines. It would escape from the stack.
type lineBatch struct{ lines, values [order.Batch]order.Span }

var lineBatches = sync.Pool{New: func() any { return new(lineBatch) }}

// check stops at a line that is novel, or that is bad and not to be dropped yet.
// Tables have a twin of this loop, which spares them a call through Rule for each row.
func (s *share) check(c *checkedCodec) {
	batch := lineBatches.Get().(*lineBatch)
	defer lineBatches.Put(batch)
	for most := order.Batch; s.read < len(s.text); {
		lines := s.cut(batch.lines[:0:most])
		for _, rule := range c.options.Rules {
			if len(lines) > 0 {
				lines = lines[:rule.CountOrdinary(s.text, append(batch.values[:0], lines...))]
			}
		}
		for _, line := range lines {
			s.read += int(line&order.HugeSize) + 1
		}
		s.lines += len(lines)
		if len(lines) < most && s.read < len(s.text) && !s.takeLine(c) {
			return
		}
		// What is cut past a line that is not ordinary is cut in vain.
		most = min(2*len(lines)+1, order.Batch)
	}
}

// cut fills lines with the next ones, up to one that is too long for a span.
func (s *share) cut(lines []order.Span) []order.Span {
	for at := s.read; at < len(s.text) && len(lines) < cap(lines); {
		line, size := s.ends.Cut(s.text[at:])
		if len(line) >= order.HugeSize {
			break
		}
		lines, at = append(lines, order.NewSpan(at, len(line))), at+size
	}
	return lines
}

// takeLine keeps or drops the next line, or else reports false.
func (s *share) takeLine(c *checkedCodec) bool {
	line, size := s.ends.Cut(s.text[s.read:])
	switch verdict := c.judge(line); {
	case verdict == key.Ordinary:
	case verdict == key.Bad && c.options.DropBlank && len(bytes.Trim(line, " \t\r\x1a")) == 0:
		s.drop(s.read, s.read+size)
	case verdict == key.Bad && c.firstDropped != "":
		s.bad++
		s.drop(s.read, s.read+size)
	default:
		return false
	}
	s.read, s.lines = s.read+size, s.lines+1
	return true
}

func (c *checkedCodec) judge(line []byte) (verdict key.Verdict) {
	for _, rule := range c.options.Rules {
		verdict = max(verdict, rule.Judge(line))
	}
	return verdict
}
