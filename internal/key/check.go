package key

import "emsort/internal/kernel/order"

// A Verdict is what a Validator makes of a text. A greater one outweighs a lesser.
type Verdict uint8

// The verdicts.
const (
	// Ordinary is a value, or a missing one, like others that have been seen.
	Ordinary Verdict = iota
	// Novel is a value that is the first to show something: see Validator.Learn.
	Novel
	// Bad is no value.
	Bad
)

// A Validator is a Reading for which some text is no value, or whose values tell
// how the others are to be read. Digits cannot fail, so the reader of a format
// shows it every value first. All workers call Judge and CountOrdinary at once,
// but never during one of the methods that learn.
type Validator interface {
	Reading
	// Settle is given the first values, bad ones too, before any digit is asked
	// for. The separator of their fields hints at the country that they come from.
	Settle(first [][]byte, separator byte)
	Judge(value []byte) Verdict
	// CountOrdinary returns how many of up to order.Batch values come before the
	// first that is not Ordinary, or fewer.
	CountOrdinary(text []byte, values []order.Span) int
	// Learn takes in a value that is not Bad, after which it is Ordinary. It fails
	// if that contradicts another. described names and shows it, for messages.
	Learn(value []byte, described string) error
	// Finish is called at the end of each input. It fails if the order is in doubt.
	Finish(note func(string)) error
	// Wants says what a value is, as "a number", and which modifier asks for that.
	Wants() (noun string, modifier byte)
}

// A Check shows a Validator the values at a place. Its own Judge and CountOrdinary
// take whole elements.
type Check struct {
	Validator
	place Place
	room  *Room
}

// CheckOf returns the Check of a key that came from At, if its reading needs one.
func CheckOf(k order.Key) (c Check, needed bool) {
	p, ok := k.(*placed)
	if !ok {
		return c, false
	}
	v, needed := p.reading.(Validator)
	return Check{v, p.place, p.room}, needed
}

// Value returns the text of the key in an element. It may allocate, so it is for
// the few values that are learnt or shown.
func (c Check) Value(elem []byte) []byte {
	value, ok := c.place.Cut(elem, nil)
	if !ok {
		value, _ = c.place.Cut(elem, make([]byte, len(elem)))
	}
	return value
}

// Judge is that of the Validator, for the value in an element.
func (c Check) Judge(elem []byte) Verdict {
	if value, ok := c.place.Cut(elem, nil); ok {
		return c.Validator.Judge(value)
	}
	room := c.room.borrow(len(elem))
	defer c.room.giveBack(room)
	value, _ := c.place.Cut(elem, *room)
	return c.Validator.Judge(value)
}

// CountOrdinary is that of the Validator, for the values in elements. It
// overwrites their spans.
func (c Check) CountOrdinary(text []byte, elems []order.Span) int {
	if Narrow(c.place, text, elems) > 0 {
		elems = elems[:firstMissed(elems)]
	}
	return c.Validator.CountOrdinary(text, elems)
}
