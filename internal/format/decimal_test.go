package format

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

// edgeKeys has every length of number, and both sides of each power of ten.
func edgeKeys() []uint64 {
	keys, rng := []uint64{0, math.MaxUint64, math.MaxUint64 - 1}, rand.New(rand.NewPCG(1, 1))
	for p, i := uint64(1), 0; i <= 19; p, i = p*10, i+1 {
		keys = append(keys, p-1, p, p+1)
	}
	for range 20_000 {
		keys = append(keys, rng.Uint64()>>rng.UintN(64))
	}
	return keys
}

func TestDecimalsAgreeWithStrconv(t *testing.T) {
	keys := edgeKeys()
	var want []byte
	for _, key := range keys {
		want = append(strconv.AppendUint(want, key, 10), '\n')
	}
	m := newKeyMap(U64, false, false)
	if got := m.printKeys(make([]byte, len(keys)*m.keyRoom()), keys, false, '\n'); !bytes.Equal(got, want) {
		t.Error("the keys print differently")
	}
	got := make([]uint64, len(keys))
	if n, at := m.parseIntegers(got, want, '\n', false); n != len(keys) || at != len(want) || !slices.Equal(got, keys) {
		t.Errorf("parsed %d of %d keys, or not the same", n, len(keys))
	}
}

func TestFastPathStopsAtAnyOtherLine(t *testing.T) {
	clean := bytes.Repeat([]byte("4294967295\n"), 9)
	for _, c := range []struct {
		typ  KeyType
		line string
	}{
		{U64, ""}, {U64, "007"}, {U64, "00"}, {U64, "-0"}, {U64, "-1"}, {U64, "1 "}, {U64, "1\r"}, {U64, "/"}, {U64, "1:"}, {U64, "\xb1"},
		{U64, "18446744073709551616"}, {U64, "18450000000000000000"}, {U64, "99999999999999999999"}, {U64, "100000000000000000000"},
		{U64, "123456789012345678901234"}, {U32, "4294967296"}, {I64, "9223372036854775808"}, {I64, "-9223372036854775809"}, {I64, "-0"},
	} {
		for lines := range 10 { // at both places of a pair, and near the start
			m, text := newKeyMap(c.typ, false, true), slices.Concat(clean[:11*lines], []byte(c.line+"\n"), clean)
			if n, at := m.parseIntegers(make([]uint64, 100), text, '\n', false); n != lines || at != 11*lines {
				t.Errorf("%s: with %q after %d lines, it read %d lines and %d bytes", c.typ, c.line, lines, n, at)
			}
		}
	}
}

func TestFloatKeysSortAsInNumPy(t *testing.T) {
	order := []float64{math.Inf(-1), -math.MaxFloat64, -1, -5e-324, math.Copysign(0, -1), 0, 5e-324, 1, math.Inf(1), math.NaN(), math.Copysign(math.NaN(), -1)}
	m := newKeyMap(F64, false, false)
	var keys []uint64
	for _, f := range order {
		key := m.key(math.Float64bits(f))
		if keys = append(keys, key); m.bits(key) != math.Float64bits(f) {
			t.Errorf("%v does not come back bit for bit", f)
		}
	}
	if !slices.IsSorted(keys) {
		t.Errorf("the keys are %x", keys)
	}
}

func BenchmarkDecimals(b *testing.B) {
	keys, m := make([]uint64, 8192), newKeyMap(U64, false, false)
	for i := range keys {
		keys[i] = rand.Uint64()
	}
	room := make([]byte, len(keys)*m.keyRoom())
	text := slices.Clone(m.printKeys(room, keys, false, '\n'))
	for name, run := range map[string]func(){
		"print": func() { m.printKeys(room, keys, false, '\n') },
		"parse": func() { m.parseIntegers(keys, text, '\n', true) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(keys)), "ns/key")
		})
	}
}
