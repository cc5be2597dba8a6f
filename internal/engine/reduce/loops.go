package reduce

import "emsort/internal/kernel/ram"

// loops go over the elements of one worker's share. A Kind may have its own, to
// do that faster than an element at a time.
type loops interface {
	// Ends fills ends with where each of the first elements of b ends, and
	// returns how many it found.
	Ends(ends []uint64, b ram.Batch) int
	// KeepBefore moves the elements that lie before a bound to the front of b,
	// and returns them. It may also keep ties of the bound.
	KeepBefore(b ram.Batch, bound ram.Bound) ram.Batch
	// KeepFirsts moves the first of each run of ties to the front of sorted, and
	// returns them. If counts is not nil, it gets the length of each run.
	KeepFirsts(sorted ram.Batch, counts []int64) ram.Batch
}

// plainLoops serve any Kind.
type plainLoops struct{ ram.Kind }

func (l plainLoops) Ends(ends []uint64, b ram.Batch) (n int) {
	for end := 0; n < len(ends) && end < len(b); n++ {
		end += len(l.First(b[end:]))
		ends[n] = uint64(end)
	}
	return n
}

func (l plainLoops) KeepBefore(b ram.Batch, bound ram.Bound) ram.Batch {
	kept := b[:0]
	for len(b) > 0 {
		elem := l.First(b)
		b = b[len(elem):]
		if order := l.Compare(elem, bound.Elem); order < 0 || order == 0 && bound.After {
			kept = appendMoved(kept, elem)
		}
	}
	return kept
}

func (l plainLoops) KeepFirsts(sorted ram.Batch, counts []int64) ram.Batch {
	return keepFirsts(l.Kind, sorted, counts, l.Compare, func(ram.Batch) int64 { return 1 })
}

// keepFirsts is KeepFirsts, with the sum of a run's weights as its count.
func keepFirsts(kind ram.Kind, sorted ram.Batch, counts []int64, compare func(a, b ram.Batch) int, weight func(ram.Batch) int64) ram.Batch {
	kept := sorted[:0]
	for n := 0; len(sorted) > 0; n++ {
		first, sum := kind.First(sorted), int64(0)
		for more := true; more; more = len(sorted) > 0 && compare(first, sorted) == 0 {
			elem := kind.First(sorted)
			sorted, sum = sorted[len(elem):], sum+weight(elem)
		}
		kept = appendMoved(kept, first)
		if counts != nil {
			counts[n] = sum
		}
	}
	return kept
}
