package ram

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAScalePartsKeysThatCrowd(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	spread := func() uint64 { return rng.Uint64() >> (2 + rng.UintN(50)) }
	for name, key := range map[string]func() uint64{
		"evenly":            rng.Uint64,
		"above zero":        spread,
		"below the top":     func() uint64 { return ^spread() },
		"around the middle": func() uint64 { return 1<<63 + (spread() ^ -rng.Uint64N(2)) },
	} {
		keys := make([]uint64, 100_000)
		for i := range keys {
			keys[i] = key()
		}
		sample := sampleOf(keys)
		lo, hi := sample.usualRange()
		s := sample.bestScale(lo, hi, maxDigit)
		counts, want := make([]int, s.digits), make([]int, s.digits)
		countDigits(counts, keys, &s)
		slices.Sort(keys)
		for i, x := range keys {
			if want[s.of(x)]++; i > 0 && s.of(x) < s.of(keys[i-1]) {
				t.Fatalf("%s: the digit falls at %#x", name, x)
			}
		}
		if !slices.Equal(counts, want) || s.digits > 1<<maxDigit || s.logarithmic == (name == "evenly") || slices.Max(counts) > len(keys)/2 {
			t.Errorf("%s: %+v gives one digit to %d keys, or the loop counts others", name, s, slices.Max(counts))
		}
	}
}
