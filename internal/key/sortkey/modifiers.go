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
	// Extended holds the letters of Extensions.
	Extended string
	// level is that of a collation. See Options.Criteria.
	level int
}

// A Name is the ways to ask for one of GNU sort's modifiers.
type Name struct {
	Letter byte
	// Flag is the long option, and Word is the argument of --sort, if it has one.
	Flag, Word string
	Help       string
}

// Names lists them all.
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

// field returns that of a letter of Names, or nil.
func (m *Modifiers) field(letter byte) *bool {
	return map[byte]*bool{
		'b': &m.BlanksAtStart, 'd': &m.Dictionary, 'f': &m.FoldCase, 'g': &m.General, 'h': &m.Human, 'i': &m.Printable,
		'M': &m.Month, 'n': &m.Numeric, 'R': &m.Random, 'r': &m.Reverse, 'V': &m.Version,
	}[letter]
}

// Set turns on the modifier with that letter, and reports whether there is one.
// The letter b applies to both ends of the key, as the flag -b does.
func (m *Modifiers) Set(letter byte, extensions ...Extension) bool {
	if on := m.field(letter); on != nil {
		*on, m.BlanksAtEnd = true, m.BlanksAtEnd || letter == 'b'
		return true
	}
	known := findExtension(extensions, letter) >= 0
	if known && strings.IndexByte(m.Extended, letter) < 0 {
		m.Extended += string(letter)
	}
	return known
}

// letters returns those among some of Names that are on, and then Extended.
func (m Modifiers) letters(among string) string {
	var on []byte
	for _, letter := range []byte(among) {
		if *m.field(letter) {
			on = append(on, letter)
		}
	}
	return string(on) + m.Extended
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

// Check returns an error if the orderings exclude each other. Each of g, h, M, n
// and the extensions stands alone, but for f; d, i, R and V go together.
func (m Modifiers) Check() error {
	kinds := len(m.letters("ghMn"))
	if m.Dictionary || m.Printable || m.Random || m.Version {
		kinds++
	}
	if kinds <= 1 {
		return nil
	}
	m.Printable = m.Printable && !m.Dictionary
	return fmt.Errorf("options '-%s' are incompatible", m.letters("dfghiMnRV"))
}

// IsText reports whether the key compares character by character.
func (m Modifiers) IsText() bool { return m.letters("ghMnRV") == "" }

// IsPlain reports whether no modifier but r is on.
func (m Modifiers) IsPlain() bool { return m == Modifiers{Reverse: m.Reverse, level: m.level} }
