package table

import (
	"errors"
	"fmt"

	"emsort/internal/key/number"
)

// A numberColumn is what has been seen of the cells of a key under n.
type numberColumn struct {
	*columnKey
	traits number.Traits
	// first describes the first cell with each trait, for messages.
	first []example
	noted bool
}

type example struct {
	traits number.Traits
	// cell is as from reader.describe.
	cell string
}

func (c *numberColumn) learn(traits number.Traits, cell string) {
	if traits&^c.traits != 0 {
		c.first = append(c.first, example{traits &^ c.traits, cell})
		c.traits |= traits
	}
}

// exampleOf describes the first cell that had one of the traits.
func (c *numberColumn) exampleOf(traits number.Traits) string {
	for _, e := range c.first {
		if e.traits&traits != 0 {
			return e.cell
		}
	}
	return ""
}

// chooseMark settles how 1,234 and 1.234 are read, from the traits of the first
// cells. Where they do not tell, a semicolon between cells suggests that the comma
// is needed within them. The checks below hold the choice to the rest of the column.
func (c *numberColumn) chooseMark(first number.Traits) {
	if first&(number.DecimalPoint|number.DecimalComma) != 0 {
		c.numbers.DecimalComma = first&number.DecimalPoint == 0
		return
	}
	c.numbers.DecimalComma = c.dialect.separator == ';' && (first&number.EitherComma != 0 || first&number.EitherPoint == 0)
}

const plainNumbers = "write the column with a decimal point and without thousands separators"

// checkSoFar fails if cells contradict each other.
func (c *numberColumn) checkSoFar() error {
	if c.traits.MixesCurrencies() {
		last := c.first[len(c.first)-1].cell
		return fmt.Errorf("%s is in another currency than %s", last, c.exampleOf(number.Currencies))
	}
	other := number.DecimalComma
	if c.numbers.DecimalComma {
		other = number.DecimalPoint
	}
	if c.traits&number.Either != 0 && c.traits&other != 0 {
		return fmt.Errorf("%s may be thousands or a fraction, and was not read with the decimal mark of %s; %s",
			c.exampleOf(number.Either), c.exampleOf(other), plainNumbers)
	}
	return nil
}

// checkAtEnd fails if the order depends on a reading that no cell has confirmed.
// A point is most likely decimal unless semicolons separate the cells, so that
// case gets only a note.
func (c *numberColumn) checkAtEnd(note func(string)) error {
	traits := c.traits &^ number.Currencies
	confirmed := traits&(number.DecimalPoint|number.DecimalComma) != 0
	sameScale := traits == number.EitherPoint || traits == number.EitherComma
	if traits&number.Either == 0 || confirmed || sameScale {
		return nil
	}
	doubt := c.exampleOf(number.Either) + " may be thousands or a fraction, and no other cell tells"
	if traits&number.EitherComma != 0 {
		return errors.New(doubt + "; " + plainNumbers)
	}
	if c.dialect.separator == ';' {
		return errors.New(doubt + "; if the point is a decimal point, use the modifier g for n, or else remove it")
	}
	if !c.noted {
		c.noted = true
		note(doubt + "; its point is read as a decimal point")
	}
	return nil
}
