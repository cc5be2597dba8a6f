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
	// wholeFields says that the key is a run of whole fields, as -k2,3 is.
	wholeFields bool
}

func newSpan(k Key, separator int) *span {
	s := &span{Key: k}
	if separator != NoSeparator {
		s.separators, s.gap = uint64(separator)*ones, 1
	}
	s.wholeFields = k.StartChar == 0 && !k.BlanksAtStart && k.EndField >= k.StartField && k.EndChar == 0
	return s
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
	start := 0
	if s.StartField > 0 {
		start = min(s.fieldEnd(line, 0, s.StartField)+s.gap, len(line))
	}
	if s.wholeFields {
		return line[start:s.fieldEnd(line, start, s.EndField-s.StartField+1)]
	}
	if s.BlanksAtStart {
		start = skipBlanks(line, start)
	}
	start = min(start+s.StartChar, len(line))
	if s.EndField == ToEnd {
		return line[start:]
	}
	return line[start:max(start, s.end(line))]
}

// end returns where the key ends, which may be before it starts.
func (s *span) end(line []byte) int {
	if s.EndChar == 0 {
		return s.fieldEnd(line, 0, s.EndField+1)
	}
	end := s.fieldStart(line, s.EndField)
	if s.BlanksAtEnd {
		end = skipBlanks(line, end)
	}
	return min(end+s.EndChar, len(line))
}
