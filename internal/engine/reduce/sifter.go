package reduce

import "emsort/internal/kernel/ram"

// A sifter goes over the elements of one worker's share. A Kind may be one, to
// do that faster than an element at a time.
type sifter interface {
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

// A plainSifter serves any Kind.
type plainSifter struct{ ram.Kind }

func (s plainSifter) Ends(ends []uint64, b ram.Batch) (n int) {
	for end := 0; n < len(ends) && end < len(b); n++ {
		end += len(s.First(b[end:]))
		ends[n] = uint64(end)
	}
	return n
}

func (s plainSifter) KeepBefore(b ram.Batch, bound ram.Bound) ram.Batch {
	kept := b[:0]
	for len(b) > 0 {
		elem := s.First(b)
		b = b[len(elem):]
		if order := s.Compare(elem, bound.Elem); order < 0 || order == 0 && bound.After {
			kept = appendMoved(kept, elem)
		}
	}
	return kept
}

func (s plainSifter) KeepFirsts(sorted ram.Batch, counts []int64) ram.Batch {
	kept := sorted[:0]
	for n := 0; len(sorted) > 0; n++ {
		first, count := s.First(sorted), int64(1)
		sorted = sorted[len(first):]
		for ; len(sorted) > 0 && s.Compare(first, sorted) == 0; count++ {
			sorted = sorted[len(s.First(sorted)):]
		}
		kept = appendMoved(kept, first)
		if counts != nil {
			counts[n] = count
		}
	}
	return kept
}
