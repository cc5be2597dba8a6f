package keygen

import (
	"math/bits"
	"slices"
	"testing"

	"emsort/internal/kernel/ram"
)

func generate(t *testing.T, dist string, n, seed uint64, chunk int) []uint64 {
	g, err := New(dist, n, seed)
	if err != nil {
		t.Fatal(err)
	}
	keys := make([]uint64, n)
	for part := range slices.Chunk(keys, chunk) {
		if got, err := g.Read(ram.KeyBatch(part)); got != ram.KeyBytes*len(part) || err != nil {
			t.Fatalf("read %d of %d keys: %v", got, len(part), err)
		}
	}
	return keys
}

func distinct(keys []uint64) int { return len(slices.Compact(slices.Sorted(slices.Values(keys)))) }

func TestDistributionsAreWhatTheySay(t *testing.T) {
	const n = 20_000
	count := func(keys []uint64, is func(i int) bool) (sum int) {
		for i := range keys {
			if is(i) {
				sum++
			}
		}
		return sum
	}
	descents := func(k []uint64) int { return count(k, func(i int) bool { return i > 0 && k[i] < k[i-1] }) }
	holds := map[string]func(k []uint64) bool{
		"uniform":       func(k []uint64) bool { return distinct(k) == n && descents(k) > n*2/5 && descents(k) < n*3/5 },
		"sorted":        func(k []uint64) bool { return distinct(k) == n && descents(k) == 0 },
		"reverse":       func(k []uint64) bool { return descents(k) == n-1 },
		"almost-sorted": func(k []uint64) bool { return descents(k) > n/200 && descents(k) < n/50 },
		"equal":         func(k []uint64) bool { return distinct(k) == 1 },
		"few":           func(k []uint64) bool { return distinct(k) == 16 },
		"dense":         func(k []uint64) bool { return slices.Max(k) < 4*n && distinct(k) > n/2 },
		"snowflake": func(k []uint64) bool {
			return slices.Max(k)>>22-slices.Min(k)>>22 < 86_400_000 && slices.Min(k) > 1<<60
		},
		"zipf": func(k []uint64) bool {
			ones, tens := count(k, func(i int) bool { return k[i] == 1 }), count(k, func(i int) bool { return k[i] == 10 })
			return ones > 5*tens && ones < 12*tens
		},
		"exponential": func(k []uint64) bool {
			var lengths [65]int
			for _, key := range k {
				lengths[bits.Len64(key)]++
			}
			return slices.Min(lengths[1:]) > n/64*2/3
		},
	}
	for _, dist := range Names() {
		keys := generate(t, dist, n, 1, n)
		if !holds[dist](keys) {
			t.Errorf("%s does not look like its name", dist)
		}
		if !slices.Equal(keys, generate(t, dist, n, 1, 777)) || slices.Equal(keys, generate(t, dist, n, 2, n)) {
			t.Errorf("%s must depend on the seed, and not on how it is read", dist)
		}
	}
}
