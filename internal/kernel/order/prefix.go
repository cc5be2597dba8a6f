package order

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// A PrefixKey is a Key that can pass over the digits which two elements share,
// for about the price of deriving one. Sorts and merges then skip a common prefix.
type PrefixKey interface {
	Key
	// Shared returns a depth at which both keys have a digit, and before which they
	// agree. The deeper the better, but 0 is always right.
	Shared(a, b []byte) int
}

// Shared is PrefixKey.Shared for any key.
func Shared(k Key, a, b []byte) int {
	if prefix, ok := k.(PrefixKey); ok {
		return prefix.Shared(a, b)
	}
	return 0
}

// Shared implements PrefixKey.
func (Bytes) Shared(a, b []byte) int { return SharedDigits(a, b) }

// SharedDigits is PrefixKey.Shared for the digits of StringDigit. It returns the
// first that differs, or else the last.
func SharedDigits(a, b []byte) int {
	n := max(min(len(a), len(b))-1, 0)
	return int(uint(SharedBytes(a[:n], b[:n])) / DigitBytes)
}

// stride is how much of a long common prefix is compared at a time, by vectors.
const stride = 256

// SharedBytes returns the length of the common prefix of a and b.
func SharedBytes(a, b []byte) int {
	n := min(len(a), len(b))
	a, b = a[:n], b[:n]
	i := 0
	for i+stride <= n && bytes.Equal(a[i:i+stride], b[i:i+stride]) {
		i += stride
	}
	for ; i+8 <= n; i += 8 {
		if x := binary.LittleEndian.Uint64(a[i:i+8]) ^ binary.LittleEndian.Uint64(b[i:i+8]); x != 0 {
			return i + bits.TrailingZeros64(x)/8
		}
	}
	for i < n && a[i] == b[i] {
		i++
	}
	return i
}
