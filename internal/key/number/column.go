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
	options ColumnOptions
	// semicolons says that those separate the cells.
	semicolons bool
	// pointIsLikely says that 1.234 is a fraction, unless some cell has a decimal comma.
	pointIsLikely bool
	traits        Traits
	// first describes the first cell with each trait, for messages.
	first []example
	noted bool
}

type example struct {
	traits Traits
	cell   string
}

// ColumnOptions are what the user has said of the cells.
type ColumnOptions struct {
	// Decimal is the decimal mark, a point or a comma, or 0 to leave it to the cells.
	Decimal byte
	Missing key.Missing
}

// NewColumn returns a Column that has seen no cell.
func NewColumn(o ColumnOptions, reverse bool) *Column {
	return &Column{Ordering: Ordering{Reverse: reverse, DecimalComma: o.Decimal == ',', named: o.Missing.Also}, options: o}
}

// Wants implements key.Validator.
func (c *Column) Wants() (noun string, modifier byte) { return "a number", 'n' }

// Settle chooses how 1,234 and 1.234 are read. Where the first cells do not tell,
// a semicolon between cells suggests that the comma is needed within them. Learn
// and Finish hold the choice to the rest of the column.
func (c *Column) Settle(first [][]byte, separator byte) {
	if c.options.Decimal != 0 {
		return
	}
	var seen Traits
	for _, cell := range first {
		seen |= c.traitsOf(cell)
	}
	c.semicolons = separator == ';'
	if seen&(DecimalPoint|DecimalComma) != 0 {
		c.DecimalComma = seen&DecimalPoint == 0
		return
	}
	c.DecimalComma = c.semicolons && (seen&EitherComma != 0 || seen&EitherPoint == 0 && !c.pointIsLikely)
}

func (c *Column) traitsOf(cell []byte) Traits {
	if c.isNamedMissing(cell) {
		return 0
	}
	traits, _ := c.inspect(cell)
	return traits
}

// Judge implements key.Validator.
func (c *Column) Judge(cell []byte) key.Verdict {
	switch traits := c.traitsOf(cell); {
	case traits == 0 && !c.options.Missing.Has(trimBlanks(cell)):
		return key.Bad
	case traits&^c.traits != 0:
		return key.Novel
	}
	return key.Ordinary
}

// CountOrdinary implements key.Validator.
func (c *Column) CountOrdinary(text []byte, cells []order.Span) int {
	return countOrdinary(c, c.countKnown(text, cells, c.traits), text, cells)
}

// countOrdinary goes on from a count, one by one, as past a rarer spelling of a missing value.
func countOrdinary(v key.Validator, count int, text []byte, cells []order.Span) int {
	for count < len(cells) && v.Judge(order.Cut(text, cells[count])) == key.Ordinary {
		count++
	}
	return count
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

const decimalAdvice = "say which is the decimal mark, with --decimal . or --decimal ,"

// marks returns the traits of cells that show the decimal mark in use, and the other.
func (c *Column) marks() (own, other Traits) {
	if c.DecimalComma {
		return DecimalComma, DecimalPoint
	}
	return DecimalPoint, DecimalComma
}

// Learn fails if cells contradict each other.
func (c *Column) Learn(cell []byte, described string) error {
	if traits := c.traitsOf(cell); traits&^c.traits != 0 {
		c.first = append(c.first, example{traits &^ c.traits, described})
		c.traits |= traits
	}
	if c.traits.MixesCurrencies() {
		last := c.first[len(c.first)-1].cell
		return fmt.Errorf("%s is in another currency than %s", last, c.exampleOf(Currencies))
	}
	if _, other := c.marks(); c.traits&Either != 0 && c.traits&other != 0 && c.options.Decimal == 0 {
		return fmt.Errorf("%s may be thousands or a fraction, and was not read with the decimal mark of %s; %s",
			c.exampleOf(Either), c.exampleOf(other), decimalAdvice)
	}
	return nil
}

// Finish fails if the order depends on a reading that no cell has confirmed.
// A point is most likely decimal unless semicolons separate the cells, so that
// case gets only a note. It also fails if all the cells that tell deny --decimal.
func (c *Column) Finish(note func(string)) error {
	traits := c.traits &^ Currencies
	confirmed := traits&(DecimalPoint|DecimalComma) != 0
	sameScale := traits == EitherPoint || traits == EitherComma
	if own, other := c.marks(); traits&Either != 0 && traits&(own|other) == other {
		return fmt.Errorf("%s was read by --decimal %c, but %s has the other decimal mark", c.exampleOf(Either), c.point(), c.exampleOf(other))
	}
	if traits&Either == 0 || confirmed || sameScale || c.options.Decimal != 0 || c.pointIsLikely && traits&EitherComma == 0 {
		return nil
	}
	doubt := c.exampleOf(Either) + " may be thousands or a fraction, and no other cell tells"
	if traits&EitherComma != 0 || c.semicolons {
		return errors.New(doubt + "; " + decimalAdvice)
	}
	if !c.noted {
		c.noted = true
		note(doubt + "; its point is read as a decimal point, which --decimal , changes")
	}
	return nil
}
