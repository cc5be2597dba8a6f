package number

import (
	"errors"
	"fmt"

	"emsort/internal/kernel/order"
	"emsort/internal/key"
)

// A Column is the key.Validator of the cells of one key. It finds their decimal
// mark, and holds them to it and to one currency.
type Column struct {
	Ordering
	// semicolons says that those separate the cells.
	semicolons bool
	traits     Traits
	// first describes the first cell with each trait, for messages.
	first []example
	noted bool
}

type example struct {
	traits Traits
	cell   string
}

// NewColumn returns a Column that has seen no cell.
func NewColumn(reverse bool) *Column { return &Column{Ordering: Ordering{Reverse: reverse}} }

// Wants implements key.Validator.
func (c *Column) Wants() (noun string, modifier byte) { return "a number", 'n' }

// Settle chooses how 1,234 and 1.234 are read. Where the first cells do not tell,
// a semicolon between cells suggests that the comma is needed within them. Learn
// and Finish hold the choice to the rest of the column.
func (c *Column) Settle(first [][]byte, separator byte) {
	var seen Traits
	for _, cell := range first {
		traits, _ := Inspect(cell)
		seen |= traits
	}
	c.semicolons = separator == ';'
	if seen&(DecimalPoint|DecimalComma) != 0 {
		c.DecimalComma = seen&DecimalPoint == 0
		return
	}
	c.DecimalComma = c.semicolons && (seen&EitherComma != 0 || seen&EitherPoint == 0)
}

// Judge implements key.Validator.
func (c *Column) Judge(cell []byte) key.Verdict {
	switch traits, ok := c.inspect(cell); {
	case !ok:
		return key.Bad
	case traits&^c.traits != 0:
		return key.Novel
	}
	return key.Ordinary
}

// CountOrdinary implements key.Validator.
func (c *Column) CountOrdinary(text []byte, cells []order.Span) int {
	return c.countKnown(text, cells, c.traits)
}

// exampleOf describes the first cell that had one of the traits.
func (c *Column) exampleOf(traits Traits) string {
	for _, e := range c.first {
		if e.traits&traits != 0 {
			return e.cell
		}
	}
	return ""
}

const plainNumbers = "write the column with a decimal point and without thousands separators"

// Learn fails if cells contradict each other.
func (c *Column) Learn(cell []byte, described string) error {
	if traits, _ := Inspect(cell); traits&^c.traits != 0 {
		c.first = append(c.first, example{traits &^ c.traits, described})
		c.traits |= traits
	}
	if c.traits.MixesCurrencies() {
		last := c.first[len(c.first)-1].cell
		return fmt.Errorf("%s is in another currency than %s", last, c.exampleOf(Currencies))
	}
	other := DecimalComma
	if c.DecimalComma {
		other = DecimalPoint
	}
	if c.traits&Either != 0 && c.traits&other != 0 {
		return fmt.Errorf("%s may be thousands or a fraction, and was not read with the decimal mark of %s; %s",
			c.exampleOf(Either), c.exampleOf(other), plainNumbers)
	}
	return nil
}

// Finish fails if the order depends on a reading that no cell has confirmed.
// A point is most likely decimal unless semicolons separate the cells, so that
// case gets only a note.
func (c *Column) Finish(note func(string)) error {
	traits := c.traits &^ Currencies
	confirmed := traits&(DecimalPoint|DecimalComma) != 0
	sameScale := traits == EitherPoint || traits == EitherComma
	if traits&Either == 0 || confirmed || sameScale {
		return nil
	}
	doubt := c.exampleOf(Either) + " may be thousands or a fraction, and no other cell tells"
	if traits&EitherComma != 0 {
		return errors.New(doubt + "; " + plainNumbers)
	}
	if c.semicolons {
		return errors.New(doubt + "; if the point is a decimal point, use the modifier g for n, or else remove it")
	}
	if !c.noted {
		c.noted = true
		note(doubt + "; its point is read as a decimal point")
	}
	return nil
}
