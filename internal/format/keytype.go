package format

import "math"

// A KeyType is a value of --key-type.
type KeyType string

// The key types.
const (
	U64 KeyType = "u64"
	I64 KeyType = "i64"
	U32 KeyType = "u32"
	I32 KeyType = "i32"
	F64 KeyType = "f64"
)

// KeyTypes lists them all.
var KeyTypes = []KeyType{U64, I64, U32, I32, F64}

// Width returns the bytes of a key in a binary file.
func (t KeyType) Width() int {
	if t == U32 || t == I32 {
		return 4
	}
	return 8
}

// A keyMap is a bijection from the bits of a value to a key that sorts upwards
// as the value should.
type keyMap struct {
	typ  KeyType
	big  bool   // the byte order of binary output
	mask uint64 // the bits of a value
	sign uint64 // the sign bit of an integer, or 0
	flip uint64 // mask if the order is reversed, or 0
}

func newKeyMap(t KeyType, big, reverse bool) keyMap {
	m := keyMap{typ: t, big: big, mask: math.MaxUint64 >> (64 - 8*t.Width())}
	if t == I64 || t == I32 {
		m.sign = m.mask/2 + 1
	}
	if reverse {
		m.flip = m.mask
	}
	return m
}

// negativeNaNs is their number. They would sort first; a rotation by this much
// takes them round to the end, after the positive ones.
const negativeNaNs = 1<<52 - 1

func (m *keyMap) isIdentity() bool { return m.typ != F64 && m.sign|m.flip == 0 }

func (m *keyMap) key(bits uint64) uint64 {
	if m.typ == F64 {
		bits = (bits ^ (uint64(int64(bits)>>63) | 1<<63)) - negativeNaNs
	}
	return bits ^ m.sign ^ m.flip
}

func (m *keyMap) bits(key uint64) uint64 {
	if key ^= m.sign ^ m.flip; m.typ == F64 {
		key += negativeNaNs
		key ^= uint64(int64(^key)>>63) | 1<<63
	}
	return key
}

// canonical returns one key for all that have the same value: the two zeros
// are equal, and so are all NaNs.
func (m *keyMap) canonical(key uint64) uint64 {
	if m.typ == F64 {
		if f := math.Float64frombits(m.bits(key)); f == 0 {
			return m.key(0)
		} else if math.IsNaN(f) {
			return m.key(math.Float64bits(math.NaN()))
		}
	}
	return key
}

// fromInteger returns the key of an integer, if the type has it.
func (m *keyMap) fromInteger(magnitude uint64, negative bool) (key uint64, ok bool) {
	if negative {
		return (m.sign - magnitude) ^ m.flip, magnitude <= m.sign
	}
	return (m.sign + magnitude) ^ m.flip, magnitude <= m.mask-m.sign
}

func (m *keyMap) toInteger(key uint64) (magnitude uint64, negative bool) {
	if key ^= m.flip; key < m.sign {
		return m.sign - key, true
	}
	return key - m.sign, false
}
