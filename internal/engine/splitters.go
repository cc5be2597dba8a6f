package engine

import (
	"slices"

	"emsort/internal/ram"
)

// splitterBytes limits the splitters of one level, which live on the heap.
const splitterBytes = 256 << 10

// A Thinner is a ram.Sink that passes on every Stride-th element.
type Thinner struct {
	Kind   ram.Kind
	Stride int
	// Skip is the number of elements before the next one to keep.
	Skip int
	// Keep must not change or keep elem.
	Keep func(elem ram.Batch) error
}

// Write implements ram.Sink, and leaves b as it is.
func (t *Thinner) Write(b ram.Batch) error {
	left := t.Kind.Count(b)
	for ; t.Skip < left; t.Skip = t.Stride {
		b, left = t.Kind.Skip(b, t.Skip), left-t.Skip
		if err := t.Keep(t.Kind.First(b)); err != nil {
			return err
		}
	}
	t.Skip -= left
	return nil
}

// pick sorts area[:n] and returns copies of the elements of ascending ranks.
func (e *Env) pick(area ram.Batch, n int, ranks []int64) (picked []ram.Batch, err error) {
	var at int64
	err = e.Kind.Sort(area, n, ram.SinkFunc(func(b ram.Batch) error {
		end := at + int64(e.Kind.Count(b))
		for ; len(ranks) > 0 && ranks[0] < end; ranks = ranks[1:] {
			b, at = e.Kind.Skip(b, int(ranks[0]-at)), ranks[0]
			picked = append(picked, slices.Clone(e.Kind.First(b)))
		}
		at = end
		return nil
	}))
	return picked, err
}

// QuantileRanks returns the ranks that cut a sample into fanOut equal parts, or
// fewer parts if its elements are large. There are at least two ranks.
func QuantileRanks(sample ram.Size, fanOut int) []int64 {
	parts := max(min(int64(fanOut), splitterBytes*sample.Count/sample.Bytes), 3)
	ranks := make([]int64, parts-1)
	for i := range ranks {
		ranks[i] = sample.Count * int64(i+1) / parts
	}
	return ranks
}

// Quantiles returns bounds that split elements like those of the sample in
// area[:n] into up to fanOut streams. It destroys the sample.
func (e *Env) Quantiles(area ram.Batch, n, fanOut int) ([]ram.Bound, error) {
	picked, err := e.pick(area, n, QuantileRanks(ram.SizeOf(e.Kind, area[:n]), fanOut))
	return e.BoundsAt(picked), err
}

// BoundsAt turns ascending splitters into bounds. A splitter that comes up more
// than once is heavy, and gets a subset of its own. So two or more splitters
// from a set always split it: into two subsets, or a count and the rest.
func (e *Env) BoundsAt(splitters []ram.Batch) (bounds []ram.Bound) {
	for i, s := range splitters {
		if i == 0 || e.Kind.Compare(splitters[i-1], s) != 0 {
			bounds = append(bounds, ram.Bound{Elem: s})
		} else if !bounds[len(bounds)-1].After {
			bounds = append(bounds, ram.Bound{Elem: splitters[i-1], After: true})
		}
	}
	return bounds
}
