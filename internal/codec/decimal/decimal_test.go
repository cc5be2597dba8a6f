package decimal

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

var (
	u64 = Integers{Mask: math.MaxUint64}
	u32 = Integers{Mask: math.MaxUint32}
	i64 = Integers{Mask: math.MaxUint64, Sign: 1 << 63}
)

// edgeKeys has every length of number, and both sides of each power of ten.
func edgeKeys() []uint64 {
	keys, rng := []uint64{0, math.MaxUint64, math.MaxUint64 - 1, 1 << 63}, rand.New(rand.NewPCG(1, 1))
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
	for _, m := range []Integers{u64, i64} {
		var want []byte
		for _, key := range keys {
			if m.Sign == 0 {
				want = append(strconv.AppendUint(want, key, 10), '\n')
			} else {
				want = append(strconv.AppendInt(want, int64(key^m.Sign), 10), '\n')
			}
		}
		if got := m.Print(make([]byte, len(keys)*LineRoom), keys, '\n'); !bytes.Equal(got, want) {
			t.Errorf("%x: the keys print differently", m)
		}
		got := make([]uint64, len(keys))
		if n, at := m.Parse(got, want, '\n', false); n != len(keys) || at != len(want) || !slices.Equal(got, keys) {
			t.Errorf("%x: parsed %d of %d keys, or not the same", m, n, len(keys))
		}
	}
}

func TestParseStopsAtAnyOtherLine(t *testing.T) {
	clean := bytes.Repeat([]byte("4294967295\n"), 9)
	for _, c := range []struct {
		m    Integers
		line string
	}{
		{u64, ""}, {u64, "007"}, {u64, "00"}, {u64, "-0"}, {u64, "-1"}, {u64, "1 "}, {u64, "1\r"}, {u64, "/"}, {u64, "1:"}, {u64, "\xb1"},
		{u64, "18446744073709551616"}, {u64, "18450000000000000000"}, {u64, "99999999999999999999"}, {u64, "100000000000000000000"},
		{u64, "123456789012345678901234"}, {u32, "4294967296"}, {i64, "9223372036854775808"}, {i64, "-9223372036854775809"}, {i64, "-0"},
	} {
		c.m.Flip = c.m.Mask
		for lines := range 10 { // at both places of a pair, and near the start
			text := slices.Concat(clean[:11*lines], []byte(c.line+"\n"), clean)
			if n, at := c.m.Parse(make([]uint64, 100), text, '\n', false); n != lines || at != 11*lines {
				t.Errorf("%x: with %q after %d lines, it read %d lines and %d bytes", c.m, c.line, lines, n, at)
			}
		}
	}
}

func TestParseStopsWhenFull(t *testing.T) {
	text := bytes.Repeat([]byte("12345\n"), 40)
	for room := range 40 {
		if n, at := u64.Parse(make([]uint64, room), text, '\n', false); n != room || at != 6*room {
			t.Errorf("with room for %d keys, it read %d, and %d bytes", room, n, at)
		}
	}
}

func TestCountsAreThoseOfUniq(t *testing.T) {
	for _, count := range []int64{1, 999_999, 1_000_000, 10_000_000, math.MaxInt64} {
		if got := AppendCount(nil, count); string(got) != fmt.Sprintf("%7d ", count) || len(got) > CountRoom {
			t.Errorf("%d is written as %q", count, got)
		}
	}
}

func BenchmarkDecimals(b *testing.B) {
	keys := make([]uint64, 8192)
	for i := range keys {
		keys[i] = rand.Uint64()
	}
	room := make([]byte, len(keys)*LineRoom)
	text := slices.Clone(u64.Print(room, keys, '\n'))
	for name, run := range map[string]func(){
		"print": func() { u64.Print(room, keys, '\n') },
		"parse": func() { u64.Parse(keys, text, '\n', true) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(keys)), "ns/key")
		})
	}
}
