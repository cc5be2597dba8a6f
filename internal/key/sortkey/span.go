package sortkey

import (
	"math/bits"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
	"emsort/internal/key"
)

// A span is the Place of a key in a line. With a separator, fields lie between
// separators. Without one, a field is its leading blanks and then all up to the
// next blank.
type span struct {
	Key
	// separators is the separator in every byte, and gap is 1; or gap is 0.
	separators uint64
	gap        int
	layout     layout
	// isNear says that findFieldsAVX2 can find the key in some lines.
	isNear bool
}

// A layout describes a run of whole fields: twice, a table of the bytes that end
// a field, each at its low four bits; all ones if those are blanks; the gap; a
// bit for the first field and one for the last; and 1 to go on to the line's end.
type layout = [9]uint64

const (
	// vectorReach is how far into a line findFieldsAVX2 looks.
	vectorReach = 63
	// vectorSlack is how far past the end of a text the assembly may read.
	vectorSlack = 64
)

// Place returns where the key is in a line whose fields end at separator.
func (k Key) Place(separator int) key.Place {
	s := &span{Key: k}
	if separator != NoSeparator {
		s.separators, s.gap = uint64(separator)*ascii.Ones, 1
	}
	last := k.EndField
	if last == ToEnd {
		last = k.StartField
	}
	s.isNear = hasVectors && k.HasWholeFields() && k.StartField <= last && last < vectorReach && separator < 0x80 && !k.isWholeLine()
	s.setLayout(last)
	return s
}

func (s *span) setLayout(last int) {
	enders, blanks := []byte{byte(s.separators)}, uint64(0)
	if s.gap == 0 {
		enders, blanks = []byte(" \t\n"), ^uint64(0)
	}
	table := [16]byte{0: 0xff} // an empty first entry would match NUL
	for _, c := range enders {
		table[c%16] = c
	}
	low, high := ascii.LoadChunk(table[:], 0)
	s.layout = layout{low, high, low, high, blanks, uint64(s.gap), 1 << s.StartField, 1 << last, ascii.Bit(s.EndField == ToEnd)}
}

// fieldEnd returns the end of the nth field, counting the one that starts at
// from as the first; or the end of the line.
func (s *span) fieldEnd(line []byte, from, n int) int {
	at := from
	if hasVectors {
		passed, left := passFieldsAVX2(line[from:min(len(line)+vectorSlack-1, cap(line))], n, &s.layout)
		if at, n = from+passed, left; n == 0 || at >= len(line) {
			return min(at, len(line))
		}
	}
	// The blanks that a field starts with end nothing.
	afterBlank := uint32(ascii.Bit(at == from || ascii.IsBlank(line[at-1])))
	for ; at < len(line); at += ascii.ChunkBytes {
		first, second := ascii.Chunk(line, at)
		var ends uint32
		if s.gap != 0 {
			ends = ascii.Gather(ascii.MarkZeros(first^s.separators), ascii.MarkZeros(second^s.separators))
		} else {
			blanks := ascii.Gather(ascii.MarkBlanks(first), ascii.MarkBlanks(second))
			ends = blanks &^ (blanks<<1 | afterBlank)
			afterBlank = blanks >> (ascii.ChunkBytes - 1)
		}
		if count := bits.OnesCount32(ends); count < n {
			n -= count
			continue
		}
		for range n - 1 {
			ends &= ends - 1
		}
		return min(at+bits.TrailingZeros32(ends), len(line))
	}
	return len(line)
}

// fieldStart returns the start of a field, counting from 0; or the end of the line.
func (s *span) fieldStart(line []byte, field int) int {
	if field == 0 {
		return 0
	}
	return min(s.fieldEnd(line, 0, field)+s.gap, len(line))
}

func (s *span) Cut(line, _ []byte) ([]byte, bool) {
	if s.isNear && cap(line)-len(line) >= vectorSlack {
		if start, end := findFieldsAVX2(&line[:1][0], len(line), &s.layout); end >= 0 {
			return line[start:end], true
		}
	}
	start, end := s.bounds(line)
	return line[start:end], true
}

func (s *span) Narrow(text []byte, spans []order.Span) (missed int) {
	for i := 0; i < len(spans); i++ {
		if s.isNear {
			i += narrowSpansAVX2(text, spans[i:], &s.layout)
			if i == len(spans) {
				break
			}
		}
		start, end := s.bounds(order.Cut(text, spans[i]))
		spans[i] = order.NewSpan(int(spans[i]>>order.SizeBits)+start, end-start)
	}
	return 0
}

// bounds returns where the key starts and ends.
func (s *span) bounds(line []byte) (start, end int) {
	field := s.fieldStart(line, s.StartField)
	start = field
	if s.BlanksAtStart {
		start = ascii.SkipBlanks(line, start)
	}
	start = min(start+s.StartChar, len(line))
	if s.EndField == ToEnd {
		return start, len(line)
	}
	return start, max(start, s.end(line, field))
}

// end returns where the key ends, which may be before it starts. first is the
// start of its first field.
func (s *span) end(line []byte, first int) int {
	if s.EndChar == 0 && s.EndField >= s.StartField {
		return s.fieldEnd(line, first, s.EndField-s.StartField+1)
	}
	if s.EndChar == 0 {
		return s.fieldEnd(line, 0, s.EndField+1)
	}
	end := s.fieldStart(line, s.EndField)
	if s.BlanksAtEnd {
		end = ascii.SkipBlanks(line, end)
	}
	return min(end+s.EndChar, len(line))
}
