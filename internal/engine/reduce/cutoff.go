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

// A cutOff serves a limit whose results do not fit in memory. It keeps a few
// marks, and counts the elements that pass between them. Once as many as the
// limit lie at or before a mark, all that comes after it is dropped.
//
// The marks are only guesses, but each count is a lower bound, so no result is
// ever dropped.
type cutOff struct {
	values
	marks []mark
	// cuts is set once what is past the last mark may be dropped.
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

// newCutOff takes a bitmap if ties count as one, and otherwise no memory.
func newCutOff(v values, bitmap budget.Region) *cutOff {
	clear(bitmap)
	return &cutOff{values: v, met: budget.Words(bitmap), seed: maphash.MakeSeed()}
}

// apply returns src without what is cut off, which it reads in steps.
func (c *cutOff) apply(src ram.Source, step int) ram.Source { return &cutSource{c, src, step} }

type cutSource struct {
	*cutOff
	src  ram.Source
	step int
}

func (s *cutSource) Read(dst ram.Batch) (int, error) {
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
func (c *cutOff) observe(b ram.Batch) {
	// These are random elements, or else the extremes of an input with a trend.
	c.addMark(c.First(b))
	c.addMark(c.Last(b))

	shares := c.shares(b)
	counts := make([][mostMarks + 1]int64, len(shares))
	c.team.Do(len(shares), func(_, i int) { counts[i] = c.countShare(shares[i]) })
	var sum int64
	for m := range c.marks {
		for i := range counts {
			c.marks[m].count += counts[i][m]
		}
		sum += c.marks[m].count
		if sum >= c.options.Limit {
			c.marks, c.cuts = c.marks[:m+1], true
			return
		}
	}
}

func (c *cutOff) addMark(elem ram.Batch) {
	at, known := slices.BinarySearchFunc(c.marks, elem, func(m mark, elem ram.Batch) int { return c.Compare(m.elem, elem) })
	if known || len(elem) > longestMark || c.cuts && at == len(c.marks) {
		return
	}
	c.marks = slices.Insert(c.marks, at, mark{elem: slices.Clone(elem)})
	if len(c.marks) <= mostMarks {
		return
	}
	// The mark between the two emptiest ranges goes, and the next gets its count.
	least := 0
	pair := func(m int) int64 { return c.marks[m].count + c.marks[m+1].count }
	for m := range len(c.marks) - 1 {
		if pair(m) < pair(least) {
			least = m
		}
	}
	c.marks[least+1].count = pair(least)
	c.marks = slices.Delete(c.marks, least, least+1)
}

// countShare counts the elements for each mark, and then those past all marks.
func (c *cutOff) countShare(share ram.Batch) (counts [mostMarks + 1]int64) {
	if c.bare {
		return c.countKeys(share.Keys())
	}
	for len(share) > 0 {
		elem := c.First(share)
		share = share[len(elem):]
		if c.met == nil || c.isNew(c.hash(elem)) {
			counts[sort.Search(len(c.marks), func(m int) bool { return c.Compare(c.marks[m].elem, elem) >= 0 })]++
		}
	}
	return counts
}

func (c *cutOff) countKeys(keys []uint64) (counts [mostMarks + 1]int64) {
	// A key that passes the last mark is counted for one that is not there.
	var marks [2 * mostMarks]uint64
	for m := range marks {
		marks[m] = ^uint64(0)
		if m < len(c.marks) {
			marks[m] = c.valueOf(c.marks[m].elem.Keys()[0])
		}
	}
	for _, key := range keys {
		key = c.valueOf(key)
		if c.met != nil && !c.isNew(maphash.Comparable(c.seed, key)) {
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

// valueOf returns what a bare key has in common with its ties.
func (c *cutOff) valueOf(key uint64) uint64 {
	if c.options.Canonical != nil {
		return c.options.Canonical(key)
	}
	return key
}

// hash is the same for ties. Where those can differ, it knows only their prefix.
func (c *cutOff) hash(elem ram.Batch) uint64 {
	if c.identical {
		return maphash.Bytes(c.seed, elem)
	}
	return maphash.Comparable(c.seed, c.Prefix(elem))
}

func (c *cutOff) isNew(hash uint64) bool {
	word, _ := bits.Mul64(hash, uint64(len(c.met)))
	bit := uint64(1) << (hash % 64)
	return atomic.OrUint64(&c.met[word], bit)&bit == 0
}
