package splitsort

import (
	"testing"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/ram"
	"emsort/internal/sorttest"
)

// oneLevel distributes an input, and returns the sizes of its subsets.
func oneLevel(t *testing.T, e *engine.Env, in engine.Input) (l *level, sizes []int64) {
	l = newLevel(e, e.Mem, in.Size, e.Kind.Longest())
	sorttest.Must(t, l.seed(in, nil))
	sorttest.Must(t, l.distribute(in))
	sorttest.Must(t, l.partition.Close())
	for _, s := range l.partition.Subsets {
		sizes = append(sizes, s.Stream.Size.Count)
	}
	return l, sizes
}

func TestTextbookSubsetsAreBetweenNOverSAndTwiceThat(t *testing.T) {
	for _, dist := range []string{"uniform", "sorted", "reverse", "almost-sorted"} {
		for blocks, s := range map[int]int64{8: 2, 16: 3, 64: 7, 256: 15} {
			const n = 300_007
			c := sorttest.NewCase(nil, false, sorttest.Keys(dist, n, 1))
			_, sizes := oneLevel(t, sorttest.NewEnv(t, c.Kind, nil, blocks, true), c.File())
			var sum int64
			for _, size := range sizes {
				if sum += size; size < n/s || size >= 2*(n/s) {
					t.Errorf("%s, s = %d: a subset has %d keys, want from %d to under twice that", dist, s, size, n/s)
				}
			}
			if sum != n || int64(len(sizes)) > s+1 {
				t.Errorf("%s, s = %d: %d subsets hold %d keys", dist, s, len(sizes), sum)
			}
		}
	}
}

func TestOnlineSplitsMakeUpForAMisleadingSample(t *testing.T) {
	const n = 3_000_000
	c := sorttest.NewCase(nil, false, sorttest.Keys("uniform", n, 1))
	in := c.File()
	in.Sample = func(dst ram.Batch, _ int, _ budget.Region) (int, error) { return copy(dst, c.Order[:800]), nil }
	l, sizes := oneLevel(t, sorttest.NewEnv(t, c.Kind, nil, 36, false), in)
	for _, size := range sizes {
		if size >= 2*n/int64(l.s) {
			t.Errorf("a subset has %d of %d keys, with s = %d", size, n, l.s)
		}
	}
}
