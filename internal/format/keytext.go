package format

import (
	"bytes"
	"math"
	"strconv"
)

// A verdict is what a line of key-mode text turns out to be.
type verdict int

const (
	isKey       verdict = iota
	isPaddedKey         // a key with leading zeros
	isBlank
	isComment
	isBad
)

const (
	byteOrderMark = "\ufeff"
	// padding may stand around a key: blanks, a no-break space, the mark of a
	// file that was appended to this one, and the Ctrl-Z that ends DOS files.
	padding = " \t\v\f\r\n\u00a0\x1a" + byteOrderMark
	// separators may follow a key, if nothing follows them.
	separators = ",;|"
)

// unwrap strips what people and spreadsheets put around a key.
func unwrap(line []byte) []byte {
	if n := len(line); n > 0 && isAlnum(line[0]) && isAlnum(line[n-1]) {
		return line
	}
	s := bytes.TrimRight(bytes.TrimLeft(line, padding), padding+separators)
	if n := len(s); n >= 2 && s[0] == s[n-1] && (s[0] == '"' || s[0] == '\'') {
		s = bytes.Trim(s[1:n-1], padding)
	}
	return s
}

func isDigit(c byte) bool { return c-'0' <= 9 }
func isAlnum(c byte) bool { return isDigit(c) || (c|0x20)-'a' < 26 }

func cutSign(s []byte) (rest []byte, negative bool) {
	if len(s) > 0 && (s[0] == '-' || s[0] == '+') {
		return s[1:], s[0] == '-'
	}
	return bytes.CutPrefix(s, []byte("\u2212")) // the typeset minus
}

func cutDigits(s []byte) (digits, rest []byte) {
	n := 0
	for n < len(s) && isDigit(s[n]) {
		n++
	}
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
	return len(s) > 0 && isDigit(s[0])
}

// parseKey is the tolerant reader, for one line without its end.
func (m *keyMap) parseKey(line []byte, hex bool) (key uint64, v verdict) {
	s, ok := unwrap(line), false
	switch {
	case len(s) == 0:
		return 0, isBlank
	case s[0] == '#':
		return 0, isComment
	case hex:
		s, _ = cutHexPrefix(s)
		bits, err := strconv.ParseUint(string(s), 16, 8*m.typ.Width())
		key, ok = m.key(bits), err == nil
	case m.typ == F64:
		key, ok = m.parseFloat(s)
	default:
		var padded bool
		if key, padded, ok = m.parseInteger(s); ok && padded {
			return key, isPaddedKey
		}
	}
	if !ok {
		return 0, isBad
	}
	return key, isKey
}

func (m *keyMap) parseFloat(s []byte) (key uint64, ok bool) {
	s, negative := cutSign(s)
	f, err := strconv.ParseFloat(string(s), 64)
	if err != nil || s[0] == '-' || s[0] == '+' || bytes.ContainsAny(s, "xX_") {
		return 0, false
	}
	if negative {
		f = -f
	}
	return m.key(math.Float64bits(f)), true
}

func (m *keyMap) parseInteger(s []byte) (key uint64, padded, ok bool) {
	s, negative := cutSign(s)
	digits, rest := cutDigits(s)
	if len(digits) == 0 || len(rest) > 0 && string(bytes.TrimRight(rest, "0")) != "." {
		return 0, false, false
	}
	for ; len(digits) > 1 && digits[0] == '0'; digits = digits[1:] {
		padded = true
	}
	var room [decimalRoom]byte
	copy(room[:], digits)
	v, n := scanDigits(&room)
	key, ok = m.fromInteger(v, negative)
	return key, padded, ok && n == len(digits)
}

// keyRoom returns the most bytes that putKey touches.
func (m *keyMap) keyRoom() int {
	if m.typ == F64 {
		return 330 // -0.000…494 has 324 places
	}
	return 1 + decimalRoom
}

// putKey writes a key as text, and returns its length.
func (m *keyMap) putKey(p []byte, key uint64, hex bool) int {
	switch {
	case hex:
		n := 2 * m.typ.Width()
		for i, bits := n-1, m.bits(key); i >= 0; i, bits = i-1, bits>>4 {
			p[i] = "0123456789abcdef"[bits&15]
		}
		return n
	case m.typ == F64:
		return len(appendFloat(p[:0], math.Float64frombits(m.bits(key))))
	}
	magnitude, negative := m.toInteger(key)
	if negative {
		p[0] = '-'
		return 1 + putDecimal(p[1:], magnitude)
	}
	return putDecimal(p, magnitude)
}

func appendFloat(p []byte, f float64) []byte {
	switch {
	case math.IsNaN(f):
		return append(p, "nan"...)
	case math.IsInf(f, 1):
		return append(p, "inf"...)
	case math.IsInf(f, -1):
		return append(p, "-inf"...)
	}
	return strconv.AppendFloat(p, f, 'f', -1, 64)
}

// printKeys writes a line for each key to some part of p, and returns that.
func (m *keyMap) printKeys(p []byte, keys []uint64, hex bool, end byte) []byte {
	if !hex && m.typ != F64 && m.sign == 0 {
		return printUnsigned(p, keys, m.flip, end)
	}
	n := 0
	for _, key := range keys {
		n += m.putKey(p[n:], key, hex)
		p[n] = end
		n++
	}
	return p[:n]
}
