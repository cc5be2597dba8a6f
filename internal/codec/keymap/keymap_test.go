package keymap

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"testing"

	"emsort/internal/codec"
)

func TestFloatKeysSortAsInNumPy(t *testing.T) {
	order := []float64{math.Inf(-1), -math.MaxFloat64, -1, -5e-324, math.Copysign(0, -1), 0, 5e-324, 1, math.Inf(1), math.NaN(), math.Copysign(math.NaN(), -1)}
	m := New(codec.F64, codec.Little, false)
	var keys []uint64
	for _, f := range order {
		key := m.Key(math.Float64bits(f))
		keys = append(keys, key)
		if m.Value(key) != math.Float64bits(f) {
			t.Errorf("%v does not come back bit for bit", f)
		}
	}
	if !slices.IsSorted(keys) {
		t.Errorf("the keys are %x", keys)
	}
	for i := range keys {
		keys[i] = m.Canonical(keys[i])
	}
	if distinct := slices.Compact(keys); len(distinct) != len(order)-2 {
		t.Errorf("with the zeros as one and the NaNs as one, the keys are %x", distinct)
	}
}

func TestBinaryValuesSortAndPrint(t *testing.T) {
	for _, c := range []struct {
		typ    codec.KeyType
		values []uint64 // rising
		text   string
	}{
		{codec.U64, []uint64{0, 258, math.MaxUint64}, "0 258 18446744073709551615"},
		{codec.I64, []uint64{1 << 63, math.MaxUint64, 0, 1<<63 - 1}, "-9223372036854775808 -1 0 9223372036854775807"},
		{codec.U32, []uint64{0, 258, math.MaxUint32}, "0 258 4294967295"},
		{codec.I32, []uint64{1 << 31, math.MaxUint32, 1<<31 - 1}, "-2147483648 -1 2147483647"},
		{codec.F64, []uint64{math.Float64bits(math.Inf(-1)), math.Float64bits(0.25), math.Float64bits(math.NaN())}, "-inf 0.25 nan"},
	} {
		for _, endian := range []codec.Endian{codec.Little, codec.Big} {
			for _, reverse := range []bool{false, true} {
				m := New(c.typ, endian, reverse)
				var keys []uint64
				for _, value := range c.values {
					stored := binary.LittleEndian.AppendUint64(nil, value)[:c.typ.Width()]
					if endian == codec.Big {
						slices.Reverse(stored)
					}
					key := m.Load(stored)
					keys = append(keys, key)
					if back := binary.LittleEndian.AppendUint64(nil, m.Stored(key)); string(back[:len(stored)]) != string(stored) {
						t.Errorf("%+v: %x is stored as %x", m, stored, back)
					}
				}
				text := m.Print(make([]byte, len(keys)*m.Room()), keys, ' ')
				if strings.TrimSpace(string(text)) != c.text || m.PrintedBytes(keys) != int64(len(text)) {
					t.Errorf("%+v: printed %q, want %q", m, text, c.text)
				}
				if reverse {
					slices.Reverse(keys)
				}
				if !slices.IsSorted(keys) {
					t.Errorf("%+v: the keys are %x", m, keys)
				}
			}
		}
	}
}
