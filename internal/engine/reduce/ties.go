package reduce

import "emsort/internal/kernel/ram"

// A tieRemover removes the ties from sorted batches, on all workers.
type tieRemover struct {
	values
	// weight, if not nil, returns how many elements one stands for in a count.
	weight func(elem ram.Batch) int64
	counts []int64
}

// A distinctBatch is different elements in order and, if counting, their counts.
type distinctBatch struct {
	elems  ram.Batch
	counts []int64
}

// join removes the first element of part if that ties with the last of earlier,
// which may be empty, and returns its count.
func (v *values) join(earlier ram.Batch, part *distinctBatch) (count int64) {
	first := v.First(part.elems)
	if len(earlier) == 0 || !v.tie(v.Last(earlier), first) {
		return 0
	}
	part.elems = part.elems[len(first):]
	if v.options.Count {
		count, part.counts = part.counts[0], part.counts[1:]
	}
	return count
}

// removeTies overwrites sorted, and passes it on in parts. The first element of a
// part may tie with the last of the part before.
func (t *tieRemover) removeTies(sorted ram.Batch, take func(distinctBatch) error) error {
	for len(sorted) > 0 {
		part := sorted
		if t.options.Count {
			part = t.countable(sorted)
		}
		sorted = sorted[len(part):]
		if err := take(t.removeFromPart(part)); err != nil {
			return err
		}
	}
	return nil
}

// countable returns a front of b that has at most mostCounts elements.
func (v *values) countable(b ram.Batch) ram.Batch {
	// Few elements are shorter than a bare key, and none is shorter than a byte.
	part := ram.Front(v.Kind, b, 8*mostCounts)
	for ram.SizeOfWide(v.Kind, v.team, part).Count > mostCounts {
		part = ram.Front(v.Kind, part, len(part)/2)
	}
	return part
}

func (t *tieRemover) removeFromPart(b ram.Batch) distinctBatch {
	shares := t.shares(b)
	parts := make([]distinctBatch, len(shares))
	if t.options.Count {
		sizes, all := make([]int, len(shares)), 0
		t.team.Do(len(shares), func(_, i int) { sizes[i] = t.Count(shares[i]) })
		for _, n := range sizes {
			all += n
		}
		t.makeCounts(all)
		rest := t.counts
		for i, n := range sizes {
			parts[i].counts, rest = rest[:n], rest[n:]
		}
	}
	t.team.Do(len(shares), func(_, i int) {
		if t.weight != nil {
			parts[i].elems = t.keepWeighted(shares[i], parts[i].counts)
		} else {
			parts[i].elems = t.KeepFirsts(shares[i], parts[i].counts)
		}
		if t.options.Count {
			parts[i].counts = parts[i].counts[:t.Count(parts[i].elems)]
		}
	})

	all := distinctBatch{b[:len(parts[0].elems)], parts[0].counts}
	for _, part := range parts[1:] {
		if count := t.join(all.elems, &part); count > 0 {
			all.counts[len(all.counts)-1] += count
		}
		all = distinctBatch{appendMoved(all.elems, part.elems), append(all.counts, part.counts...)}
	}
	return all
}

// keepWeighted is KeepFirsts, with the sum of a run's weights as its count.
func (t *tieRemover) keepWeighted(sorted ram.Batch, counts []int64) ram.Batch {
	kept := sorted[:0]
	for n := 0; len(sorted) > 0; n++ {
		first, sum := t.First(sorted), int64(0)
		for more := true; more; more = len(sorted) > 0 && t.Compare(first, sorted) == 0 {
			elem := t.First(sorted)
			sorted, sum = sorted[len(elem):], sum+t.weight(elem)
		}
		kept, counts[n] = appendMoved(kept, first), sum
	}
	return kept
}

// makeCounts makes room for n counts. It grows in few steps,
// to leave little garbage.
func (t *tieRemover) makeCounts(n int) {
	if n > cap(t.counts) {
		t.counts = make([]int64, max(min(8*n, mostCounts), n))
	}
	t.counts = t.counts[:n]
}
