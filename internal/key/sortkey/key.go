package sortkey

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"emsort/internal/kernel/order"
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

const keySyntax = "a key is F[.C][bdfghiMnRrV][,F[.C][bdfghiMnRrV]]"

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

// ParseOldStart reads the F[.C][OPTS] of an obsolete +POS1, which counts from 0.
// The key runs to the end of the line.
func ParseOldStart(position string) (Key, error) {
	k := Key{EndField: ToEnd}
	field, char, letters, err := cutPosition(position, 0)
	if err != nil {
		return Key{}, err
	}
	k.StartField, k.StartChar = field, char
	err = k.setLetters(letters, &k.BlanksAtStart)
	return k, err
}

// ParseOldEnd reads the F[.C][OPTS] of the -POS2 that follows such a start: the
// first place that is not in the key.
func (k *Key) ParseOldEnd(position string) error {
	field, char, letters, err := cutPosition(position, 0)
	if err != nil {
		return err
	}
	k.EndField, k.EndChar = field, char
	if char == 0 && field > 0 {
		k.EndField--
	}
	return k.setLetters(letters, &k.BlanksAtEnd)
}

// parsePosition reads F[.C][OPTS]. Without .C, char is noChar.
func (k *Key) parsePosition(s string, noChar int, blanks *bool) (field, char int, err error) {
	field, char, letters, err := cutPosition(s, noChar)
	if err != nil {
		return 0, 0, err
	}
	if field == 0 {
		return 0, 0, errors.New("fields count from 1")
	}
	return field, char, k.setLetters(letters, blanks)
}

func cutPosition(s string, noChar int) (field, char int, letters string, err error) {
	field, s, err = cutCount(s)
	if rest, hasChar := strings.CutPrefix(s, "."); hasChar {
		char, s, err = cutCount(rest)
		return field, char, s, err
	}
	return field, noChar, s, err
}

// setLetters sets the modifiers of one position, whose b is blanks.
func (k *Key) setLetters(letters string, blanks *bool) error {
	for _, c := range []byte(letters) {
		if c == 'b' {
			*blanks = true
			continue
		}
		if known := k.Set(c); !known {
			return fmt.Errorf("stray %q; %s", c, keySyntax)
		}
	}
	return nil
}

// cutCount reads a number as GNU sort does: a huge one is as good as any that
// no line reaches.
func cutCount(s string) (n int, rest string, err error) {
	s = strings.TrimPrefix(strings.TrimLeft(s, " \t\n\v\f\r"), "+")
	rest = strings.TrimLeft(s, "0123456789")
	if rest == s {
		return 0, "", errors.New("a number is missing; " + keySyntax)
	}
	n, _ = strconv.Atoi(s[:len(s)-len(rest)]) // out of range gives the largest int
	return min(n, math.MaxInt/2), rest, nil
}

func (k Key) isWholeLine() bool {
	return k.StartField == 0 && k.StartChar == 0 && !k.BlanksAtStart && k.EndField == ToEnd
}

// compile returns the key for lines whose fields end at separator.
func (k Key) compile(separator int, seed Seed) order.Key {
	s := newSpan(k, separator)
	switch {
	case k.Numeric || k.Human:
		return newNumberKey(s, k.Modifiers)
	case k.isWholeLine() && k.comparesBytes():
		return order.Bytes{Reverse: k.Reverse}
	case k.comparesBytes():
		return &textKey{span: *s, direction: directionOf(k.Reverse)}
	case k.isWholeLine() && !k.Reverse:
		return k.ascending(seed)
	}
	return &fieldKey{span: *s, ordering: k.ascending(seed), direction: directionOf(k.Reverse)}
}

// A direction is the bits to flip in a digit: none for ascending, all for descending.
type direction uint64

func directionOf(reverse bool) direction {
	if reverse {
		return ^direction(0)
	}
	return 0
}

func (d direction) digit(ascending uint64) uint64 { return ascending ^ uint64(d) }

func (d direction) comparison(ascending int) int {
	if d != 0 {
		return -ascending
	}
	return ascending
}

// A fieldKey applies an ordering to a part of the line.
type fieldKey struct {
	span      span
	ordering  order.Key
	direction direction
}

func (k *fieldKey) Digit(line []byte, depth int) (uint64, bool) {
	digit, more := k.ordering.Digit(k.span.cut(line), depth)
	return k.direction.digit(digit), more
}

func (k *fieldKey) Digits(digits []uint64, more []bool, text []byte, spans []order.Span, depth int) {
	k.span.narrow(text, spans)
	order.Digits(k.ordering, digits, more, text, spans, depth)
	if k.direction != 0 {
		for i, digit := range digits {
			digits[i] = k.direction.digit(digit)
		}
	}
}

func (k *fieldKey) Compare(a, b []byte) int {
	return k.direction.comparison(k.ordering.Compare(k.span.cut(a), k.span.cut(b)))
}
