package sortkey

import (
	"cmp"
	"math/bits"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
)

// version is -V. Text is runs of other bytes with numbers between them. In a
// run, ~ comes before the run's end, then letters, then the rest; a missing
// number is 0. A suffix that matches (\.[A-Za-z~][A-Za-z0-9~]*)*$ only breaks
// ties. "", "." and ".." come first, and then names that start with a dot.
//
// The encoding is the class of the name, then a token for each byte of a run,
// a token and a value for each number, and a token for the end. No encoding is
// the start of another.
type version struct {
	// tokens has a byte's token, or tokenIgnored. A digit has tokenNumber.
	tokens [256]byte
	*ascii.Alphabet
}

const (
	tokenTilde = 0
	// tokenNumber+n is followed by a value in n bytes, up to 7.
	tokenNumber = 1
	// tokenLongNumber is followed by a count of digits, and the digits.
	tokenLongNumber = tokenNumber + 8
	tokenLetters    = tokenLongNumber + 1
	tokenOthers     = tokenLetters + 52
	tokenIgnored    = 255

	// An end follows a number, as another number cannot, so they share tokens.
	// Where two names agree up to their suffixes, one may have a 0 there that the
	// other leaves out, and 0 comes before the suffix's dot.
	tokenEnd               = 1
	tokenSuffixAfterNumber = 2
	tokenSuffixAfterRun    = 3
)

// longNumber is the least value that takes a tokenLongNumber.
const longNumber = 1e16

// The classes of names, in order.
const (
	classEmpty = iota
	classDot
	classDotDot
	classHidden
	classOrdinary
)

func newVersion(a *ascii.Alphabet) *version {
	v := &version{Alphabet: a}
	letter, other := byte(tokenLetters), byte(tokenOthers)
	for i := range v.tokens {
		switch c := byte(i); {
		case a.Ignored[c]:
			v.tokens[c] = tokenIgnored
		case a.Value[c] != c: // upper case has had its turn
			v.tokens[c] = v.tokens[a.Value[c]]
		case c == '~':
			v.tokens[c] = tokenTilde
		case ascii.IsDigit(c):
			v.tokens[c] = tokenNumber
		case ascii.IsLetter(c):
			v.tokens[c] = letter
			letter++
		default:
			v.tokens[c] = other
			other++
		}
	}
	return v
}

// A window keeps one digit of an encoding as that goes by.
type window struct {
	digit uint64
	// room is how many bytes are left up to the digit's end. It is negative once
	// the encoding has gone past that.
	room int
}

// put appends the n bytes of value, where n is under 8.
func (w window) put(value uint64, n int) window {
	if n > w.room {
		fit := max(w.room, 0)
		return window{w.digit<<(8*fit&63) | value>>(8*(n-fit)&63), w.room - n}
	}
	return window{w.digit<<(8*n&63) | value, w.room - n}
}

func (v *version) Digit(text []byte, depth int) (uint64, bool) {
	w := window{digit: classOrdinary, room: 8*depth + 7}
	if len(text) == 0 || text[0] == '.' || v.Ignored[text[0]] {
		w.digit = v.class(text)
	}
	inRun := true // so a number is still to come, if only a missing one
	notSuffix := 0
	for i := 0; i < len(text); {
		token := v.tokens[text[i]]
		switch {
		case token == tokenIgnored:
			i++
			continue
		case w.room <= 0:
			return w.digit, true
		case token == tokenNumber:
			w, i = v.putNumber(w, text, i)
			inRun = false
			continue
		case text[i] == '.' && i >= notSuffix:
			notSuffix = v.suffixEnd(text, i)
			if notSuffix == len(text) {
				w = w.putEnd(inRun, tokenSuffixAfterNumber+ascii.Bit(inRun))
			}
		}
		w = w.put(uint64(token), 1)
		inRun = true
		i++
	}
	w = w.putEnd(inRun, tokenEnd)
	return w.digit << uint(8*max(w.room, 0)), w.room < 0
}

func (w window) putEnd(inRun bool, token uint64) window {
	return w.put(ascii.Bit(inRun)*tokenNumber<<8|token, 1+int(ascii.Bit(inRun)))
}

// putNumber appends the number at i, and returns where it ends.
func (v *version) putNumber(w window, text []byte, i int) (window, int) {
	start := i
	var value uint64
	for ; i < len(text) && value < longNumber; i++ {
		if ascii.IsDigit(text[i]) {
			value = value*10 + uint64(text[i]-'0')
		} else if !v.Ignored[text[i]] {
			break
		}
	}
	if value >= longNumber {
		return v.putLongNumber(w, text, start)
	}
	size := (bits.Len64(value) + 7) >> 3
	return w.put(uint64(tokenNumber+size), 1).put(value, size), i
}

func (v *version) putLongNumber(w window, text []byte, i int) (window, int) {
	start, end, count := v.number(text, i)
	w = w.put(tokenLongNumber<<48|uint64(count), 7)
	for i = start; i < end && w.room >= 0; i = v.Next(text, i+1) {
		w = w.put(uint64(text[i]), 1)
	}
	return w, end
}

// number finds the digits at i, without their leading zeros.
func (v *version) number(text []byte, i int) (start, end, count int) {
	start = v.Next(text, i)
	for start < len(text) && text[start] == '0' {
		start = v.Next(text, start+1)
	}
	for end = start; end < len(text) && ascii.IsDigit(text[end]); end = v.Next(text, end+1) {
		count++
	}
	return start, end, count
}

func (v *version) class(text []byte) uint64 {
	i := v.Next(text, 0)
	for dots := range uint64(classHidden) {
		switch {
		case i == len(text):
			return dots
		case text[i] != '.' && dots == 0:
			return classOrdinary
		case text[i] != '.':
			return classHidden
		}
		i = v.Next(text, i+1)
	}
	return classHidden
}

// suffixEnd returns how far from i the text has the form of a suffix.
func (v *version) suffixEnd(text []byte, i int) int {
	for i < len(text) && text[i] == '.' {
		first := v.Next(text, i+1)
		if first == len(text) || !ascii.IsLetter(text[first]) && text[first] != '~' {
			break
		}
		i = first
		for i < len(text) && (v.tokens[text[i]] < tokenOthers || v.Ignored[text[i]]) {
			i++
		}
	}
	return i
}

// stem returns text without its suffix.
func (v *version) stem(text []byte) []byte {
	for i := 0; i < len(text); i++ {
		if text[i] != '.' || v.Ignored['.'] {
			continue
		}
		end := v.suffixEnd(text, i)
		if end == len(text) {
			return text[:i]
		}
		i = end
	}
	return text
}

func (*version) Deepest() int { return order.ShallowDepth }

// afterShared leaves out what two texts start with, up to a byte that can be in no
// number and no suffix. That byte stays, so that a run goes on.
func (v *version) afterShared(a, b []byte) (restA, restB []byte) {
	for n := order.SharedBytes(a, b) - 1; n > 0; n-- {
		if token := v.tokens[a[n]]; token >= tokenOthers && token != tokenIgnored && a[n] != '.' {
			return a[n:], b[n:]
		}
	}
	return a, b
}

func (v *version) Compare(a, b []byte) int {
	if c := cmp.Compare(v.class(a), v.class(b)); c != 0 {
		return c
	}
	a, b = v.afterShared(a, b)
	stemA, stemB := v.stem(a), v.stem(b)
	if c := v.compareRuns(stemA, stemB); c != 0 || len(stemA) == len(a) && len(stemB) == len(b) {
		return c
	}
	return v.compareRuns(a, b)
}

// compareRuns compares with no regard for classes and suffixes.
func (v *version) compareRuns(a, b []byte) int {
	tokenAt := func(text []byte, i int) byte {
		if i == len(text) {
			return tokenNumber
		}
		return v.tokens[text[i]]
	}
	for i, j := v.Next(a, 0), v.Next(b, 0); i < len(a) || j < len(b); {
		token := tokenAt(a, i)
		if c := cmp.Compare(token, tokenAt(b, j)); c != 0 {
			return c
		}
		if token != tokenNumber {
			i, j = v.Next(a, i+1), v.Next(b, j+1)
			continue
		}
		startA, endA, countA := v.number(a, i)
		startB, endB, countB := v.number(b, j)
		if c := cmp.Compare(countA, countB); c != 0 {
			return c
		}
		if c := (filtered{v.Alphabet}).Compare(a[startA:endA], b[startB:endB]); c != 0 {
			return c
		}
		i, j = endA, endB
	}
	return 0
}
