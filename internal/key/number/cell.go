package number

import (
	"bytes"
	"math/bits"

	"emsort/internal/kernel/ascii"
	"emsort/internal/key"
)

// A cell is a number as a spreadsheet writes it: signed, with an exponent, a
// decimal point or comma, thousands separators, a currency sign or a percent sign,
// and blanks around them; or as accountants do, with brackets or a last minus.
// Each is read by itself, except one such as 1,234 or 1.234, which has two
// readings. Traits tell which one its column supports.

// Traits are what cells show about the way their column is written.
type Traits uint32

// The traits.
const (
	// Certain is a number with one reading.
	Certain Traits = 1 << iota
	// DecimalPoint and DecimalComma are certain numbers that show the decimal mark.
	DecimalPoint
	DecimalComma
	// EitherPoint is a number like 1.234, and EitherComma one like 1,234.
	EitherPoint
	EitherComma
	// firstCurrency is followed by a trait for each of the other currencies.
	firstCurrency

	// Either is the numbers with two readings.
	Either = EitherPoint | EitherComma
	// Currencies is the traits of all currency signs.
	Currencies = ^(firstCurrency - 1)
)

// MixesCurrencies reports whether t has more than one currency.
func (t Traits) MixesCurrencies() bool { return bits.OnesCount32(uint32(t&Currencies)) > 1 }

// The signs are in UTF-8, and then in Windows-1252.
var (
	currencies = []string{"$", "€", "£", "¥", "₹", "₩", "₽", "₺", "₪", "\x80", "\xa3", "\xa5"}
	blanks     = []string{" ", "\t", "\u00a0", "\u202f", "\xa0"}
	groupMarks = []string{",", ".", "'", "’", " ", "\u00a0", "\u202f", "\xa0"}
	signs      = []string{"+", "-", "−", "–", "－"}
	infinities = []string{"inf", "infinity", "∞"}
)

// mostExponentDigits keeps an exponent within the figures of a digit.
const mostExponentDigits = 14

// infinite is beyond any other value, since no line has so many figures.
var infinite = value{figures: []byte("1"), exponent: figuresLimit - 1}

// Inspect returns the traits of a cell. ok is false unless it is a number or is
// missing: empty, NA or NULL. It may read up to the capacity of cell.
func Inspect(cell []byte) (t Traits, ok bool) {
	_, t = parse(cell, false)
	return t, t != 0 || key.Missing{Strict: true}.Has(trimBlanks(cell))
}

func countDigits(s []byte) int { return ascii.SkipDigits(s, 0) }

// cutPrefix removes the first of choices that s starts with, and returns its
// index, or -1.
func cutPrefix(s []byte, choices []string) ([]byte, int) {
	if len(s) == 0 || ascii.IsDigit(s[0]) {
		return s, -1
	}
	for i, choice := range choices {
		if len(s) >= len(choice) && string(s[:len(choice)]) == choice {
			return s[len(choice):], i
		}
	}
	return s, -1
}

// cutSuffix is cutPrefix for the end of s.
func cutSuffix(s []byte, choices []string) ([]byte, int) {
	if len(s) == 0 || ascii.IsDigit(s[len(s)-1]) {
		return s, -1
	}
	for i, choice := range choices {
		if at := len(s) - len(choice); at >= 0 && string(s[at:]) == choice {
			return s[:at], i
		}
	}
	return s, -1
}

func trimBlanks(s []byte) []byte {
	for found := 0; found >= 0; {
		s, found = cutPrefix(s, blanks)
	}
	for found := 0; found >= 0; {
		s, found = cutSuffix(s, blanks)
	}
	return s
}

// affixes are what stands around the figures of a cell.
type affixes struct {
	// signs and units count those, since a number has one of each at most.
	signs, units      int
	negative, percent bool
	currency          Traits
}

// cut returns s without its affixes, in any order, and the blanks among them.
func (a *affixes) cut(s []byte) []byte {
	for before := -1; len(s) != before && a.signs <= 1 && a.units <= 1; {
		s = trimBlanks(s)
		before = len(s)
		s = a.cutBack(a.cutFront(s))
	}
	return s
}

func (a *affixes) cutFront(s []byte) []byte {
	if len(s) > 2 && s[0] == '(' && s[len(s)-1] == ')' {
		a.addSign(true)
		return s[1 : len(s)-1]
	}
	if rest, sign := cutPrefix(s, signs); sign >= 0 {
		a.addSign(sign > 0)
		return rest
	}
	return a.addCurrency(cutPrefix(s, currencies))
}

func (a *affixes) cutBack(s []byte) []byte {
	if rest, minus := cutSuffix(s, signs[1:]); minus >= 0 { // 5+ is a bound, and no number
		a.addSign(true)
		return rest
	}
	if len(s) > 0 && s[len(s)-1] == '%' {
		a.units, a.percent = a.units+1, true
		return s[:len(s)-1]
	}
	return a.addCurrency(cutSuffix(s, currencies))
}

func (a *affixes) addSign(negative bool) { a.signs, a.negative = a.signs+1, negative }

func (a *affixes) addCurrency(rest []byte, currency int) []byte {
	if currency >= 0 {
		a.units, a.currency = a.units+1, firstCurrency<<currency
	}
	return rest
}

// parse returns no traits unless cell is a number. decimalComma chooses between
// two readings.
func parse(cell []byte, decimalComma bool) (v value, t Traits) {
	var a affixes
	s := a.cut(cell)
	switch {
	case a.signs > 1 || a.units > 1:
		return value{}, 0
	case len(s) == 0 && a.negative && a.currency != 0: // the accountant's zero
		return value{}, Certain | a.currency
	case a.units == 0 && isInfinity(s):
		v = infinite
		v.negative = a.negative
		return v, Certain
	}
	s, exponent, hasExponent := cutExponent(s)
	whole, t := readMarks(s, hasExponent, decimalComma)
	if t == 0 {
		return value{}, 0
	}
	if a.percent {
		exponent -= 2
	}
	v = value{negative: a.negative, figures: trimZeros(s), exponent: exponent + int64(whole)}
	v.normalize()
	return v, t | a.currency
}

func isInfinity(s []byte) bool { return len(s) > 0 && s[0] > '9' && key.IsSpelled(s, infinities) }

// cutExponent leaves s as it is unless it ends in an exponent.
func cutExponent(s []byte) (rest []byte, exponent int64, found bool) {
	at := len(s)
	for at > 0 && ascii.IsDigit(s[at-1]) {
		at--
	}
	digits, rest := s[at:], s[:at]
	rest, sign := cutSuffix(rest, signs)
	if len(digits) == 0 || len(digits) > mostExponentDigits || len(rest) == 0 || rest[len(rest)-1]|0x20 != 'e' {
		return s, 0, false
	}
	for _, c := range digits {
		exponent = 10*exponent + int64(c-'0')
	}
	if sign > 0 {
		exponent = -exponent
	}
	return rest[:len(rest)-1], exponent, true
}

// readMarks returns how many digits of s come before its decimal mark. It
// returns no traits unless s is digits with marks in their proper places.
func readMarks(s []byte, hasExponent, decimalComma bool) (whole int, t Traits) {
	lead := countDigits(s)
	if lead == len(s) && lead > 0 {
		return lead, Certain
	}
	at := len(s) - 1
	for at >= 0 && ascii.IsDigit(s[at]) {
		at--
	}
	if at < 0 || len(s) == 1 {
		return 0, 0
	}
	mark, places := s[at], len(s)-at-1
	if mark != '.' && mark != ',' || bytes.IndexByte(s, mark) < at {
		return readGroups(s) // there is no decimal mark
	}
	shown, either := traitsOfMark(mark)
	switch {
	case at > lead:
		whole, t = readGroups(s[:at])
		if t == 0 {
			return 0, 0
		}
		return whole, t | shown
	case hasExponent || !mayBeGrouped(s, lead, places):
		return lead, Certain | shown
	case decimalComma == (mark == ','):
		return lead, either
	}
	return lead + places, either
}

// traitsOfMark returns the trait of a number that shows a point or a comma to be
// the decimal mark, and that of one which leaves it open.
func traitsOfMark(mark byte) (shown, either Traits) {
	if mark == ',' {
		return DecimalComma, EitherComma
	}
	return DecimalPoint, EitherPoint
}

// mayBeGrouped reports whether the one mark in s, between so many digits, can
// separate thousands.
func mayBeGrouped(s []byte, before, after int) bool {
	return after == 3 && before >= 1 && before <= 3 && s[0] != '0'
}

// readGroups is readMarks for digits in threes, or as in India, in twos but for
// the last three.
func readGroups(s []byte) (digits int, t Traits) {
	digits = countDigits(s)
	rest, kind := cutPrefix(s[digits:], groupMarks)
	if kind < 0 {
		return 0, 0
	}
	mark, inner := groupMarks[kind], 3
	if mark == "," && countDigits(rest) == 2 {
		inner = 2
	}
	if digits == 0 || digits > inner || s[0] == '0' {
		return 0, 0
	}
	for len(rest) > 3 {
		next, found := cutPrefix(rest[inner:], groupMarks)
		if found != kind || countDigits(rest) != inner {
			return 0, 0
		}
		rest = next
		digits += inner
	}
	if countDigits(rest) != 3 {
		return 0, 0
	}
	switch mark {
	case ",":
		t = DecimalPoint
	case ".":
		t = DecimalComma
	}
	return digits + 3, Certain | t
}
