// Package keymap maps the values of a key type, in either direction of -r, to
// bare keys that sort upwards as u64, and back. The map is a bijection on bits,
// so no value is changed by a sort, and the engines know of no types.
package keymap

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"

	"emsort/internal/codec"
	"emsort/internal/codec/decimal"
)

// A Map is that of one type, byte order and direction.
type Map struct {
	// Integers reads and writes the text of every type but F64.
	Integers decimal.Integers
	Type     codec.KeyType
	// Big is set if values in binary files are big-endian.
	Big bool
	// Hex is set if the text of a key is its bits in hexadecimal.
	Hex   bool
	float bool
}

// New returns a Map.
func New(t codec.KeyType, endian codec.Endian, reverse bool) Map {
	m := Map{Type: t, Big: endian == codec.Big, float: t == codec.F64}
	m.Integers.Mask = math.MaxUint64 >> (64 - 8*t.Width())
	if t == codec.I64 || t == codec.I32 {
		m.Integers.Sign = m.Integers.Mask/2 + 1
	}
	if reverse {
		m.Integers.Flip = m.Integers.Mask
	}
	return m
}

// negativeNaNs is their number. They would sort first; a rotation by this much
// takes them round to the end, after the positive ones.
const negativeNaNs = 1<<52 - 1

// IsIdentity reports whether a key is its value as a binary file has it.
func (m *Map) IsIdentity() bool { return !m.float && !m.Big && m.Integers.Sign|m.Integers.Flip == 0 }

// Key returns the key of a value's bits.
func (m *Map) Key(value uint64) uint64 {
	if m.float {
		value = (value ^ (uint64(int64(value)>>63) | 1<<63)) - negativeNaNs
	}
	return value ^ m.Integers.Sign ^ m.Integers.Flip
}

// Value returns the bits that a key stands for.
func (m *Map) Value(key uint64) uint64 {
	key ^= m.Integers.Sign ^ m.Integers.Flip
	if m.float {
		key += negativeNaNs
		key ^= uint64(int64(^key)>>63) | 1<<63
	}
	return key
}

// Canonical returns one key for all that have the same value: the two zeros
// are equal, and so are all NaNs.
func (m *Map) Canonical(key uint64) uint64 {
	if !m.float {
		return key
	}
	switch f := math.Float64frombits(m.Value(key)); {
	case f == 0:
		return m.Key(0)
	case math.IsNaN(f):
		return m.Key(math.Float64bits(math.NaN()))
	}
	return key
}

// Load returns the key of the binary value that data starts with.
func (m *Map) Load(data []byte) uint64 {
	if m.Integers.Mask == math.MaxUint32 {
		return m.Key(m.ordered(uint64(binary.LittleEndian.Uint32(data))))
	}
	return m.Key(m.ordered(binary.LittleEndian.Uint64(data)))
}

// Stored returns the word whose low bytes are a key's value in a binary file.
func (m *Map) Stored(key uint64) uint64 { return m.ordered(m.Value(key)) }

// ordered turns a value from one byte order to the other, if the map is Big.
func (m *Map) ordered(value uint64) uint64 {
	if m.Big {
		return bits.ReverseBytes64(value) >> bits.LeadingZeros64(m.Integers.Mask)
	}
	return value
}

// floatRoom holds the longest float, -0.000…494 with 324 places.
const floatRoom = 330

// Room returns the most bytes that Put and Print touch for each key.
func (m *Map) Room() int {
	if m.float {
		return floatRoom
	}
	return decimal.LineRoom
}

// Put writes a key as text, and returns its length.
func (m *Map) Put(p []byte, key uint64) int {
	switch {
	case m.Hex:
		n := 2 * m.Type.Width()
		for i, value := n-1, m.Value(key); i >= 0; i, value = i-1, value>>4 {
			p[i] = "0123456789abcdef"[value&15]
		}
		return n
	case m.float:
		return len(appendFloat(p[:0], math.Float64frombits(m.Value(key))))
	}
	return m.Integers.Put(p, key)
}

// Text returns what Put writes.
func (m *Map) Text(key uint64) []byte {
	text := make([]byte, m.Room())
	return text[:m.Put(text, key)]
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

// Print writes a line for each key to some part of p, and returns that.
func (m *Map) Print(p []byte, keys []uint64, end byte) []byte {
	if !m.Hex && !m.float {
		return m.Integers.Print(p, keys, end)
	}
	n := 0
	for _, key := range keys {
		n += m.Put(p[n:], key)
		p[n] = end
		n++
	}
	return p[:n]
}

// PrintedBytes returns the length of what Print makes of keys.
func (m *Map) PrintedBytes(keys []uint64) (n int64) {
	var text [floatRoom]byte
	for _, key := range keys {
		n += int64(m.Put(text[:], key)) + 1
	}
	return n
}
