// Package order says how lines and records are ordered, without changing them.
// An order is a list of keys, and a key is derived from an element whenever it
// is needed, as a string of 64-bit digits. So an element is stored once, as it
// is in its file, and a sort looks at no more of a key than tells it apart.
package order

import (
	"bytes"
	"cmp"
	"encoding/binary"
)

// MaxDepth is the most digits that are asked of any key but Bytes. Elements that
// agree for longer are compared instead.
const MaxDepth = 64

// A Key is one criterion of an Order. It gets elements without their
// terminator, may read up to their capacity, and is used by all workers at once.
type Key interface {
	// Digit returns a digit of the key, and whether more follow. Keys are
	// ordered by their first digit that differs. more is the same for all keys
	// that agree in this digit and those before it, and depth is 0 or follows a
	// digit that had more.
	Digit(elem []byte, depth int) (digit uint64, more bool)
	// Compare agrees with the digits. Its memory does not grow with the elements.
	Compare(a, b []byte) int
}

// A ShallowKey is a Key that should be asked for fewer digits than MaxDepth.
type ShallowKey interface {
	Key
	// Deepest returns the depth from which elements are better compared.
	Deepest() int
}

// ShallowDepth suits a key that goes through all of the digits before the one that it
// derives, so that a long common prefix would cost the square of its length.
const ShallowDepth = 8

// Deepest is ShallowKey.Deepest for any key.
func Deepest(k Key) int {
	if shallow, ok := k.(ShallowKey); ok {
		return shallow.Deepest()
	}
	return MaxDepth
}

// An Order compares elements by each of its keys in turn. It has at least one.
type Order struct {
	Keys []Key
	// Stable says that elements which tie can differ, and keep their input
	// order. Otherwise the keys cover all of an element, so ties are identical.
	Stable bool
}

// Compare orders two elements.
func (o Order) Compare(a, b []byte) int {
	for _, key := range o.Keys {
		if c := key.Compare(a, b); c != 0 {
			return c
		}
	}
	return 0
}

// DigitBytes is how many bytes of a string make a digit.
const DigitBytes = 7

// StringDigit is Key.Digit for a string of bytes. A digit is seven of them,
// padded with zeros, and then how many of the next eight exist, so that a
// string comes before its extensions. It may read up to the capacity of s.
func StringDigit(s []byte, depth int) (digit uint64, more bool) {
	s = s[DigitBytes*depth:]
	if cap(s) < 8 {
		s = append(make([]byte, 0, 8), s...)
	}
	have := uint(min(len(s), 8))
	word := binary.BigEndian.Uint64(s[:8])
	return word&^(^uint64(0)>>(8*min(have, DigitBytes)&63)) | uint64(have), have > DigitBytes
}

// Bytes is the Key that is the whole element, as a string of bytes.
type Bytes struct{ Reverse bool }

// Digit implements Key.
func (k Bytes) Digit(elem []byte, depth int) (uint64, bool) {
	digit, more := StringDigit(elem, depth)
	return digit ^ k.flip(), more
}

// flip is what the digits are xored with.
func (k Bytes) flip() uint64 {
	if k.Reverse {
		return 1<<64 - 1
	}
	return 0
}

// Compare implements Key.
func (k Bytes) Compare(a, b []byte) int {
	if k.Reverse {
		return bytes.Compare(b, a)
	}
	return bytes.Compare(a, b)
}

// CompareTwoDigits is Compare for a Key that has at most two digits.
func CompareTwoDigits(k Key, a, b []byte) int {
	x, more := k.Digit(a, 0)
	y, _ := k.Digit(b, 0)
	if x == y && more && !bytes.Equal(a, b) {
		x, _ = k.Digit(a, 1)
		y, _ = k.Digit(b, 1)
	}
	return cmp.Compare(x, y)
}
