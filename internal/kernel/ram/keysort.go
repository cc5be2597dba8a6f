package ram

import (
	"math/bits"
	"slices"
)

// Sort implements Kind with a most-significant-digit radix sort whose digits
// come from each piece's actual range.
func (k *Keys) Sort(area Batch, n int, out Sink) error {
	if n == 0 {
		return nil
	}
	if load := area[:n].Keys(); presorted(load) {
		return k.emit(load, out)
	}
	return k.sortTight(area.Keys(), n/KeyBytes, out)
}

// presorted reports whether keys are ascending, once reversed if they were
// descending. It gives up at once on shuffled keys.
func presorted(keys []uint64) bool {
	if keys[0] <= keys[len(keys)-1] {
		return slices.IsSorted(keys)
	}
	for i := 1; i < len(keys); i++ {
		if keys[i] > keys[i-1] {
			return false
		}
	}
	slices.Reverse(keys)
	return true
}

func (k *Keys) emit(sorted []uint64, out Sink) error {
	for b := range slices.Chunk(sorted, emitWords*k.team.Size()) {
		if err := out.Write(KeyBatch(b)); err != nil {
			return err
		}
	}
	return nil
}

// sortTight sorts area[:n] although the scratch after it may be smaller. It
// peels off as many of the least keys as the scratch can take; once those are
// sent on, their place is scratch too, so each round takes twice as many.
func (k *Keys) sortTight(area []uint64, n int, out Sink) error {
	for 2*n > len(area) {
		room := len(area) - n
		// Aim under the room, as the pivot is only an estimate, but take no
		// more than makes the rest fit.
		pivot := samplePivot(area[:n], min(room*7/8, n-len(area)*7/16))
		rest := k.moveBelowToEnd(area[:n], pivot)
		var err error
		if rest < n {
			err = k.sortTight(area[rest:], n-rest, out)
		} else { // the pivot is the least key
			rest = k.moveEqualToEnd(area[:n], pivot)
			err = k.emit(area[rest:n], out)
		}
		if err != nil {
			return err
		}
		n = rest
	}
	return k.sortWide(area[:n], area[n:2*n], out)
}

// SortOn sorts keys on one worker of the Team, from within a loop. scratch is as
// long as keys.
func (k *Keys) SortOn(worker int, keys, scratch []uint64) {
	k.worker(worker).sort(keys, scratch, false, 0)
}

// MinMax returns the least and the greatest of some keys.
func MinMax(keys []uint64) (lo, hi uint64) { return minMax(keys) }

// sortWide sorts a, with b of the same length as scratch, and hands the result
// to out in pieces while they are in cache.
func (k *Keys) sortWide(a, b []uint64, out Sink) error {
	if len(a) <= leafMax {
		k.worker(0).sort(a, b, true, 0)
		return k.emit(b, out)
	}
	cuts := k.scatterWide(b, a)
	if cuts == nil {
		return k.emit(a, out)
	}
	limit := emitWords * k.team.Size()
	for len(cuts) > 1 {
		// Take the pieces that fit in one batch, or else one large piece.
		n, _ := slices.BinarySearch(cuts[1:], cuts[0]+limit+1)
		start, end := cuts[0], cuts[max(n, 1)]
		var err error
		if n == 0 {
			err = k.sortWide(b[start:end], a[:end-start], out)
		} else {
			k.sortPieces(b[start:end], a[:end-start], cuts[:n+1], true, 1)
			err = k.emit(a[:end-start], out)
		}
		if err != nil {
			return err
		}
		cuts = cuts[max(n, 1):]
	}
	return nil
}

// sortWideTo is worker.sort on all workers.
func (k *Keys) sortWideTo(a, b []uint64, toB bool, depth int) {
	if k.team.Shares(len(a), 2*shareMin) == 1 {
		k.worker(0).sort(a, b, toB, depth)
	} else if cuts := k.scatterWide(b, a); cuts != nil {
		k.sortPieces(b, a, cuts, !toB, depth+1)
	} else if toB {
		copy(b, a)
	}
}

// sortPieces sorts the pieces of a between cuts, the first of which is its start.
// Small pieces get a worker each, and large ones get all workers in turn.
func (k *Keys) sortPieces(a, b []uint64, cuts []int, toB bool, depth int) {
	large := max(len(a)/k.team.Size(), 4*shareMin)
	piece := func(i int) (from, to int) { return cuts[i] - cuts[0], cuts[i+1] - cuts[0] }
	k.team.Do(len(cuts)-1, func(w, i int) {
		if from, to := piece(i); to-from <= large {
			k.worker(w).sort(a[from:to], b[from:to], toB, depth)
		}
	})
	for i := range len(cuts) - 1 {
		if from, to := piece(i); to-from > large {
			k.sortWideTo(a[from:to], b[from:to], toB, depth)
		}
	}
}

// scatterWide moves src to dst by its top digit, on all workers, and returns
// the cuts of its pieces. If all keys are equal it moves none and returns nil.
func (k *Keys) scatterWide(dst, src []uint64) []int {
	shares := min(k.team.Shares(len(src), shareMin), max(k.team.Size(), 32)) // each has its own counters
	sample := sampleOf(src)
	lo, hi := sample.usualRange()
	if lo == hi {
		ranges := make([]uint64, 2*shares)
		k.team.Do(shares, func(_, i int) { ranges[2*i], ranges[2*i+1] = minMax(Share(src, i, shares)) })
		least, most := minMax(ranges)
		if least == most {
			return nil
		}
		lo, hi = max(lo, least+1)-1, min(hi, most-1)+1 // the heavy key gets a piece of its own
	}
	scale := sample.bestScale(lo, hi, scatterBits(len(src)))
	c := k.counters
	c.reset(shares, scale.digits)
	k.team.Do(shares, func(_, i int) { countDigits(c.clearedRow(i), Share(src, i, shares), &scale) })
	c.sum(k.team)
	k.team.Do(shares, func(_, i int) { scatterDigits(dst, Share(src, i, shares), c.starts(i), &scale) })
	return slices.Clone(c.cuts)
}

// scatterBits returns the digit width that brings n keys to pieces of about
// leafAim, in as few scatters as can do it.
func scatterBits(n int) int {
	need := bits.Len(uint(n-1) / leafAim)
	if need > maxDigit+1 {
		need = (need + 1) / 2
	}
	return min(max(need, 6), maxDigit)
}
