// Package datetime is the reading of the modifier t: it orders times, in the forms
// that tables, mail and logs have them, or by a pattern of strptime. Offsets count,
// and a time without one is in UTC. Missing values go last in both directions.
//
// Each value is read by itself, except one such as 01/02/2020, which has two
// readings. Other values of its column settle that, and it is an error if none does.
//
// A time is one digit, or two if it is finer than microseconds. The parser runs
// once for each form that the values have, and a Column holds up to 150 KiB of those.
package datetime

import (
	"math"
	"sync/atomic"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
	"emsort/internal/key"
)

// Options say how a Column reads its values.
type Options struct {
	// Patterns, if there are any, are the only forms that values have. The first
	// that fits counts.
	Patterns []*Pattern
	Missing  key.Missing
	// OpenEnded lets other text follow a time, as in a key that runs to the end of a line.
	OpenEnded bool
	Reverse   bool
}

// A Column is the key.Validator of the times of one key.
type Column struct {
	options Options
	// flip turns digits the other way.
	flip uint64
	// used is dayFirst or monthFirst, from the moment that a value shows which, or that
	// a digit depends on it. So no digit ever changes. Until then the guess stands in.
	used  atomic.Uint32
	guess traits
	forms forms
	evidence
}

// NewColumn returns a Column that has seen no value.
func NewColumn(o Options) *Column {
	return &Column{options: o, flip: -ascii.Bit(o.Reverse), guess: monthFirst}
}

// read returns the digits of a time, going upwards, and no traits for anything else.
// Without decide, the digits of a value with eitherFirst are of no use.
func (c *Column) read(text []byte, decide bool) (first, second uint64, t traits) {
	if len(c.options.Patterns) > 0 {
		return c.readByPattern(text)
	}
	p := parser{scanner: scanner{text: text}, openEnded: c.options.OpenEnded}
	if !p.parse() {
		return 0, 0, 0
	}
	if decide && p.traits&eitherFirst != 0 && c.use(c.guess) == dayFirst {
		p.month, p.day = p.day, p.month
	}
	c.forms.add(&p, c.firstForForms())
	first, second = p.digits()
	return first, second, p.traits
}

func (c *Column) readByPattern(text []byte) (first, second uint64, t traits) {
	for _, pattern := range c.options.Patterns {
		if digit, ok := pattern.digit(text, c.options.OpenEnded); ok {
			return digit, 0, dated
		}
	}
	return 0, 0, 0
}

// firstForForms returns what comes first from now on, or 0 if each date must be looked at.
func (c *Column) firstForForms() traits {
	if c.fixed {
		return 0
	}
	return traits(c.used.Load())
}

// use returns the reading that is in use, which is this one if none was.
func (c *Column) use(reading traits) traits {
	if c.used.Load() == 0 {
		c.used.CompareAndSwap(0, uint32(reading))
	}
	return traits(c.used.Load())
}

// missingDigit is that of all that is no time. No time has it, in either direction.
const missingDigit = math.MaxUint64

// Digit implements order.Key.
func (c *Column) Digit(text []byte, depth int) (digit uint64, more bool) {
	if digit = c.forms.one(text); digit != 0 {
		return digit ^ c.flip, false
	}
	switch first, second, t := c.read(text, true); {
	case t == 0:
		return missingDigit, false
	case depth == 0:
		return first ^ c.flip, second != 0
	default:
		return second ^ c.flip, false
	}
}

// Digits implements order.BatchKey.
func (c *Column) Digits(digits []uint64, more []bool, text []byte, values []order.Span, depth int) {
	c.forms.digits(digits, text, values, anyTraits)
	clear(more)
	for i, digit := range digits {
		if digits[i] = digit ^ c.flip; digit == 0 {
			digits[i], more[i] = c.Digit(order.Cut(text, values[i]), depth)
		}
	}
}

// Compare implements order.Key.
func (c *Column) Compare(a, b []byte) int { return order.CompareTwoDigits(c, a, b) }
