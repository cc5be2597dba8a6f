package format

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
)

// listFields is how many numbers on a line make it a list of keys, not a row.
const listFields = 3

// diagnose says why a line is no key, and which flag would read it.
func (m *keyMap) diagnose(line []byte, hex bool) string {
	s := unwrap(line)
	unsigned, negative := cutSign(s)
	digits, rest := cutDigits(unsigned)
	_, notFloat := strconv.ParseFloat(string(unsigned), 64)
	switch {
	case slices.ContainsFunc(s, isControl):
		return "holds control characters; if the file is binary, use --format bin"
	case isGrouped(digits, rest):
		return "has thousands separators, or is several columns; remove the separators, or sort whole lines with -n or -k"
	case listSeparator(s) != "":
		return listAdvice(listSeparator(s))
	case bytes.ContainsAny(s, separators+" \t") && (hex || len(digits) > 0 || startsLikeNumber(s)):
		return "has a second column; sort whole lines with -n or -k, or cut the column out"
	case hex:
		return fmt.Sprintf("is not a hex number of up to %d digits; --skip-bad-lines drops such lines", 2*m.typ.Width())
	case m.typ == F64:
		return "is not a number that f64 can hold; -n sorts any lines, --skip-bad-lines drops them"
	case len(digits) > 0 && len(bytes.Trim(rest, ".0")) == 0 && notFloat == nil || len(digits) > 0 && len(rest) == 0:
		return m.diagnoseRange(s, negative)
	case notFloat == nil && bytes.ContainsAny(rest, "eE"):
		return "is in scientific notation: a spreadsheet may have lost digits; export the column as text, or use --key-type f64"
	case notFloat == nil && !bytes.ContainsAny(s, "xX"):
		return "is not a whole number; use --key-type f64, or -n"
	case isHex(s):
		return "is not a decimal number; use --format hex for hex, -n to sort any lines, or --skip-bad-lines"
	}
	return "is not a number; -n sorts any lines, --skip-bad-lines drops them"
}

func (m *keyMap) diagnoseRange(s []byte, negative bool) string {
	cause := "is out of range for " + string(m.typ)
	if negative && m.sign == 0 {
		cause = "is negative, and the keys are " + string(m.typ)
	}
	for _, t := range []KeyType{U64, I64} {
		other := newKeyMap(t, false, false)
		if _, _, ok := other.parseInteger(s); ok {
			return cause + "; use --key-type " + string(t) + ", or -n"
		}
	}
	return cause + "; -n sorts numbers of any size"
}

func isControl(c byte) bool { return c < '\t' || c > '\r' && c < ' ' && c != 0x1b && c != 0x1a }

func isHex(s []byte) bool {
	s, _ = cutHexPrefix(s)
	return len(bytes.Trim(s, "0123456789abcdefABCDEF")) == 0
}

// isGrouped reports whether digits and rest spell a number like 1,234,567.
func isGrouped(digits, rest []byte) bool {
	if len(digits) == 0 || len(digits) > 3 || len(rest) == 0 || len(rest) > 24 || !bytes.ContainsAny(rest[:1], ",.'_ ") {
		return false
	}
	separator, groups := rest[0], 0
	for ; len(rest) > 0 && rest[0] == separator; groups++ {
		if digits, rest = cutDigits(rest[1:]); len(digits) != 3 {
			return false
		}
	}
	return len(rest) == 0 && (separator != '.' || groups > 1)
}

// listSeparator returns what parts the numbers of a line that is a list of them.
func listSeparator(line []byte) string {
	line = bytes.TrimLeft(line[:min(len(line), 1024)], padding+"[({")
	for _, separator := range []string{",", ";", " "} {
		fields := bytes.Split(line, []byte(separator))
		if len(fields) >= listFields && !slices.ContainsFunc(fields[:listFields], func(f []byte) bool { return !startsLikeNumber(f) }) {
			return separator
		}
	}
	return ""
}

func listAdvice(separator string) string {
	name := map[string]string{",": "comma", ";": "semicolon", " ": "space"}[separator]
	return fmt.Sprintf(`has several keys on one %s-separated line; put one on each line with tr '%s' '\n', or sort rows of columns with -n or -k`, name, separator)
}
