package listed

import (
	"bytes"
	"cmp"
	"errors"
	"math"

	"emsort/internal/kernel/order"
	"emsort/internal/key"
)

// A Column is the key.Validator of the values of one key. No value is bad to it:
// it looks at them only for its note.
type Column struct {
	// List is nil if the user has given none. The first value is then an error.
	List *List
	// OpenEnded lets other words follow a name, as in a key that runs to the end of a line.
	OpenEnded        bool
	AnyCase, Reverse bool

	// unlisted describes the first value that is not listed.
	unlisted string
}

// unlistedDigit is the first of a value that is not listed. Its bytes follow.
const unlistedDigit = math.MaxUint64

func (c *Column) firstDigit(value []byte) uint64 {
	if c.List == nil {
		return unlistedDigit
	}
	position := c.List.position(value, c.AnyCase)
	if position == 0 && c.OpenEnded {
		position = c.List.position(key.FirstWord(value), c.AnyCase)
	}
	switch {
	case position == 0:
		return unlistedDigit
	case c.Reverse:
		return lastPosition - position
	}
	return position
}

// Digit implements order.Key.
func (c *Column) Digit(text []byte, depth int) (digit uint64, more bool) {
	if depth > 0 {
		return order.Bytes{Reverse: c.Reverse}.Digit(trimBlanks(text), depth-1)
	}
	digit = c.firstDigit(trimBlanks(text))
	return digit, digit == unlistedDigit
}

// Digits implements order.BatchKey. In a file of a genome, most values repeat the last.
func (c *Column) Digits(digits []uint64, more []bool, text []byte, values []order.Span, depth int) {
	var last []byte
	for i, span := range values {
		if value := order.Cut(text, span); i > 0 && bytes.Equal(value, last) {
			digits[i], more[i] = digits[i-1], more[i-1]
		} else {
			digits[i], more[i] = c.Digit(value, depth)
			last = value
		}
	}
}

// Compare implements order.Key.
func (c *Column) Compare(a, b []byte) int {
	a, b = trimBlanks(a), trimBlanks(b)
	if x, y := c.firstDigit(a), c.firstDigit(b); x != unlistedDigit || y != unlistedDigit {
		return cmp.Compare(x, y)
	}
	return order.Bytes{Reverse: c.Reverse}.Compare(a, b)
}

// Settle implements key.Validator.
func (c *Column) Settle([][]byte, byte) {}

// Wants implements key.Validator.
func (c *Column) Wants() (noun string, modifier byte) { return "in the --list", 'L' }

// Judge finds the first value that is not listed Novel, unless it is empty.
func (c *Column) Judge(value []byte) key.Verdict {
	if value = trimBlanks(value); c.unlisted == "" && len(value) > 0 && c.firstDigit(value) == unlistedDigit {
		return key.Novel
	}
	return key.Ordinary
}

// CountOrdinary implements key.Validator.
func (c *Column) CountOrdinary(text []byte, values []order.Span) int {
	for i := 0; i < len(values) && c.unlisted == ""; i++ {
		if c.Judge(order.Cut(text, values[i])) != key.Ordinary {
			return i
		}
	}
	return len(values)
}

// ErrNoList is the error of a Column without a List.
var ErrNoList = errors.New("the modifier L needs --list FILE")

// Learn implements key.Validator.
func (c *Column) Learn(value []byte, described string) error {
	if c.List == nil {
		return ErrNoList
	}
	if c.Judge(value) == key.Novel {
		c.unlisted = described
	}
	return nil
}

// Finish gives one note for all the Columns of a List.
func (c *Column) Finish(note func(string)) error {
	if c.unlisted != "" && !c.List.noted {
		c.List.noted = true
		note(c.unlisted + " is not in the --list; such values go last, by their bytes")
	}
	return nil
}
