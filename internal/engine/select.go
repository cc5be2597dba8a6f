package engine

import (
	"cmp"
	"math"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

const (
	// selectSpots is the most pages that one round of selection samples, and
	// selectShare keeps them under that fraction of a stream.
	selectSpots, selectShare = 256, 8
	// selectMarks finds an offset among elements of different lengths to within
	// about 2% of their bytes.
	selectMarks = 1024
)

// MedianBytes returns the memory in which Select, Halve and SplitAtMedian can
// work on elements of up to longest bytes: a sample of one, its scratch, a bound
// and buffers.
func (s Shape) MedianBytes(longest int) int { return 7*longest/2 + 6*s.Block }

// Select returns the element of s that would cover the byte at an offset if s
// were sorted, and leaves s as it is. If the elements differ in length, it may
// miss by a few percent of mem. The result may lie in mem.
//
// It takes expected linear I/O, by the method of Floyd and Rivest: a sample
// gives two elements that enclose the offset, and one pass measures what lies
// outside them and keeps the few between.
func (e *Env) Select(s *temp.Stream, offset int64, mem budget.Region) (ram.Batch, error) {
	if e.CanSort(s.Size, e.AreaOf(len(mem))) {
		r := e.Open(&mem, temp.Keep, s)
		n, err := ReadWhole(r, s.Size, ram.Batch(mem))
		if err != nil {
			return nil, err
		}
		return e.selectInMemory(ram.Batch(mem), n, int(offset)), nil
	}
	boundStore := e.NewBoundStore(mem)
	bounds, err := e.enclose(s, offset, boundStore)
	if err != nil {
		return nil, err
	}
	// The subsets alternate between ranges and the ties of a bound. The offset is
	// likely in the range that follows the first bound's ties.
	const between = 2
	kept, sizes, err := e.filter(s, bounds, between, boundStore.Free())
	if err != nil {
		return nil, err
	}
	subset := 0
	for ; offset >= sizes[subset]; subset++ {
		offset -= sizes[subset]
	}
	if subset < len(bounds) && bounds[subset].After {
		kept.Free()
		return bounds[subset].Elem, nil
	}
	if subset != between { // the sample misled
		kept.Free()
		if kept, _, err = e.filter(s, bounds, subset, boundStore.Free()); err != nil {
			return nil, err
		}
	}
	defer kept.Free()
	return e.Select(kept, offset, mem)
}

// selectInMemory is Select for area[:n], which keeps its ties in their order.
func (e *Env) selectInMemory(area ram.Batch, n, offset int) ram.Batch {
	load := area[:n]
	if width := len(e.Kind.First(load)); width*e.Kind.Count(load) == n {
		return e.Kind.Select(area, n, offset/width)
	}
	marks := e.sortedMarks(load, selectMarks)
	return marks[offset*len(marks)/n]
}

// enclose returns both bounds of two elements of s that are likely to have the
// offset between them. It makes do with one near it if two are too long.
func (e *Env) enclose(s *temp.Stream, offset int64, boundStore *BoundStore) ([]ram.Bound, error) {
	elems, longest := 2, s.Longest()
	if boundStore.FreeAfter(2*longest) < min(e.MedianBytes(longest), len(boundStore.Free())) {
		elems = 1
	}
	mem := boundStore.Free()[:boundStore.FreeAfter(elems*longest)]
	ring := mem.Take(e.Depth(len(mem)))
	area, mean := ram.Batch(mem), MeanLength(s.Size)
	spots := selectionSpots(s.Size, max(e.Store.Page(), mean), Half.Of(len(area)))
	n, err := e.Store.Sample(s, SampleRoom(area, spots, mean, longest), spots, e.Rand, ring)
	if err != nil {
		return nil, err
	}

	margin := selectionMargin(float64(e.Kind.Count(area[:n])), float64(spots))
	inSample := func(shift float64) int64 {
		return min(max(int64((float64(offset)/float64(s.Size.Bytes)+shift)*float64(n)), 0), int64(n-1))
	}
	offsets := []int64{inSample(-margin), inSample(margin)}
	if elems == 1 {
		offsets = []int64{inSample(0)}
	}
	var bounds []ram.Bound
	err = e.Pick(area, n, offsets, func(elem ram.Batch) {
		if bounds == nil || e.Kind.Compare(bounds[0].Elem, elem) != 0 {
			bounds = append(bounds, around(boundStore.Keep(elem))...)
		}
	})
	return bounds, err
}

// selectionSpots returns how many places, of so many bytes each, to sample of a
// set into room bytes.
func selectionSpots(set ram.Size, place, room int) int {
	fit := room / max(ram.Grain, MeanLength(set))
	return max(min(selectSpots, int(set.Bytes/int64(place)/selectShare)+1, fit), 1)
}

// selectionMargin returns how far, as a share of the set, to stay on either side
// of the offset in a sample: four standard errors if its elements are random, and
// half a spot if they are from sorted data. A round must still drop most of the set.
func selectionMargin(elems, spots float64) float64 { return min(2/math.Sqrt(elems)+0.5/spots, 0.2) }

// around returns the bounds that enclose the ties of elem.
func around(elem ram.Batch) []ram.Bound { return []ram.Bound{{Elem: elem}, {Elem: elem, After: true}} }

// filter returns a copy of one subset of s, and the bytes of each.
func (e *Env) filter(s *temp.Stream, bounds []ram.Bound, keep int, mem budget.Region) (*temp.Stream, []int64, error) {
	kept, sizes := e.Store.NewStream(), make([]int64, len(bounds)+1)
	pool := e.Store.NewPool(mem.Take(2 * e.Block))
	r := e.Open(&mem, temp.Keep, s)
	splitArea := e.TakeSplitArea(&mem, e.CacheLoad(len(mem)), s.Longest())
	w := pool.NewWriter(kept)
	err := e.Distribute(r, e.Kind.NewSplitter(bounds), splitArea, func(i int, part ram.Batch) error {
		sizes[i] += int64(len(part))
		if i != keep {
			return nil
		}
		return w.Write(part)
	})
	return kept, sizes, cmp.Or(err, pool.Sync())
}
