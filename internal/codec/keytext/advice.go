package keytext

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"emsort/internal/codec"
	"emsort/internal/codec/keymap"
	"emsort/internal/codec/stream"
)

// Advice must be safe to follow. So -n is named only for lines that are wholly a
// number to it: it takes any other text for 0, and -u then drops all but one.

// listFields is how many numbers on a line make it a list of keys, not a row.
const listFields = 3

// Diagnose says why a line is no key, and which flag would read it. If amongKeys
// is set, it may offer to drop the line.
func (x *Syntax) Diagnose(line []byte, amongKeys bool) string {
	drop := ""
	if amongKeys {
		drop = ", --skip-bad-lines drops such lines"
	}
	s := unwrap(line)
	unsigned, negative := cutSign(s)
	_, rest := cutDigits(unsigned)
	integer, _, _ := cutInteger(s)
	_, err := strconv.ParseFloat(string(unsigned), 64)
	float := err == nil && !bytes.ContainsAny(s, "xX_")
	switch {
	case slices.ContainsFunc(s, stream.IsControl):
		return diagnoseControl(s)
	case !x.Hex && diagnoseSpelling(s) != "":
		return diagnoseSpelling(s)
	case ListAdvice(s) != "":
		return ListAdvice(s)
	case hasColumns(line):
		return diagnoseColumns(line)
	case x.Hex:
		return fmt.Sprintf("is not a hex number of up to %d digits; --lines sorts text%s", 2*x.Type.Width(), drop)
	case integer != nil && x.Type != codec.F64:
		return x.diagnoseRange(s, negative, AsTyped(line, "-n"))
	case integer != nil:
		return "is out of range for f64; " + AsTyped(line, "-n") + " sorts numbers of any size"
	case errors.Is(err, strconv.ErrRange) && isWithinGeneral(unsigned):
		return "is out of range for f64; -g sorts a wider range"
	case float && bytes.ContainsAny(rest, "eE"):
		return "is in scientific notation: a spreadsheet may have lost digits; export the column as text, or sort the lines as typed with " + AsTyped(line, "-g")
	case float && startsLikeNumber(s):
		return "is not a whole number; use --key-type f64, or " + AsTyped(line, "-n")
	case float:
		return "is not a whole number; use --key-type f64" + drop
	case isHex(s, 2*x.Type.Width()) && x.Type != codec.F64:
		return "is not a decimal number; --format hex reads hex, --lines sorts text" + drop
	}
	return "is not a number; --lines sorts text" + drop
}

// isWithinGeneral reports whether -g holds a float that is too large for f64. Hashes
// such as 12e3456789 would pass for larger ones.
func isWithinGeneral(number []byte) bool {
	_, exponent, _ := strings.Cut(strings.ToLower(string(number)), "e")
	power, err := strconv.Atoi(exponent)
	return err == nil && power < 4900
}

func diagnoseControl(s []byte) string {
	if first, _, ok := bytes.Cut(s, []byte{0}); ok && startsLikeNumber(first) && !slices.ContainsFunc(first, stream.IsControl) {
		return "holds control characters; if NULs end the keys, use -z, and if the file is binary, --format bin"
	}
	return "holds control characters; if the file is binary, use --format bin"
}

func (x *Syntax) diagnoseRange(s []byte, negative bool, asTyped string) string {
	cause := "is out of range for " + string(x.Type)
	if negative && x.Integers.Sign == 0 {
		cause = "is negative, and the keys are " + string(x.Type)
	}
	for _, t := range []codec.KeyType{codec.U64, codec.I64} {
		if _, _, ok := parseInteger(keymap.New(t, codec.Little, false).Integers, s); ok {
			return cause + "; use --key-type " + string(t) + ", or " + asTyped
		}
	}
	return cause + "; " + asTyped + " sorts numbers of any size"
}

func isHex(s []byte, mostDigits int) bool {
	s, _ = cutHexPrefix(s)
	return len(s) <= mostDigits && len(bytes.Trim(s, "0123456789abcdefABCDEF")) == 0
}

// AsTyped returns flags that sort lines like this one by their value, and keep
// them as they are: flag itself, unless that would not see the number.
func AsTyped(line []byte, flag string) string {
	s := bytes.TrimLeft(line, " \t")
	if bytes.HasPrefix(s, []byte(`"`)) {
		return "--csv -k1,1n"
	} else if bytes.HasPrefix(s, []byte("+")) {
		return "-g"
	}
	return flag
}

// shellWord quotes one of the separators that advice names.
func shellWord(separator byte) string {
	switch separator {
	case ',':
		return ","
	case '\t':
		return `$'\t'`
	case '\'':
		return `"'"`
	}
	return "'" + string(separator) + "'"
}

// fieldFlag returns the -t for a separator, and a space; or nothing for a blank.
func fieldFlag(separator byte) string {
	if separator == ' ' {
		return ""
	}
	return "-t" + shellWord(separator) + " "
}

// columnSeparator returns what parts the columns of a line, or 0. A comma yields
// to the others, since it may be within a number.
func columnSeparator(line []byte) byte {
	for _, c := range []byte("\t;|, ") {
		if bytes.IndexByte(unwrap(line), c) >= 0 {
			return c
		}
	}
	return 0
}

// hasColumns reports whether a line is a row. Words with spaces are only text.
func hasColumns(line []byte) bool {
	separator := columnSeparator(line)
	return separator != 0 && (separator != ' ' || startsLikeNumber(line))
}

func diagnoseColumns(line []byte) string {
	separator := columnSeparator(line)
	flags, key := fieldFlag(separator), "-k1,1"
	if separator != ' ' && bytes.IndexByte(line, '"') >= 0 {
		flags = "--csv " + flags
	}
	first, _, _ := bytes.Cut(bytes.TrimLeft(line, padding), []byte{separator})
	if _, err := strconv.ParseFloat(string(unwrap(first)), 64); err == nil && startsLikeNumber(first) {
		key = "-k1,1n"
		if bytes.ContainsAny(first, "eE+") { // which -n does not read
			key = "-k1,1g"
		}
	}
	advice := "sort the rows by a column with " + flags + key
	if !hasDecimalComma(unwrap(line)) {
		return "has a second column; " + advice
	}
	const points = "make points of the commas with tr , . and use --key-type f64"
	if bytes.IndexByte(line, '"') >= 0 {
		return "has a decimal comma; " + points
	}
	return "has a second column, or a decimal comma; " + advice + " (or " + points + ")"
}

func hasDecimalComma(cell []byte) bool {
	unsigned, _ := cutSign(cell)
	whole, rest := cutDigits(unsigned)
	fraction, ok := bytes.CutPrefix(rest, []byte(","))
	_, rest = cutDigits(fraction)
	return ok && len(whole) > 0 && len(rest) == 0
}

// ListAdvice returns what to do about a line that is a list of numbers, or "".
func ListAdvice(line []byte) string {
	start := line[:min(len(line), 1024)]
	list := bytes.TrimLeft(start, padding+"[({")
	for _, separator := range []byte(",; ") {
		fields := bytes.Split(list, []byte{separator})
		if len(fields) < listFields || slices.ContainsFunc(fields[:listFields], func(f []byte) bool { return !startsLikeNumber(f) }) {
			continue
		}
		name := map[byte]string{',': "comma", ';': "semicolon", ' ': "space"}[separator]
		if bytes.ContainsAny(start[:len(start)-len(list)], "[({") {
			return fmt.Sprintf(`has several keys on one %s-separated line; put one on each line with tr '%c(){}[]' '\n'`, name, separator)
		}
		return fmt.Sprintf(`has several keys on one %s-separated line; put one on each line with tr '%c' '\n' (or, if they are columns, sort the rows with %s-k1,1n)`,
			name, separator, fieldFlag(separator))
	}
	return ""
}
