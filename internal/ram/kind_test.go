package ram_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"emsort/internal/budget"
	"emsort/internal/ram"
	"emsort/internal/sorttest"
)

// eachCase crosses both kinds and every distribution with sizes around the
// kernels' thresholds, on one worker and on three.
func eachCase(t *testing.T, test func(t *testing.T, c sorttest.Case, rng *rand.Rand)) {
	team := ram.NewTeam(3)
	defer team.Close()
	for _, records := range []bool{false, true} {
		for _, dist := range sorttest.Distributions() {
			for i, n := range []int{1, 2, 24, 25, 35, 36, 37, 68, 1000, 16384, 16385, 70_000, 300_000} {
				if n > 70_000 && (records || testing.Short()) {
					continue
				}
				t.Run(fmt.Sprintf("records=%v/%s/%d", records, dist, n), func(t *testing.T) {
					team := team
					if i%3 == 1 {
						team = nil
					}
					keys := sorttest.Keys(dist, n, uint64(i))
					test(t, sorttest.NewCase(team, records, keys), rand.New(rand.NewPCG(uint64(n), 0)))
				})
			}
		}
	}
}

// area returns the input followed by the least scratch, and extra bytes more.
func area(c sorttest.Case, extra int) ram.Batch {
	scratch := int(c.Kind.Scratch(ram.SizeOf(c.Kind, c.Input)))
	return slices.Clip(slices.Concat(c.Input, make(ram.Batch, scratch+extra)))
}

func TestSort(t *testing.T) {
	eachCase(t, func(t *testing.T, c sorttest.Case, _ *rand.Rand) {
		for _, extra := range []int{0, len(c.Input) / 2, len(c.Input)} {
			var out sorttest.Collector
			sorttest.Must(t, c.Kind.Sort(area(c, extra), len(c.Input), &out))
			sorttest.Equal(t, out.Got, c.Order)
		}
	})
}

func TestSelect(t *testing.T) {
	eachCase(t, func(t *testing.T, c sorttest.Case, rng *rand.Rand) {
		n := c.Kind.Count(c.Input)
		for _, rank := range []int{0, n / 2, n - 1, rng.IntN(n)} {
			a := area(c, 0)
			sorttest.Equal(t, c.Kind.Select(a, len(c.Input), rank), c.Kind.First(c.Kind.Skip(c.Order, rank)))
			var out sorttest.Collector
			sorttest.Must(t, c.Kind.Sort(a, len(c.Input), &out))
			sorttest.Equal(t, out.Got, c.Order)
		}
	})
}

// elements lists the elements of b.
func elements(k ram.Kind, b ram.Batch) (all []ram.Batch) {
	for ; len(b) > 0; b = k.Skip(b, 1) {
		all = append(all, k.First(b))
	}
	return all
}

func TestSplit(t *testing.T) {
	eachCase(t, func(t *testing.T, c sorttest.Case, rng *rand.Rand) {
		k, order := c.Kind, elements(c.Kind, c.Order)
		var bounds []ram.Bound
		for i := rng.IntN(len(order)); i < len(order); i += 1 + rng.IntN(len(order)/30+1) {
			if len(bounds) == 0 || k.Compare(bounds[len(bounds)-1].Elem, order[i]) < 0 {
				pair := []ram.Bound{{Elem: order[i]}, {Elem: order[i], After: true}}
				bounds = append(bounds, pair[rng.IntN(2):1+rng.IntN(2)]...)
			}
		}
		want := make([]ram.Batch, len(bounds)+1)
		for _, e := range elements(k, c.Input) {
			subset, _ := slices.BinarySearchFunc(bounds, e, func(b ram.Bound, e ram.Batch) int {
				if c := k.Compare(b.Elem, e); c < 0 || c == 0 && !b.After {
					return -1
				}
				return 1
			})
			want[subset] = append(want[subset], e...)
		}

		got := make([]ram.Batch, len(want))
		var mu sync.Mutex
		scratch := make(ram.Batch, ram.SplitScratch(len(c.Input)))
		sorttest.Must(t, k.NewSplitter(bounds).Split(slices.Clone(c.Input), scratch, func(i int, part ram.Batch) error {
			mu.Lock()
			defer mu.Unlock()
			got[i] = append(got[i], part...)
			return nil
		}))
		before := 0
		for i := range want {
			sorttest.Equal(t, got[i], want[i])
			if before += len(want[i]); i < len(bounds) && k.Rank(c.Order, bounds[i]) != before {
				t.Fatalf("bound %d has rank %d, want %d", i, k.Rank(c.Order, bounds[i]), before)
			}
		}
	})
}

func TestMerge(t *testing.T) {
	eachCase(t, func(t *testing.T, c sorttest.Case, rng *rand.Rand) {
		runs := make([]ram.Batch, 1+rng.IntN(40))
		for _, e := range elements(c.Kind, c.Order) {
			i := rng.IntN(1 + rng.IntN(len(runs))) // uneven lengths
			runs[i] = append(runs[i], e...)
		}
		sorttest.Equal(t, c.Kind.Merge(runs, make(ram.Batch, 2*len(c.Order))), c.Order)

		var got ram.Batch
		buf := make(ram.Batch, 7777)
		for n := 1; n > 0; {
			n = c.Kind.MergeHeads(buf, runs)
			got = append(got, buf[:n]...)
		}
		sorttest.Equal(t, got, c.Order)
	})
}

// perKey times run on fresh copies of 4 M keys, in huge pages as in a real run.
func perKey(b *testing.B, dist string, run func(area ram.Batch, n int)) {
	const n = 4 << 20
	arena, err := budget.NewArena(3 * 8 * n)
	sorttest.Must(b, err)
	defer func() { sorttest.Must(b, arena.Release()) }()
	arena.UseHugePages()
	area, keys := ram.Batch(arena.Region()), ram.KeyBatch(sorttest.Keys(dist, n, 1))
	clear(area)
	for b.Loop() {
		b.StopTimer()
		copy(area, keys)
		b.StartTimer()
		run(area, len(keys))
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/n, "ns/key")
}

func BenchmarkSort(b *testing.B) {
	k, discard := ram.NewKeys(nil), ram.SinkFunc(func(ram.Batch) error { return nil })
	for _, dist := range sorttest.Distributions() {
		b.Run(dist, func(b *testing.B) {
			perKey(b, dist, func(area ram.Batch, n int) { sorttest.Must(b, k.Sort(area, n, discard)) })
		})
	}
}

func BenchmarkSplit(b *testing.B) {
	for _, dist := range []string{"uniform", "exponential"} {
		b.Run(dist, func(b *testing.B) {
			var bounds []ram.Bound
			for keys := range slices.Chunk(slices.Sorted(slices.Values(sorttest.Keys(dist, 64_000, 2))), 1000) {
				bounds = append(bounds, ram.Bound{Elem: ram.KeyBatch(keys[:1])})
			}
			s := ram.NewKeys(nil).NewSplitter(bounds[1:])
			perKey(b, dist, func(area ram.Batch, n int) {
				for load := range slices.Chunk(area[:n], 1<<20) {
					sorttest.Must(b, s.Split(load, area[n:], func(int, ram.Batch) error { return nil }))
				}
			})
		})
	}
}

func BenchmarkMerge(b *testing.B) {
	k, keys := ram.NewKeys(nil), ram.KeyBatch(sorttest.Keys("uniform", 256<<10, 1))
	runs := slices.Collect(slices.Chunk(keys, len(keys)/32))
	for _, run := range runs {
		slices.Sort(run.Keys())
	}
	perKey(b, "uniform", func(area ram.Batch, n int) {
		for range n / len(keys) {
			k.Merge(runs, area)
		}
	})
}
