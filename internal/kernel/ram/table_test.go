package ram

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"
)

func TestFindAllCountsTheSplittersUpToEachKey(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{0, 1, 2, 31, 62, 63, 64, 100, 127, 128, 200, 255, 256, 1000} {
		splitters, keys := make([]uint64, n), []uint64{0, math.MaxUint64, 1, math.MaxUint64 - 1, 1 << 63}
		for i := range splitters {
			x := rng.Uint64() >> (rng.IntN(2) * rng.IntN(64))
			if i%7 == 6 {
				x = []uint64{0, math.MaxUint64, splitters[i-1]}[rng.IntN(3)]
			}
			splitters[i], keys = x, append(keys, x-1, x, x+1)
		}
		slices.Sort(splitters)
		keys = slices.Repeat(keys, 11)
		found := make([]byte, 2*len(keys))
		NewTable(splitters).FindAll(found, keys)
		for i, x := range keys {
			got, want := int(binary.LittleEndian.Uint16(found[2*i:])), sort.Search(n, func(j int) bool { return splitters[j] > x })
			if got != want {
				t.Fatalf("%d of %d splitters are at most %d, not %d", want, n, x, got)
			}
		}
	}
}

func BenchmarkFindAll(b *testing.B) {
	keys := make([]uint64, 32<<10)
	for i := range keys {
		keys[i] = rand.Uint64()
	}
	for _, n := range []int{47, 127, 255, 256} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			table, found := NewTable(slices.Sorted(slices.Values(keys[:n]))), make([]byte, 2*len(keys))
			for b.Loop() {
				table.FindAll(found, keys)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(keys)), "ns/key")
		})
	}
}
