package engine

import (
	"cmp"
	"math"
	"slices"

	"emsort/internal/budget"
	"emsort/internal/ram"
	"emsort/internal/temp"
)

// selectSpots is the most pages that one round of selection samples.
const selectSpots = 256

// Select returns the element of s that has rank others before it, and leaves s
// as it is. It takes expected linear I/O, by the method of Floyd and Rivest: a
// sample gives two elements that enclose the rank, and one pass counts what
// lies outside them and keeps the few between.
func (e *Env) Select(s *temp.Stream, rank int64, mem budget.Region) (ram.Batch, error) {
	if e.Fits(s.Size, len(mem)-e.Depth(len(mem))) {
		r := e.Open(&mem, temp.Keep, s)
		n, err := ReadWhole(r, s.Size, ram.Batch(mem))
		if err != nil {
			return nil, err
		}
		return slices.Clone(e.Kind.Select(ram.Batch(mem), n, int(rank))), nil
	}
	bounds, err := e.enclose(s, rank, mem)
	if err != nil {
		return nil, err
	}
	for guess := 2; ; {
		kept, counts, err := e.filter(s, bounds, guess, mem)
		if err != nil {
			return nil, err
		}
		defer kept.Free() // the loop runs at most twice
		subset, within := 0, rank
		for ; within >= counts[subset]; subset++ {
			within -= counts[subset]
		}
		if subset%2 == 1 {
			return bounds[subset].Elem, nil
		}
		if subset == guess {
			return e.Select(kept, within, mem)
		}
		guess = subset // the sample misled
	}
}

// enclose returns both bounds of one or two elements of s that are likely to
// have the given rank between them.
func (e *Env) enclose(s *temp.Stream, rank int64, mem budget.Region) ([]ram.Bound, error) {
	ring := mem.Take(e.Depth(len(mem)))
	area := ram.Batch(mem)
	spots := min(selectSpots, int(s.Size.Bytes)/e.Store.Page()/8+1)
	n, err := e.Store.Sample(s, SampleRoom(e.Kind, area, spots), spots, e.Rand, ring)
	if err != nil {
		return nil, err
	}
	// Allow for the error of a random sample, and of pages from sorted data.
	count := float64(e.Kind.Count(area[:n]))
	margin := min(2/math.Sqrt(count)+1/float64(spots), 0.2)
	at := func(offset float64) int64 {
		return int64(min(max((float64(rank)/float64(s.Size.Count)+offset)*count, 0), count-1))
	}
	picked, err := e.pick(area, n, []int64{at(-margin), at(margin)})
	if err != nil {
		return nil, err
	}
	if e.Kind.Compare(picked[0], picked[1]) == 0 {
		return around(picked[0]), nil
	}
	return append(around(picked[0]), around(picked[1])...), nil
}

// SampleRoom returns the front of area that a sample from so many spots may
// fill, leaving enough to sort it.
func SampleRoom(k ram.Kind, area ram.Batch, spots int) ram.Batch {
	return area[:min((len(area)-k.Longest())/2, spots*k.Longest())]
}

func around(elem ram.Batch) []ram.Bound { return []ram.Bound{{Elem: elem}, {Elem: elem, After: true}} }

// filter counts the elements of s in each subset, and copies those of one.
func (e *Env) filter(s *temp.Stream, bounds []ram.Bound, keep int, mem budget.Region) (*temp.Stream, []int64, error) {
	kept, counts := e.Store.NewStream(), make([]int64, len(bounds)+1)
	pool := e.Store.NewPool(mem.Take(2 * e.Block))
	r := e.Open(&mem, temp.Keep, s)
	return kept, counts, Append(pool, kept, func(w ram.Sink) error {
		return e.Distribute(r, e.Kind.NewSplitter(bounds), TakeBench(&mem, e.CacheLoad(len(mem))), func(i int, part ram.Batch) error {
			if counts[i] += int64(e.Kind.Count(part)); i == keep {
				return w.Write(part)
			}
			return nil
		})
	})
}

// Halves are the result of SplitAtMedian.
type Halves struct {
	Low, High *temp.Stream
	Median    ram.Batch
	// Ties counts the copies of the median that are in neither stream.
	Ties int64
}

// SplitAtMedian consumes s, and splits it at its exact median in linear I/O.
// Given the elements under, equal to and over the median, share says how many
// of the equal ones go to each half.
func (e *Env) SplitAtMedian(s *temp.Stream, mem budget.Region, share func(under, equal, over int64) (low, high int64)) (Halves, error) {
	all, rank := mem, s.Size.Count/2
	pool := e.Store.NewPool(mem.Take(2*e.Block + e.Depth(len(mem))/2/e.Block*e.Block))
	ring := mem.Take(e.Depth(len(mem)))
	bench := TakeBench(&mem, e.CacheLoad(len(mem)))

	var median ram.Batch
	var src ram.Source
	if e.Fits(s.Size, len(mem)) { // then it is read only once
		area := ram.Batch(mem)
		n, err := ReadWhole(e.Store.NewReader(ring, temp.Consume, s), s.Size, area)
		if err != nil {
			return Halves{}, err
		}
		median, src = slices.Clone(e.Kind.Select(area, n, int(rank))), &ram.BatchSource{Kind: e.Kind, Rest: area[:n]}
	} else {
		var err error
		if median, err = e.Select(s, rank, all); err != nil {
			return Halves{}, err
		}
		src = e.Store.NewReader(ring, temp.Consume, s)
	}

	p := e.NewPartition(around(median))
	p.Open(pool)
	if err := e.Distribute(src, e.Kind.NewSplitter(p.Bounds), bench, p.Add); err != nil {
		return Halves{}, err
	}
	low, ties, high := p.Subsets[0], p.Subsets[1].Copies, p.Subsets[2]
	toLow, toHigh := share(low.Stream.Size.Count, ties, high.Stream.Size.Count)
	err := cmp.Or(Repeat(median, toLow, bench.Load, low.writer), Repeat(median, toHigh, bench.Load, high.writer), p.Close())
	return Halves{low.Stream, high.Stream, median, ties - toLow - toHigh}, err
}
