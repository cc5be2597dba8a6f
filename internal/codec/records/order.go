package records

import (
	"bytes"
	"cmp"
	"encoding/binary"

	"emsort/internal/codec"
	"emsort/internal/codec/keymap"
	"emsort/internal/kernel/order"
)

// newOrder goes by the key. Ties keep their input order under -s, -u and --count,
// and otherwise go by the record's bytes.
func newOrder(o codec.Options, keys keymap.Map) order.Order {
	var key order.Key = &numberKey{offset: o.KeyOffset, keys: keys}
	if o.KeySize > 0 {
		key = newStringKey(o.KeyOffset, o.KeySize, o.Reverse)
	}
	whole := newStringKey(0, o.RecordSize, o.Reverse)
	switch {
	case o.Stable || o.Unique || o.Count:
		return order.Order{Keys: []order.Key{key}, Stable: o.KeySize < o.RecordSize}
	case o.KeySize > 0 && o.KeyOffset == 0:
		return order.Order{Keys: []order.Key{whole}}
	}
	return order.Order{Keys: []order.Key{key, whole}}
}

// A numberKey is a value of a key type, and has one digit.
type numberKey struct {
	offset int
	keys   keymap.Map
}

func (k *numberKey) of(record []byte) uint64 { return k.keys.Canonical(k.keys.Load(record[k.offset:])) }

func (k *numberKey) Digit(record []byte, _ int) (digit uint64, more bool) { return k.of(record), false }
func (k *numberKey) Compare(a, b []byte) int                              { return cmp.Compare(k.of(a), k.of(b)) }

// Digits implements order.BatchKey.
func (k *numberKey) Digits(digits []uint64, more []bool, text []byte, spans []order.Span, _ int) {
	digits, text = digits[:len(spans)], text[k.offset:]
	clear(more)
	if k.keys.Type != codec.U64 && k.keys.Type != codec.I64 || k.keys.Big {
		for i, s := range spans {
			digits[i] = k.keys.Canonical(k.keys.Load(text[s>>order.SizeBits:]))
		}
		return
	}
	flip := k.keys.Key(0)
	for i, s := range spans {
		at := s >> order.SizeBits
		digits[i] = binary.LittleEndian.Uint64(text[at:at+8]) ^ flip
	}
}

// A stringKey is bytes of a record. All have one length, so a digit holds eight.
// With order.Bytes in its place, which holds seven, keys that tie take a sixth to
// a third longer.
type stringKey struct {
	from, to int
	flip     uint64
}

func newStringKey(offset, size int, reverse bool) *stringKey {
	k := &stringKey{from: offset, to: offset + size}
	if reverse {
		k.flip = ^uint64(0)
	}
	return k
}

func (k *stringKey) Digit(record []byte, depth int) (digit uint64, more bool) {
	rest := record[k.from+8*depth : k.to]
	if len(rest) >= 8 {
		return binary.BigEndian.Uint64(rest) ^ k.flip, len(rest) > 8
	}
	var padded [8]byte
	copy(padded[:], rest)
	return binary.BigEndian.Uint64(padded[:]) ^ k.flip, false
}

// Digits implements order.BatchKey.
func (k *stringKey) Digits(digits []uint64, more []bool, text []byte, spans []order.Span, depth int) {
	from := k.from + 8*depth
	left := k.to - from
	mask := ^uint64(0) << (8 * max(8-left, 0))
	digits, more = digits[:len(spans)], more[:len(spans)]
	for i, s := range spans {
		at := int(s>>order.SizeBits) + from
		if at+8 <= len(text) {
			digits[i], more[i] = binary.BigEndian.Uint64(text[at:at+8])&mask^k.flip, left > 8
		} else {
			digits[i], more[i] = k.Digit(order.Cut(text, s), depth)
		}
	}
}

func (k *stringKey) Compare(a, b []byte) int {
	if k.flip != 0 {
		a, b = b, a
	}
	return bytes.Compare(a[k.from:k.to], b[k.from:k.to])
}
