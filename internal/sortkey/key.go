// Package sortkey turns GNU sort's key rules, in the C locale, into bytes: two
// lines compare as GNU sort has it exactly when their encodings compare as
// strings. Encoding costs one pass over the line for each key.
package sortkey

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"
)

// A Key is one -k. Fields and StartChar count from 0.
type Key struct {
	StartField, StartChar int
	// EndField is ToEnd, or the last field. EndChar is how many characters of
	// that field count, or 0 for all.
	EndField, EndChar int
	Modifiers
}

// ToEnd is the EndField of a key that runs to the end of the line.
const ToEnd = -1

// Modifiers say how to compare a key.
type Modifiers struct {
	Numeric, Reverse bool
	// BlanksAtStart and BlanksAtEnd skip blanks before counting characters.
	BlanksAtStart, BlanksAtEnd bool
}

// Unsupported maps GNU sort's other orderings to their long names.
var Unsupported = map[byte]string{
	'd': "dictionary-order", 'f': "ignore-case", 'g': "general-numeric-sort", 'h': "human-numeric-sort",
	'i': "ignore-nonprinting", 'M': "month-sort", 'R': "random-sort", 'V': "version-sort",
}

// Refuse returns the error for an Unsupported ordering.
func Refuse(letter byte) error {
	return fmt.Errorf("the ordering -%c (--%s) is not supported; use GNU sort for it", letter, Unsupported[letter])
}

// ParseKey reads F[.C][OPTS][,F[.C][OPTS]].
func ParseKey(spec string) (Key, error) {
	start, end, hasEnd := strings.Cut(spec, ",")
	k := Key{EndField: ToEnd}
	field, char, err := k.parsePosition(start, 1, &k.BlanksAtStart)
	if err == nil && char == 0 {
		err = errors.New("characters count from 1")
	}
	k.StartField, k.StartChar = field-1, char-1
	if err == nil && hasEnd {
		field, k.EndChar, err = k.parsePosition(end, 0, &k.BlanksAtEnd)
		k.EndField = field - 1
	}
	return k, err
}

// parsePosition reads F[.C][OPTS]. Without .C, char is noChar.
func (k *Key) parsePosition(s string, noChar int, blanks *bool) (field, char int, err error) {
	if field, s, err = parseCount(s); err != nil {
		return 0, 0, err
	}
	if field == 0 {
		return 0, 0, errors.New("fields count from 1")
	}
	char = noChar
	if rest, ok := strings.CutPrefix(s, "."); ok {
		if char, s, err = parseCount(rest); err != nil {
			return 0, 0, err
		}
	}
	for _, c := range []byte(s) {
		switch {
		case c == 'n':
			k.Numeric = true
		case c == 'r':
			k.Reverse = true
		case c == 'b':
			*blanks = true
		case Unsupported[c] != "":
			return 0, 0, Refuse(c)
		default:
			return 0, 0, fmt.Errorf("stray %q; a key is F[.C][nrb][,F[.C][nrb]]", c)
		}
	}
	return field, char, nil
}

// parseCount reads a number as GNU sort does: a huge one is as good as any
// that no line reaches.
func parseCount(s string) (n int, rest string, err error) {
	s = strings.TrimPrefix(strings.TrimLeft(s, " \t\n\v\f\r"), "+")
	rest = strings.TrimLeft(s, "0123456789")
	if rest == s {
		return 0, "", errors.New("a number is missing; a key is F[.C][nrb][,F[.C][nrb]]")
	}
	n, _ = strconv.Atoi(s[:len(s)-len(rest)]) // out of range gives the largest int
	return min(n, math.MaxInt/2), rest, nil
}

// isBlank is true of a newline too, which a line can hold under -z.
func isBlank(c byte) bool { return c <= ' ' && (c == ' ' || c == '\t' || c == '\n') }

func skipBlanks(line []byte, i int) int {
	for i < len(line) && isBlank(line[i]) {
		i++
	}
	return i
}

// fieldEnd returns the end of the field that starts at i. Without a separator,
// a field is its leading blanks and then all up to the next blank.
func fieldEnd(line []byte, i, separator int) int {
	if separator == NoSeparator {
		for i = skipBlanks(line, i); ; i++ {
			if i = skipWhile(line, i, 0, ' '+1, false); i == len(line) || isBlank(line[i]) {
				return i
			}
		}
	}
	return skipWhile(line, i, byte(separator), 1, false)
}

// skipWhile returns the first place from i at which it is no longer as wanted
// that a byte, xor base, is under limit. It looks at eight at a time, since a
// loop that ends at a different turn every time is mispredicted every time.
func skipWhile(text []byte, i int, base, limit byte, want bool) int {
	var invert uint64
	if want {
		invert = ones
	}
	// The bytes past the end, as far as the slice has them, are looked at too.
	for all := text[:cap(text)]; i+8 <= len(all) && i < len(text); i += 8 {
		if stop := under(binary.LittleEndian.Uint64(all[i:])^uint64(base)*ones, limit) ^ invert; stop != 0 {
			return min(i+bits.TrailingZeros64(stop)/8, len(text))
		}
	}
	for i < len(text) && (text[i]^base < limit) == want {
		i++
	}
	return min(i, len(text))
}

// skipFields returns the start of the field that is n after the one at i.
func skipFields(line []byte, i, n, separator int) int {
	for ; n > 0 && i < len(line); n-- {
		if i = fieldEnd(line, i, separator); separator != NoSeparator && i < len(line) {
			i++
		}
	}
	return i
}

// cut returns the key's part of line.
func (k *Key) cut(line []byte, separator int) []byte {
	field := skipFields(line, 0, k.StartField, separator)
	start := field
	if k.BlanksAtStart {
		start = skipBlanks(line, start)
	}
	start = min(start+k.StartChar, len(line))
	if k.EndField == ToEnd {
		return line[start:]
	}
	var end int
	if k.EndField >= k.StartField {
		end = skipFields(line, field, k.EndField-k.StartField, separator)
	} else {
		end = skipFields(line, 0, k.EndField, separator)
	}
	if k.EndChar == 0 {
		end = fieldEnd(line, end, separator)
	} else {
		if k.BlanksAtEnd {
			end = skipBlanks(line, end)
		}
		end = min(end+k.EndChar, len(line))
	}
	return line[start:max(start, end)]
}
