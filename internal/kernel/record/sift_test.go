package record_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"emsort/internal/kernel/ram"
	"emsort/internal/kernel/record"
	"emsort/internal/testkit/sorttest"
)

func siftCases() (cases []sorttest.Case) {
	keys := sorttest.Keys("zipf", 1500, 1)
	for _, layout := range sorttest.Layouts[1:] {
		cases = append(cases, layout.Case(nil, keys))
	}
	// These agree for more digits than are derived, and some have no size in a span.
	rng := rand.New(rand.NewPCG(1, 2))
	long := sorttest.LongStrings(rng, 1<<20, 5, func() int { return []int{9, 60, 60, 60, 70_000}[rng.IntN(5)] })
	return append(cases, sorttest.LinesCase(nil, false, long, 1<<17), sorttest.LinesCase(nil, true, long, 1<<17))
}

func TestKeepBeforeAgreesWithCompare(t *testing.T) {
	for _, c := range siftCases() {
		elems := sorttest.Elements(c.Kind, c.Input)
		for i, pivot := range elems[:8] {
			bound := ram.Bound{Elem: pivot, After: i%2 == 0}
			want := slices.DeleteFunc(slices.Clone(elems), func(elem ram.Batch) bool {
				order := c.Kind.Compare(elem, pivot)
				return order > 0 || order == 0 && !bound.After
			})
			sorttest.Equal(t, c.Kind.(*record.Kind).KeepBefore(bytes.Clone(c.Input), bound), slices.Concat(want...))
		}
	}
}

func TestKeepFirstsAgreesWithCompare(t *testing.T) {
	for _, c := range siftCases() {
		var want []ram.Batch
		var wantCounts []int64
		for _, elem := range sorttest.Elements(c.Kind, c.Order) {
			if len(want) == 0 || c.Kind.Compare(want[len(want)-1], elem) != 0 {
				want, wantCounts = append(want, elem), append(wantCounts, 0)
			}
			wantCounts[len(want)-1]++
		}
		counts := slices.Repeat([]int64{-1}, len(want))
		sorttest.Equal(t, c.Kind.(*record.Kind).KeepFirsts(bytes.Clone(c.Order), counts), slices.Concat(want...))
		if !slices.Equal(counts, wantCounts) {
			t.Errorf("got the counts %v, want %v", counts, wantCounts)
		}
	}
}

func TestEndsAgreeWithFirst(t *testing.T) {
	for _, c := range siftCases() {
		ends, want := make([]uint64, 100), uint64(0)
		elems := sorttest.Elements(c.Kind, c.Input)
		if n := c.Kind.(*record.Kind).Ends(ends, c.Input); n != min(len(ends), len(elems)) {
			t.Fatalf("found %d of %d elements", n, len(elems))
		}
		for i := range min(len(ends), len(elems)) {
			want += uint64(len(elems[i]))
			if ends[i] != want {
				t.Fatalf("element %d ends at %d, want %d", i, ends[i], want)
			}
		}
	}
}
