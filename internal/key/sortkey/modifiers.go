package sortkey

import (
	"errors"
	"fmt"
	"strings"
)

// Modifiers say how to compare a key.
type Modifiers struct {
	// BlanksAtStart and BlanksAtEnd skip blanks before counting characters.
	BlanksAtStart, BlanksAtEnd bool

	Dictionary bool // d
	FoldCase   bool // f
	General    bool // g
	Human      bool // h
	Printable  bool // i
	Month      bool // M
	Numeric    bool // n
	Random     bool // R
	Reverse    bool // r
	Version    bool // V
}

// A Name is the ways to ask for one modifier.
type Name struct {
	Letter byte
	// Flag is the long option, and Word is the argument of --sort, if it has one.
	Flag, Word string
	Help       string
}

// Names lists every modifier.
var Names = []Name{
	{'b', "ignore-leading-blanks", "", "skip the blanks at the start of a key"},
	{'d', "dictionary-order", "", "compare only letters, digits and blanks"},
	{'f', "ignore-case", "", "compare lower case letters as upper case"},
	{'g', "general-numeric-sort", "general-numeric", "compare as floating-point numbers, such as 3.2e-17"},
	{'h', "human-numeric-sort", "human-numeric", "compare as sizes, such as 12K and 1.5G"},
	{'i', "ignore-nonprinting", "", "compare only printable ASCII characters"},
	{'M', "month-sort", "month", "compare as months, JAN to DEC, after anything else"},
	{'n', "numeric-sort", "numeric", "compare as decimal numbers"},
	{'R', "random-sort", "random", "shuffle, keeping equal keys together"},
	{'r', "reverse", "", "reverse the order"},
	{'V', "version-sort", "version", "compare the numbers within text by value: chr2 before chr10"},
}

// Set turns on the modifier with that letter, and reports whether there is one.
// The letter b applies to both ends of the key, as the flag -b does.
func (m *Modifiers) Set(letter byte) bool {
	switch letter {
	case 'b':
		m.BlanksAtStart, m.BlanksAtEnd = true, true
	case 'd':
		m.Dictionary = true
	case 'f':
		m.FoldCase = true
	case 'g':
		m.General = true
	case 'h':
		m.Human = true
	case 'i':
		m.Printable = true
	case 'M':
		m.Month = true
	case 'n':
		m.Numeric = true
	case 'R':
		m.Random = true
	case 'r':
		m.Reverse = true
	case 'V':
		m.Version = true
	default:
		return false
	}
	return true
}

// SetWord takes the value of --sort, which may be abbreviated.
func (m *Modifiers) SetWord(word string) error {
	for _, name := range Names {
		if word != "" && strings.HasPrefix(name.Word, word) { // no two start alike
			m.Set(name.Letter)
			return nil
		}
	}
	return errors.New("use general-numeric, human-numeric, month, numeric, random or version")
}

// Check returns an error if the orderings exclude each other. Each of g, h, M
// and n stands alone, but for f; d, i, R and V go together.
func (m Modifiers) Check() error {
	kinds := 0
	for _, on := range []bool{m.General, m.Human, m.Month, m.Numeric, m.Dictionary || m.Printable || m.Random || m.Version} {
		if on {
			kinds++
		}
	}
	if kinds <= 1 {
		return nil
	}
	var letters []byte
	for i, on := range []bool{m.Dictionary, m.FoldCase, m.General, m.Human, m.Printable && !m.Dictionary, m.Month, m.Numeric, m.Random, m.Version} {
		if on {
			letters = append(letters, "dfghiMnRV"[i])
		}
	}
	return fmt.Errorf("options '-%s' are incompatible", letters)
}

// isText reports whether the key compares character by character.
func (m Modifiers) isText() bool {
	return !m.General && !m.Human && !m.Month && !m.Numeric && !m.Random && !m.Version
}
