package reduce

import (
	"hash/maphash"
	"math/bits"
	"slices"
	"sort"
	"sync/atomic"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
)

// A pruner is a cut-off for a limit whose results do not fit in memory. It keeps
// a few marks, and counts the elements that pass between them. Once as many as
// the limit lie at or before a mark, all that comes after it is dropped.
//
// The marks are only guesses, but each count is a lower bound, so no result is
// ever dropped.
type pruner struct {
	values
	limit int64
	marks []mark
	// cuts is set once the last mark is a cut-off.
	cuts bool
	// met, if ties count as one, has a bit for the hash of each value so far.
	// Only an element that sets a bit is certain to be new, and is counted.
	met  []uint64
	seed maphash.Seed

	dropped int64
}

// A mark counts elements that are not after it, and that no other mark counts.
type mark struct {
	elem  ram.Batch
	count int64
}

// newPruner takes a bitmap if ties count as one, and otherwise no memory.
func newPruner(v values, limit int64, bitmap budget.Region) *pruner {
	clear(bitmap)
	return &pruner{values: v, limit: limit, met: budget.Words(bitmap), seed: maphash.MakeSeed()}
}

// prune returns src without what the pruner drops, which it reads in steps.
func (p *pruner) prune(src ram.Source, step int) ram.Source { return &prunedSource{p, src, step} }

type prunedSource struct {
	*pruner
	src  ram.Source
	step int
}

func (s *prunedSource) Read(dst ram.Batch) (int, error) {
	for {
		n, err := readSome(s.src, dst, s.step)
		if err != nil {
			return 0, err
		}
		b := dst[:n]
		if s.cuts {
			count := s.Count(b)
			b = s.dropPast(b, ram.Bound{Elem: s.marks[len(s.marks)-1].elem, After: true})
			s.dropped += int64(count - s.Count(b))
		}
		if len(b) > 0 {
			s.observe(b)
			return len(b), nil
		}
	}
}

// observe counts elements that go to the engine, and lowers the cut-off.
func (p *pruner) observe(b ram.Batch) {
	// These are random elements, or else the extremes of an input with a trend.
	p.addMark(p.First(b))
	p.addMark(p.Last(b))

	shares := p.shares(b)
	counts := make([][mostMarks + 1]int64, len(shares))
	p.team.Do(len(shares), func(_, i int) { counts[i] = p.countShare(shares[i]) })
	var sum int64
	for m := range p.marks {
		for i := range counts {
			p.marks[m].count += counts[i][m]
		}
		sum += p.marks[m].count
		if sum >= p.limit {
			p.marks, p.cuts = p.marks[:m+1], true
			return
		}
	}
}

func (p *pruner) addMark(elem ram.Batch) {
	at, known := slices.BinarySearchFunc(p.marks, elem, func(m mark, elem ram.Batch) int { return p.compare(m.elem, elem) })
	if known || len(elem) > longestMark || p.cuts && at == len(p.marks) {
		return
	}
	p.marks = slices.Insert(p.marks, at, mark{elem: slices.Clone(elem)})
	if len(p.marks) <= mostMarks {
		return
	}
	// The mark between the two emptiest ranges goes, and the next gets its count.
	least := 0
	pair := func(m int) int64 { return p.marks[m].count + p.marks[m+1].count }
	for m := range len(p.marks) - 1 {
		if pair(m) < pair(least) {
			least = m
		}
	}
	p.marks[least+1].count = pair(least)
	p.marks = slices.Delete(p.marks, least, least+1)
}

// countShare counts the elements for each mark, and then those past all marks.
func (p *pruner) countShare(share ram.Batch) (counts [mostMarks + 1]int64) {
	if p.bare {
		return p.countKeys(share.Keys())
	}
	for len(share) > 0 {
		elem := p.First(share)
		share = share[len(elem):]
		if p.met == nil || p.isNew(p.hash(elem)) {
			counts[sort.Search(len(p.marks), func(m int) bool { return p.Compare(p.marks[m].elem, elem) >= 0 })]++
		}
	}
	return counts
}

func (p *pruner) countKeys(keys []uint64) (counts [mostMarks + 1]int64) {
	sifter := keySifter{p.canonical}
	// A key that passes the last mark is counted for one that is not there.
	var marks [2 * mostMarks]uint64
	for m := range marks {
		marks[m] = ^uint64(0)
		if m < len(p.marks) {
			marks[m] = sifter.value(p.marks[m].elem.Keys()[0])
		}
	}
	for _, key := range keys {
		key = sifter.value(key)
		if p.met != nil && !p.isNew(maphash.Comparable(p.seed, key)) {
			continue
		}
		var at uint64
		for step := uint64(mostMarks); step > 0; step /= 2 {
			_, below := bits.Sub64(marks[(at+step-1)%(2*mostMarks)], key, 0)
			at += step & -below
		}
		counts[at]++
	}
	return counts
}

// hash is the same for ties. Where those can differ, it knows only their prefix.
func (p *pruner) hash(elem ram.Batch) uint64 {
	if p.identical {
		return maphash.Bytes(p.seed, elem)
	}
	return maphash.Comparable(p.seed, p.Prefix(elem))
}

func (p *pruner) isNew(hash uint64) bool {
	word, _ := bits.Mul64(hash, uint64(len(p.met)))
	bit := uint64(1) << (hash % 64)
	return atomic.OrUint64(&p.met[word], bit)&bit == 0
}
