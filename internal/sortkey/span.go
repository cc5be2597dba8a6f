package sortkey

import "math/bits"

// A span finds a key's part of a line. With a separator, fields lie between
// separators. Without one, a field is its leading blanks and then all up to the
// next blank.
type span struct {
	Key
	// separators is the separator in every byte, and gap is 1; or gap is 0.
	separators uint64
	gap        int
	// layout is for findFieldsAVX2, if the key is a run of whole fields.
	layout *[16]uint64
}

// vectorReach is how far into a line findFieldsAVX2 looks.
const vectorReach = 63

func newSpan(k Key, separator int) *span {
	s := &span{Key: k}
	if separator != NoSeparator {
		s.separators, s.gap = uint64(separator)*ones, 1
	}
	last := k.EndField
	if last == ToEnd {
		last = k.StartField
	}
	wholeFields := k.StartChar == 0 && !k.BlanksAtStart && k.EndChar == 0 && k.StartField <= last
	if wholeFields && last < vectorReach && !k.isWholeLine() {
		s.setLayout(last)
	}
	return s
}

// setLayout describes the fields up to last: three vectors of the bytes that
// end a field; all ones if those are blanks; the gap; and a bit each for the
// first field and the last.
func (s *span) setLayout(last int) {
	enders, blanks := [3]uint64{s.separators, s.separators, s.separators}, uint64(0)
	if s.gap == 0 {
		enders, blanks = [3]uint64{' ' * ones, '\t' * ones, '\n' * ones}, ^uint64(0)
	}
	s.layout = &[16]uint64{12: blanks, uint64(s.gap), 1 << s.StartField, 1 << last}
	for i := range 12 {
		s.layout[i] = enders[i/4]
	}
}

// fieldEnd returns the end of the nth field, counting the one that starts at
// from as the first; or the end of the line.
func (s *span) fieldEnd(line []byte, from, n int) int {
	afterBlank := uint32(1) // the blanks that a field starts with end nothing
	for at := from; at < len(line); at += chunkBytes {
		var first, second uint64
		if hasChunk(line, at) {
			first, second = loadChunk(line, at)
		} else {
			first, second = copyChunk(line, at)
		}
		var ends uint32
		if s.gap != 0 {
			ends = gather(markZeros(first^s.separators), markZeros(second^s.separators))
		} else {
			blanks := gather(markBlanks(first), markBlanks(second))
			ends = blanks &^ (blanks<<1 | afterBlank)
			afterBlank = blanks >> (chunkBytes - 1)
		}
		for ; ends != 0; ends &= ends - 1 {
			if n == 1 {
				return min(at+bits.TrailingZeros32(ends), len(line))
			}
			n--
		}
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

// cut returns the key's part of line, with the capacity that is left.
func (s *span) cut(line []byte) []byte {
	if s.layout != nil && suitsVectors(line) {
		start, end := findFieldsAVX2(&line[:1][0], len(line), s.layout)
		switch {
		case end >= vectorReach:
		case s.EndField == ToEnd:
			return line[start:]
		default:
			return line[start:end]
		}
	}
	return s.cutAnywhere(line)
}

func (s *span) cutAnywhere(line []byte) []byte {
	field := s.fieldStart(line, s.StartField)
	start := field
	if s.BlanksAtStart {
		start = skipBlanks(line, start)
	}
	start = min(start+s.StartChar, len(line))
	if s.EndField == ToEnd {
		return line[start:]
	}
	return line[start:max(start, s.end(line, field))]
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
		end = skipBlanks(line, end)
	}
	return min(end+s.EndChar, len(line))
}
