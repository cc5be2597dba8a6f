// Package keytext reads one line as a key, the way people and spreadsheets write
// them, and says of a line that is none which flag would read it. It is the slow
// path behind package decimal, and never reads a line as another value than it
// spells, except that f64 rounds.
package keytext

import (
	"bytes"
	"math"
	"strconv"

	"emsort/internal/codec"
	"emsort/internal/codec/decimal"
	"emsort/internal/codec/keymap"
	"emsort/internal/codec/stream"
	"emsort/internal/kernel/ascii"
)

// A Verdict is what a line turns out to be.
type Verdict int

// The verdicts.
const (
	Key       Verdict = iota
	PaddedKey         // a key with leading zeros
	Blank
	Comment
	Bad
)

// HasKey reports whether the line was one.
func (v Verdict) HasKey() bool { return v == Key || v == PaddedKey }

// A Syntax is how the keys of an input are written.
type Syntax struct{ keymap.Map }

const (
	// padding may stand around a key: blanks, a no-break space, the mark of a
	// file that was appended to this one, and the Ctrl-Z that ends DOS files.
	padding = " \t\v\f\r\n\u00a0\x1a" + stream.ByteOrderMark
	// separators may follow a key, if nothing follows them.
	separators = ",;|"
)

// unwrap strips what people and spreadsheets put around a key.
func unwrap(line []byte) []byte {
	if n := len(line); n > 0 && ascii.IsAlnum(line[0]) && ascii.IsAlnum(line[n-1]) {
		return line
	}
	s := bytes.TrimRight(bytes.TrimLeft(line, padding), padding+separators)
	if n := len(s); n >= 2 && s[0] == s[n-1] && (s[0] == '"' || s[0] == '\'') {
		s = bytes.Trim(s[1:n-1], padding)
	}
	return s
}

func cutSign(s []byte) (rest []byte, negative bool) {
	if len(s) > 0 && (s[0] == '-' || s[0] == '+') {
		return s[1:], s[0] == '-'
	}
	return bytes.CutPrefix(s, []byte("\u2212")) // the typeset minus
}

func cutDigits(s []byte) (digits, rest []byte) {
	n := ascii.SkipDigits(s, 0)
	return s[:n], s[n:]
}

func cutHexPrefix(s []byte) ([]byte, bool) {
	if len(s) > 2 && s[0] == '0' && s[1]|0x20 == 'x' {
		return s[2:], true
	}
	return s, false
}

// startsLikeNumber reports whether a line is meant as data, not as a title.
func startsLikeNumber(line []byte) bool {
	s, _ := cutSign(bytes.TrimLeft(line, padding+`"'`))
	s = bytes.TrimPrefix(s, []byte("."))
	return len(s) > 0 && ascii.IsDigit(s[0])
}

// HasHexPrefix reports whether the key of a line starts with 0x.
func HasHexPrefix(line []byte) bool {
	_, has := cutHexPrefix(unwrap(line))
	return has
}

// Parse reads one line without its end.
func (x *Syntax) Parse(line []byte) (key uint64, v Verdict) {
	s, padded, ok := unwrap(line), false, false
	switch {
	case len(s) == 0:
		return 0, Blank
	case s[0] == '#':
		return 0, Comment
	case x.Hex:
		s, _ = cutHexPrefix(s)
		value, err := strconv.ParseUint(string(s), 16, 8*x.Type.Width())
		key, ok = x.Key(value), err == nil
	case x.Type == codec.F64:
		key, ok = x.parseFloat(s)
	default:
		key, padded, ok = parseInteger(x.Integers, s)
	}
	switch {
	case !ok:
		return 0, Bad
	case padded:
		return key, PaddedKey
	}
	return key, Key
}

func (x *Syntax) parseFloat(s []byte) (key uint64, ok bool) {
	s, negative := cutSign(s)
	f, err := strconv.ParseFloat(string(s), 64)
	if err != nil || s[0] == '-' || s[0] == '+' || bytes.ContainsAny(s, "xX_") {
		return 0, false
	}
	if negative {
		f = -f
	}
	return x.Key(math.Float64bits(f)), true
}

// cutInteger returns the digits of a whole number such as +042.0, without its
// leading zeros, or nil.
func cutInteger(s []byte) (digits []byte, negative, padded bool) {
	s, negative = cutSign(s)
	digits, rest := cutDigits(s)
	if len(digits) == 0 || len(rest) > 0 && string(bytes.TrimRight(rest, "0")) != "." {
		return nil, false, false
	}
	for ; len(digits) > 1 && digits[0] == '0'; digits = digits[1:] {
		padded = true
	}
	return digits, negative, padded
}

func parseInteger(m decimal.Integers, s []byte) (key uint64, padded, ok bool) {
	digits, negative, padded := cutInteger(s)
	var room [decimal.Room]byte
	copy(room[:], digits)
	magnitude, n := decimal.Scan(&room)
	key, ok = m.Key(magnitude, negative)
	return key, padded, ok && n > 0 && n == len(digits)
}

// exactDigits is the length up to which f64 holds every integer.
const exactDigits = 15

// Rounded returns what an integer has become by being read as f64, or nil if the
// line is none or is unchanged. key is that of the line. If inBinary is set, the
// float's exact value counts, and otherwise the shortest text for it.
func (x *Syntax) Rounded(line []byte, key uint64, inBinary bool) []byte {
	if x.Type != codec.F64 || x.Hex || len(line) <= exactDigits {
		return nil
	}
	digits, _, _ := cutInteger(unwrap(line))
	if len(digits) <= exactDigits {
		return nil
	}
	places := -1
	if inBinary {
		places = 0
	}
	var room [decimal.Room]byte
	became := strconv.AppendFloat(room[:0], math.Float64frombits(x.Value(key)), 'f', places, 64)
	if bytes.Equal(bytes.TrimPrefix(became, []byte("-")), digits) {
		return nil
	}
	return bytes.Clone(became)
}
