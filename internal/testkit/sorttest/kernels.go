package sorttest

import (
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"emsort/internal/kernel/ram"
)

// CheckKernels holds a Kind to its contract on a case that is not empty.
func CheckKernels(t *testing.T, c Case, rng *rand.Rand) {
	CheckSort(t, c)
	checkBetween(t, c, rng)
	checkSelect(t, c, rng)
	checkSplit(t, c, rng)
	checkMerge(t, c, rng)
}

// area returns the input followed by the least scratch, and extra bytes more.
func (c Case) area(extra int) ram.Batch {
	scratch := int(c.Kind.Scratch(int64(len(c.Input))))
	return slices.Clip(slices.Concat(c.Input, make(ram.Batch, scratch+extra)))
}

// CheckSort sorts a case in the least scratch, and in more.
func CheckSort(t *testing.T, c Case) {
	for _, extra := range []int{0, len(c.Input) / 2, len(c.Input)} {
		var out Collector
		Must(t, c.Kind.Sort(c.area(extra), len(c.Input), &out))
		Equal(t, out.Got, c.Order)
	}
}

// checkBetween sorts all of a case, and then a random range of it, as a subset
// between two bounds.
func checkBetween(t *testing.T, c Case, rng *rand.Rand) {
	k := c.Kind
	sort := func(c Case) {
		var out Collector
		Must(t, k.Between(k.First(c.Order), k.Last(c.Order)).Sort(c.area(len(c.Input)/2), len(c.Input), &out))
		Equal(t, out.Got, c.Order)
	}
	sort(c)
	sorted := Elements(k, c.Order)
	sorted = sorted[rng.IntN(len(sorted)):]
	low, high := sorted[0], sorted[rng.IntN(len(sorted))>>rng.IntN(4)]
	within := func(b ram.Batch) (kept ram.Batch) {
		for _, elem := range Elements(k, b) {
			if k.Compare(low, elem) <= 0 && k.Compare(elem, high) <= 0 {
				kept = append(kept, elem...)
			}
		}
		return kept
	}
	c.Input, c.Order = within(c.Input), within(c.Order)
	sort(c)
}

func checkSelect(t *testing.T, c Case, rng *rand.Rand) {
	n, area := c.Kind.Count(c.Input), c.area(0)
	for _, rank := range []int{n / 2, 0, n - 1, rng.IntN(n)} {
		if got := c.Kind.Select(area, len(c.Input), rank); c.Kind.Compare(got, c.Kind.Skip(c.Order, rank)) != 0 {
			t.Fatalf("the element of rank %d is not %.40q", rank, got)
		}
	}
	var out Collector
	Must(t, c.Kind.Sort(area, len(c.Input), &out))
	Equal(t, out.Got, c.Order)
}

// Elements lists the elements of b.
func Elements(k ram.Kind, b ram.Batch) (all []ram.Batch) {
	for ; len(b) > 0; b = k.Skip(b, 1) {
		all = append(all, k.First(b))
	}
	return all
}

func checkSplit(t *testing.T, c Case, rng *rand.Rand) {
	k, order := c.Kind, Elements(c.Kind, c.Order)
	var bounds []ram.Bound
	for i := rng.IntN(len(order)); i < len(order); i += 1 + rng.IntN(len(order)/30+1) {
		if len(bounds) == 0 || k.Compare(bounds[len(bounds)-1].Elem, order[i]) < 0 {
			pair := []ram.Bound{{Elem: order[i]}, {Elem: order[i], After: true}}
			bounds = append(bounds, pair[rng.IntN(2):1+rng.IntN(2)]...)
		}
	}
	want := make([]ram.Batch, len(bounds)+1)
	for _, e := range Elements(k, c.Input) {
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
	Must(t, k.NewSplitter(bounds).Split(slices.Clone(c.Input), scratch, func(i int, part ram.Batch) error {
		mu.Lock()
		defer mu.Unlock()
		got[i] = slices.Clone(part)
		return nil
	}))
	before := 0
	for i := range want {
		Equal(t, got[i], want[i])
		before += len(want[i])
		if i < len(bounds) && k.Rank(c.Order, bounds[i]) != before {
			t.Fatalf("bound %d has rank %d, want %d", i, k.Rank(c.Order, bounds[i]), before)
		}
	}
}

func checkMerge(t *testing.T, c Case, rng *rand.Rand) {
	k, runs := c.Kind, make([]ram.Batch, 1+rng.IntN(40))
	var last ram.Batch
	run := 0
	for _, e := range Elements(k, c.Order) {
		if last == nil || k.Compare(last, e) != 0 {
			run = rng.IntN(1 + rng.IntN(len(runs))) // uneven lengths
		} else {
			run = min(run+rng.IntN(2), len(runs)-1) // a later tie is in no earlier run
		}
		runs[run], last = append(runs[run], e...), e
	}
	for _, verify := range []bool{false, true} {
		merged, ok := k.Merge(runs, make(ram.Batch, 2*len(c.Order)), verify)
		if !ok {
			t.Fatal("sorted runs were found to be out of order")
		}
		Equal(t, merged, c.Order)
	}

	var got ram.Batch
	buf := make(ram.Batch, k.Longest()+777)
	for n := 1; n > 0; {
		n = k.MergeHeads(buf, runs)
		got = append(got, buf[:n]...)
	}
	Equal(t, got, c.Order)
}
