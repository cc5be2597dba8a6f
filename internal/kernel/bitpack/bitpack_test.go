package bitpack

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func someKeys(rng *rand.Rand, n int, width uint, sorted bool) []uint64 {
	keys, base := make([]uint64, n), rng.Uint64()
	for i := range keys {
		keys[i] = base + rng.Uint64()>>(64-width) // may wrap past 2^64
		if sorted {
			base = keys[i]
		}
	}
	return keys
}

func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		keys := someKeys(rng, rapid.IntRange(1, 2000).Draw(t, "n"), rapid.UintRange(0, 64).Draw(t, "width"), rapid.Bool().Draw(t, "sorted"))
		frame := make([]uint64, rapid.IntRange(2, 600).Draw(t, "room"))
		for len(keys) > 0 {
			taken, used := Pack(frame, keys)
			got := make([]uint64, Count(frame))
			if n, read := Unpack(got, frame[:used:used]); taken == 0 || n != taken || read != used || !slices.Equal(got, keys[:taken]) {
				t.Fatalf("packed %d keys in %d words, unpacked %d from %d: %x, want %x", taken, used, n, read, got, keys[:taken])
			}
			keys = keys[taken:]
		}
	})
}

func TestNarrowAndSortedKeysShrink(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		width  uint
		sorted bool
		bits   int
	}{{0, false, 0}, {20, false, 20}, {20, true, 22}} {
		_, used := Pack(make([]uint64, 600), someKeys(rng, MaxFrame, c.width, c.sorted))
		if want := 2 + MaxFrame*c.bits/64; used != want {
			t.Errorf("%+v: %d words, want %d", c, used, want)
		}
	}
}

func TestTwinsShareOneLayout(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for width := uint(1); width <= maxWidth; width++ {
		for _, rows := range []int{1, 2, 63, 64, 65} {
			keys := someKeys(rng, rows*lanes, width, false)
			lo, hi, deltas := survey(keys)
			if l, h, d := surveyGo(keys); l != lo || h != hi || d != deltas {
				t.Fatalf("width %d: survey gives %x %x %x, its twin %x %x %x", width, lo, hi, deltas, l, h, d)
			}
			a, b := make([]uint64, packedWords(rows, int(width))), make([]uint64, packedWords(rows, int(width)))
			for i := range keys {
				keys[i] &= 1<<width - 1
			}
			packRows(a, keys, 0, width, false)
			packRowsGo(b, keys, 0, width, false)
			if !slices.Equal(a, b) {
				t.Fatalf("width %d, %d rows: the layouts differ", width, rows)
			}
		}
	}
}

func BenchmarkRoundTrip(b *testing.B) {
	keys := someKeys(rand.New(rand.NewPCG(1, 1)), MaxFrame, 57, false)
	frame := make([]uint64, 2*MaxFrame)
	for b.Loop() {
		Pack(frame, keys)
		Unpack(keys, frame)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/MaxFrame, "ns/key")
}
