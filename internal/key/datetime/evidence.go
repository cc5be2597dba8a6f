package datetime

import (
	"bytes"
	"errors"
	"fmt"
	"math/bits"
	"strings"

	"emsort/internal/kernel/order"
	"emsort/internal/key"
)

// evidence is what the values of a column have shown so far.
type evidence struct {
	seen, noted traits
	// examples describes the first value with each trait.
	examples [16]string
	// advice gives the formats for the first value that starts with two small numbers.
	advice string
	// started is set by Settle, ahead by LookAhead, and fixed by Fix.
	started, ahead, fixed bool
}

// example returns where the first value with the first of some traits is described.
func (e *evidence) example(t traits) *string { return &e.examples[bits.TrailingZeros16(uint16(t))] }

func (e *evidence) add(t traits, described string) {
	for novel := t &^ e.seen; novel != 0; novel &= novel - 1 {
		*e.example(novel) = described
	}
	e.seen |= t
}

// Findings are what a column has shown, in a form that can be stored: the values of
// traits are a part of a cluster's work directory.
type Findings uint16

// The findings of a column whose dates have the day first, or the month.
const (
	DayFirst   = Findings(dated | dayFirst)
	MonthFirst = Findings(dated | monthFirst)
)

// Findings returns those of the values so far.
func (c *Column) Findings() Findings { return Findings(c.seen & (kinds | knownFirst)) }

// Fix has a new Column read its values as another did, whichever part of them it
// sees. If that had not settled what comes first, a value that needs it is an error.
func (c *Column) Fix(f Findings) {
	c.add(traits(f), "an earlier value")
	c.used.Store(uint32(traits(f) & knownFirst))
	c.fixed = c.seen&knownFirst == 0
}

// LookAhead is on while the Column is shown the start of its input, for as long as
// it is InDoubt, before any digit is asked for. So a value far into the input, or in
// a later file, can settle those before it.
func (c *Column) LookAhead(on bool) { c.ahead = on }

// InDoubt reports whether the reading of values is likely to depend on later ones:
// none has been a time yet, or some start with two small numbers that tell nothing.
func (c *Column) InDoubt() bool {
	return c.started && len(c.options.Patterns) == 0 && c.seen&knownFirst == 0 && (c.seen == 0 || c.seen&(eitherFirst|sameFirst) != 0)
}

// inspect returns the traits of a value that still matter.
func (c *Column) inspect(text []byte) traits {
	_, _, t := c.read(text, false)
	if c.seen&knownFirst != 0 && !c.fixed {
		t &^= eitherFirst | sameFirst
	}
	return t
}

// Wants implements key.Validator.
func (c *Column) Wants() (noun string, modifier byte) {
	if len(c.options.Patterns) == 0 {
		return "a time in a form that is known without --date-format", 't'
	}
	var formats []string
	for _, p := range c.options.Patterns {
		formats = append(formats, fmt.Sprintf("%q", p.given))
	}
	return "a time in the --date-format " + strings.Join(formats, " or "), 't'
}

// Settle makes the guess that serves if digits cannot wait for the doubt to end.
// Learn and Finish hold it to the rest of the column.
func (c *Column) Settle(first [][]byte, _ byte) {
	c.started = true
	var firsts, seconds uint // a bit for each number that has stood there
	for _, value := range first {
		p := parser{scanner: scanner{text: value}, openEnded: c.options.OpenEnded}
		switch {
		case !p.parse():
		case p.traits&knownFirst != 0:
			c.guess = p.traits & knownFirst
			return
		case p.traits&(eitherFirst|sameFirst) != 0:
			firsts, seconds = firsts|1<<p.month, seconds|1<<p.day
			if bytes.Count(value[:p.at], []byte(".")) >= 2 { // as is written where days come first
				c.guess = dayFirst
			}
		}
	}
	if bits.OnesCount(firsts) > bits.OnesCount(seconds) { // days change faster
		c.guess = dayFirst
	}
}

// Judge implements key.Validator.
func (c *Column) Judge(value []byte) key.Verdict {
	switch t := c.inspect(value); {
	case t == 0 && !c.isMissing(value):
		return key.Bad
	case t&^c.seen != 0:
		return key.Novel
	}
	return key.Ordinary
}

func (c *Column) isMissing(value []byte) bool {
	if c.options.OpenEnded {
		value = key.FirstWord(value)
	}
	// A date and its time may be two cells, with a NUL between them.
	return c.options.Missing.Has(bytes.TrimRight(value, "\x00"))
}

// CountOrdinary implements key.Validator.
func (c *Column) CountOrdinary(text []byte, values []order.Span) int {
	var digits [order.Batch]uint64
	c.forms.digits(digits[:len(values)], text, values, c.seen)
	for i, span := range values {
		if digits[i] == 0 && c.Judge(order.Cut(text, span)) != key.Ordinary {
			return i
		}
	}
	return len(values)
}

// Learn fails if values contradict each other.
func (c *Column) Learn(value []byte, described string) error {
	t := c.inspect(value)
	c.add(t, described)
	if t&(knownFirst|eitherFirst) != 0 && c.advice == "" {
		c.advice = patternAdvice(value, c.options.OpenEnded)
	}
	switch shown := t & knownFirst; {
	case bits.OnesCount16(uint16(c.seen&kinds)) > 1:
		return fmt.Errorf("%s cannot be compared with %s, since one lacks its year or its date", described, *c.example(c.seen & kinds &^ t))
	case c.seen&knownFirst == knownFirst:
		return fmt.Errorf("%s has the day first, but %s the month; correct the one that is wrong, or have it refused: %s",
			*c.example(dayFirst), *c.example(monthFirst), c.advice)
	case c.fixed && t&eitherFirst != 0:
		return errors.New(described + " may have the day or the month first, and the first rows do not tell; " + c.advice)
	case shown != 0 && c.use(shown) != shown:
		return fmt.Errorf("%s shows too late that the dates before it were read the wrong way round; %s", described, c.advice)
	}
	return nil
}

// Doubt returns an error if the order so far depends on a guess.
func (c *Column) Doubt() error {
	if c.seen&eitherFirst == 0 || c.seen&knownFirst != 0 {
		return nil
	}
	return errors.New(*c.example(eitherFirst) + " may have the day or the month first, and no value read so far tells; " + c.advice)
}

// Finish fails if no value has told whether the day or the month is first.
func (c *Column) Finish(note func(string)) error {
	if c.ahead { // the next input may tell
		return nil
	}
	if err := c.Doubt(); err != nil {
		return err
	}
	for _, r := range remarks {
		if c.seen&r.traits == r.traits && c.noted&r.traits == 0 {
			c.noted |= r.traits
			note(*c.example(r.traits) + r.text)
		}
	}
	return nil
}

// remarks are the notes on a column that has all of some traits.
var remarks = []struct {
	traits traits
	text   string
}{
	{shortYear, " is read with its year last, as one from 1969 to 2068; --date-format gives another order of its parts"},
	{inDecember | inJanuary, " has no year, so it comes after those of January"},
	{unclosed, " ends within its bracket or quotes; if an offset follows, it counts only in a key that ends one field later"},
}
