package ram

import (
	"math/bits"
	"slices"
	"sync/atomic"
)

// Merge implements Kind with a tree of branch-free two-way merges. These work on
// vectors, and are several times as fast as the LoserTree: see BenchmarkMerge.
func (k *Keys) Merge(runs []Batch, scratch Batch, verify bool) (Batch, bool) {
	return MergeWide(k, k.team, runs, scratch, verify, func(_ int, dst, tmp Batch, runs []Batch) bool {
		if verify && slices.ContainsFunc(runs, func(r Batch) bool { return k.FirstDisorder(r, false) < len(r) }) {
			return false
		}
		mergeTree(dst, tmp[:len(dst)], runs)
		return true
	})
}

// MergeHeads implements Kind.
func (*Keys) MergeHeads(dst Batch, runs []Batch) (n int) {
	head := func(run int) Player {
		if len(runs[run]) == 0 {
			return UsedUp(run)
		}
		return NewPlayer(0, firstKey(runs[run]), 0).Of(run)
	}
	keys := dst.Keys()
	for t, w := NewLoserTree(len(runs), head, nil); n < len(keys) && len(runs[w.Run()]) > 0; {
		run, rest := w.Run(), runs[w.Run()][KeyBytes:]
		keys[n], runs[run] = firstKey(runs[run]), rest
		if n++; len(rest) == 0 {
			break
		}
		w = t.Replace(run, NewPlayer(0, firstKey(rest), 0).Of(run))
	}
	return KeyBytes * n
}

// A RangeMerger merges one or more runs, none empty, into dst on one worker, and reports
// whether they were in order. It may destroy their list and tmp, which is no shorter than dst.
type RangeMerger func(worker int, dst, tmp Batch, runs []Batch) bool

// MergeWide is Kind.Merge. It cuts the runs into ranges that fit the cache, and has
// the workers merge one range at a time. A search cuts even an unsorted run where
// it rises, so the runs are in order if all their ranges are.
func MergeWide(k Kind, team *Team, runs []Batch, scratch Batch, verify bool, merge RangeMerger) (Batch, bool) {
	total, longest := 0, Batch(nil)
	runs = withoutEmpty(slices.Clone(runs))
	for _, r := range runs {
		if total += len(r); len(r) > len(longest) {
			longest = r
		}
	}
	if len(runs) <= 1 {
		return longest, !verify || FirstDisorderWide(k, team, longest, false) == total
	}
	// The longest run is the best sample of all that costs nothing to sort.
	cuts := CutShares(k, longest, min(total/mergeBytes+1, max(total/(mergePart*len(runs))+1, 2*team.Size())))
	tasks := len(cuts) - 1
	parts := make([]Batch, tasks*len(runs))
	team.Do(len(runs), func(_, r int) {
		rest := runs[r]
		for t := range tasks {
			n := len(rest)
			if cuts[t+1] < len(longest) {
				n = rankNear(k, rest, Bound{Elem: longest[cuts[t+1]:]}, len(rest)/(tasks-t))
			}
			parts[t*len(runs)+r], rest = rest[:n], rest[n:]
		}
	})
	starts := make([]int, tasks+1)
	for i, p := range parts {
		starts[i/len(runs)+1] += len(p)
	}
	largest := slices.Max(starts)
	for t := range tasks {
		starts[t+1] += starts[t]
	}
	dst, tmp := scratch[:total], scratch[total:]
	var fell atomic.Bool
	team.Do(tasks, func(worker, t int) {
		from, to := starts[t], starts[t+1]
		own := tmp[from:to]
		if each := len(tmp) / min(tasks, team.Size()) &^ (KeyBytes - 1); largest <= each {
			own = tmp[each*worker:][:each] // the same place every time, so it stays in cache
		}
		if from < to && !merge(worker, dst[from:to], own, withoutEmpty(parts[t*len(runs):][:len(runs)])) {
			fell.Store(true)
		}
	})
	return dst, !fell.Load()
}

func withoutEmpty(runs []Batch) []Batch {
	return slices.DeleteFunc(runs, func(r Batch) bool { return len(r) == 0 })
}

// rankNear is Kind.Rank with a guess, which spares it half of its cache misses.
func rankNear(k Kind, sorted Batch, bound Bound, guess int) int {
	near := k.Fit(sorted, 2*guess)
	n := k.Rank(near, bound)
	if n == len(near) {
		n += k.Rank(sorted[n:], bound)
	}
	return n
}

// mergeTree merges runs in pairs, back and forth between tmp and dst.
func mergeTree(dst, tmp Batch, runs []Batch) {
	passes := max(bits.Len(uint(len(runs)-1)), 1)
	if passes%2 == 0 {
		dst, tmp = tmp, dst
	}
	for range passes {
		out, merged := dst, runs[:0]
		for i := 0; i < len(runs); i += 2 {
			a, b := runs[i], Batch(nil)
			if i+1 < len(runs) {
				b = runs[i+1]
			}
			n := len(a) + len(b)
			mergeTwo(out[:n].Keys(), a.Keys(), b.Keys())
			out, merged = out[n:], append(merged, out[:n])
		}
		runs, dst, tmp = merged, tmp, dst
	}
}

func mergeTwo(dst, a, b []uint64) {
	for len(a) > 0 && len(b) > 0 {
		if b[len(b)-1] <= a[0] {
			a, b = b, a
		}
		if a[len(a)-1] <= b[0] {
			break
		}
		if len(a) > len(b) {
			a, b = b, a
		}
		if len(a) <= len(b)/gallopRatio {
			insertInto(dst, a, b)
			return
		}
		n, front, back := mergeEnds(dst, a, b)
		dst, a, b = dst[n:len(dst)-n], a[front:len(a)-back], b[n-front:len(b)-(n-back)]
	}
	copy(dst[copy(dst, a):], b)
}

// insertInto merges a few keys with many, by searching for the place of each.
func insertInto(dst, few, many []uint64) {
	for _, x := range few {
		n, _ := slices.BinarySearch(many, x)
		dst[copy(dst, many[:n])] = x
		dst, many = dst[n+1:], many[n:]
	}
	copy(dst, many)
}
