package reduce

import "emsort/internal/kernel/ram"

// A squeezer removes the ties from sorted batches, on all workers.
type squeezer struct {
	values
	counting bool
	// weight, if not nil, returns how many elements one stands for.
	weight func(elem ram.Batch) int64
	counts []int64
	// removed counts the ties so far.
	removed int64
}

// A squeezed is different elements in order and, if counting, their counts.
type squeezed struct {
	elems  ram.Batch
	counts []int64
}

// dropFirst removes the first element, and returns its count.
func (s *squeezed) dropFirst(kind ram.Kind) (count int64) {
	s.elems = s.elems[len(kind.First(s.elems)):]
	if s.counts != nil {
		count, s.counts = s.counts[0], s.counts[1:]
	}
	return count
}

// squeeze overwrites sorted, and passes it on in parts. The first element of a
// part may tie with the last of the part before.
func (s *squeezer) squeeze(sorted ram.Batch, take func(squeezed) error) error {
	for len(sorted) > 0 {
		part := sorted
		if s.counting {
			part = s.countable(sorted)
		}
		sorted = sorted[len(part):]
		if err := take(s.squeezePart(part)); err != nil {
			return err
		}
	}
	return nil
}

// countable returns a front of b that has at most mostCounts elements.
func (v *values) countable(b ram.Batch) ram.Batch {
	// Few elements are shorter than a bare key, and none is shorter than a byte.
	part := v.front(b, 8*mostCounts)
	for v.Count(part) > mostCounts {
		part = v.front(part, len(part)/2)
	}
	return part
}

func (s *squeezer) squeezePart(b ram.Batch) squeezed {
	shares := s.shares(b)
	parts, removed := make([]squeezed, len(shares)), make([]int, len(shares))
	if s.counting {
		s.counts = resize(s.counts, s.Count(b))
		rest := s.counts
		for i, share := range shares {
			n := s.Count(share)
			parts[i].counts, rest = rest[:n], rest[n:]
		}
	}
	s.team.Do(len(shares), func(_, i int) {
		count := s.Count(shares[i])
		if s.weight != nil {
			parts[i].elems = s.keepFirstsWeighted(shares[i], parts[i].counts)
		} else {
			parts[i].elems = s.sifter.KeepFirsts(shares[i], parts[i].counts)
		}
		kept := s.Count(parts[i].elems)
		removed[i] = count - kept
		if s.counting {
			parts[i].counts = parts[i].counts[:kept]
		}
	})

	all := squeezed{b[:len(parts[0].elems)], parts[0].counts}
	s.removed += int64(removed[0])
	for i, part := range parts[1:] {
		s.removed += int64(removed[i+1])
		if s.tie(s.Last(all.elems), s.First(part.elems)) {
			s.removed++
			count := part.dropFirst(s.Kind)
			if s.counting {
				all.counts[len(all.counts)-1] += count
			}
		}
		all = squeezed{appendMoved(all.elems, part.elems), append(all.counts, part.counts...)}
	}
	return all
}

// resize returns room for n counts. It grows in few steps, to leave little garbage.
func resize(counts []int64, n int) []int64 {
	if n > cap(counts) {
		return make([]int64, n, max(min(8*n, mostCounts), n))
	}
	return counts[:n]
}

// keepFirstsWeighted is KeepFirsts, with the sum of a run's weights as its count.
func (s *squeezer) keepFirstsWeighted(sorted ram.Batch, counts []int64) ram.Batch {
	weights := counts[:0]
	var previous ram.Batch
	kept := sorted[:0]
	for len(sorted) > 0 {
		elem := s.First(sorted)
		sorted = sorted[len(elem):]
		weight := s.weight(elem)
		if previous != nil && s.tie(previous, elem) {
			weights[len(weights)-1] += weight
			continue
		}
		kept, weights = appendMoved(kept, elem), append(weights, weight)
		previous = kept[len(kept)-len(elem):]
	}
	return kept
}
