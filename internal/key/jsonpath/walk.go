package jsonpath

import (
	"cmp"
	"encoding/binary"
	"math/bits"

	"emsort/internal/kernel/ascii"
)

// The functions here take the offset of a token, and return that of its end. They
// return unsure for what is not JSON, and pass that on if they are given it.
const unsure = 1 << 62

// at returns the byte at an offset, or zero past the end.
func at(line []byte, i int) byte {
	if uint(i) < uint(len(line)) {
		return line[i]
	}
	return 0
}

func skipSpace(line []byte, i int) int {
	for uint(i) < uint(len(line)) && line[i] <= ' ' && 1<<line[i]&uint64(1<<' '|1<<'\t'|1<<'\r'|1<<'\n') != 0 {
		i++
	}
	return i
}

// These are for findMemberAVX2: its longest name with the quotes, how far past a line
// it may read, and what it returns for no offset.
const (
	vectorBytes, vectorSlack = 32, 128
	noMember, leftToGo       = -1, -2
)

// walk is the tuned twin of lookUp. If it is sure of a value, the line is JSON up to
// the comma or bracket after that. With vectors it takes that on trust.
func (p Path) walk(line []byte, vectors bool) (value []byte, sure bool) {
	i, closer := skipSpace(line, 0), byte(0)
	for n := range p {
		s := &p[n]
		closer = at(line, i) + 2
		if closer != '}' && (closer != ']' || s.index < 0) {
			return nil, true
		}
		if vectors && closer == '}' && s.quoted != nil {
			if colon := findMemberAVX2(line[i:], s.quoted, len(s.name)+2); colon == noMember {
				return nil, true
			} else if colon != leftToGo {
				i = skipSpace(line, i+colon+1)
				continue
			}
		}
		var found bool
		if i, found = s.enter(line, i, closer); !found {
			return nil, i != unsure
		}
	}
	end := skipValue(line, i)
	if next := at(line, skipSpace(line, end)); next != ',' && next != closer {
		return nil, false
	}
	return line[i:end], true
}

// enter returns the offset of the step's value in an object or array.
func (s *step) enter(line []byte, i int, closer byte) (next int, found bool) {
	if i = skipSpace(line, i+1); at(line, i) == closer {
		return i, false
	}
	for index := 0; ; index++ {
		found = index == s.index
		if closer == '}' {
			end, escaped := skipString(line, i)
			if end == unsure {
				return unsure, false
			}
			found = !escaped && string(line[i+1:end-1]) == s.name || escaped && unescapesTo(line[i+1:end-1], s.name)
			if i = skipSpace(line, end); at(line, i) != ':' {
				return unsure, false
			}
			i = skipSpace(line, i+1)
		}
		if found {
			return i, true
		}
		if at(line, i) == '"' {
			i, _ = skipString(line, i)
		} else {
			i = skipValue(line, i)
		}
		switch i = skipSpace(line, i); at(line, i) {
		case ',':
			i = skipSpace(line, i+1)
		case closer:
			return i, false
		default:
			return unsure, false
		}
	}
}

// isOneValue reports whether a line is sure to be JSON.
func isOneValue(line []byte) bool {
	return skipSpace(line, skipValue(line, skipSpace(line, 0))) == len(line)
}

// skipValue is unsure of one that is nested more than 63 deep.
func skipValue(line []byte, i int) int {
	// open has a bit for each array or object that i is in, set for an object, under a top bit.
	for open := uint64(1); ; {
		switch c := at(line, i); c {
		case '"':
			i, _ = skipString(line, i)
		case 't':
			i = skipWord(line, i, "true")
		case 'f':
			i = skipWord(line, i, "false")
		case 'n':
			i = skipWord(line, i, "null")
		case '{', '[':
			if open>>63 != 0 {
				return unsure
			}
			if i = skipSpace(line, i+1); at(line, i) != c+2 {
				open = open<<1 | ascii.Bit(c == '{')
				if c == '{' {
					i = skipName(line, i)
				}
				continue
			}
			i++
		default:
			i = skipNumber(line, i)
		}
		for ; open > 1; open, i = open>>1, i+1 {
			if i = skipSpace(line, i); at(line, i) != "]}"[open&1] {
				break
			}
		}
		if open == 1 {
			return i
		}
		if at(line, i) != ',' {
			return unsure
		}
		if i = skipSpace(line, i+1); open&1 != 0 {
			i = skipName(line, i)
		}
	}
}

// skipName passes over a name and its colon.
func skipName(line []byte, i int) int {
	end, _ := skipString(line, i)
	if i = skipSpace(line, end); at(line, i) != ':' {
		return unsure
	}
	return skipSpace(line, i+1)
}

func skipWord(line []byte, i int, word string) int {
	if end := i + len(word); end <= len(line) && string(line[i:end]) == word {
		return end
	}
	return unsure
}

func skipNumber(line []byte, i int) int {
	i += int(ascii.Bit(at(line, i) == '-'))
	if at(line, i) == '0' {
		i++
	} else {
		i = skipDigits(line, i)
	}
	if at(line, i) == '.' {
		i = skipDigits(line, i+1)
	}
	if at(line, i)|0x20 == 'e' {
		sign := at(line, i+1)
		i = skipDigits(line, i+1+int(ascii.Bit(sign == '+' || sign == '-')))
	}
	return i
}

// skipDigits needs at least one.
func skipDigits(line []byte, i int) int {
	if !ascii.IsDigit(at(line, i)) {
		return unsure
	}
	return ascii.SkipDigits(line, i)
}

// skipString also reports whether the string has escapes.
func skipString(line []byte, i int) (end int, escaped bool) {
	if at(line, i) != '"' {
		return unsure, false
	}
	for i++; i < len(line); {
		if i+8 <= cap(line) {
			marks := markSpecial(binary.LittleEndian.Uint64(line[i : i+8]))
			if marks == 0 {
				i += 8
				continue
			}
			i += bits.TrailingZeros64(marks) >> 3
		}
		switch c := at(line, i); {
		case c == '"':
			return i + 1, escaped
		case c < ' ':
			return unsure, false
		case c != '\\':
			i++
		default:
			_, size := readEscape(line[i:])
			i, escaped = i+cmp.Or(size, unsure), true
		}
	}
	return unsure, false
}

// markSpecial marks the first quote, backslash or control character in a word, and
// any bytes after that.
func markSpecial(w uint64) uint64 {
	const swap = ('"' ^ ' ') * ascii.Ones // makes a quote the next after the controls
	return ((w ^ swap - '!'*ascii.Ones) | (w ^ '\\'*ascii.Ones - ascii.Ones)) &^ w & (0x80 * ascii.Ones)
}
