package ram_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
	"emsort/internal/testkit/sorttest"
)

// The sizes lie around the kernels' thresholds.
func TestKernelsOnEveryDistribution(t *testing.T) {
	team := ram.NewTeam(3)
	defer team.Close()
	for _, dist := range append(sorttest.Distributions(), "reverse", "extremes") {
		for i, n := range []int{1, 2, 24, 25, 35, 36, 37, 68, 1000, 16384, 16385, 70_000, 300_000} {
			if n > 70_000 && !sorttest.Thorough() {
				continue
			}
			t.Run(fmt.Sprintf("%s/%d", dist, n), func(t *testing.T) {
				c := sorttest.BareKeys.Case([]*ram.Team{team, nil, team}[i%3], sorttest.Keys(dist, n, uint64(i)))
				sorttest.CheckKernels(t, c, rand.New(rand.NewPCG(uint64(n), 0)))
			})
		}
	}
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
			k.Merge(runs, area, false)
		}
	})
}

func BenchmarkMergeHeads(b *testing.B) {
	for _, dist := range []string{"uniform", "few"} {
		k, keys := ram.NewKeys(nil), ram.KeyBatch(sorttest.Keys(dist, 256<<10, 1))
		runs := slices.Collect(slices.Chunk(keys, len(keys)/32))
		for _, run := range runs {
			slices.Sort(run.Keys())
		}
		b.Run(dist, func(b *testing.B) {
			perKey(b, dist, func(area ram.Batch, n int) {
				for range n / len(keys) {
					for rest := slices.Clone(runs); k.MergeHeads(area, rest) > 0; {
					}
				}
			})
		})
	}
}
