package ram

import (
	"math"

	"emsort/internal/budget"
)

// MaxBounds is the most bounds that a Splitter takes.
const MaxBounds = 8192

// A Splitter distributes loads over fixed bounds, in linear time. Subset i lies
// between bounds i-1 and i.
type Splitter interface {
	// Split calls emit once for each subset that load has elements in, keeping
	// their order. The calls come from all workers at once, so emit must not use
	// the Team. The load may be destroyed, and must be at most
	// SplitLoad(len(scratch)) bytes, unless it is one element.
	Split(load, scratch Batch, emit func(subset int, part Batch) error) error
}

// SplitLoad returns the largest load that can be split with the given scratch,
// which holds a copy of the load and a quarter more.
func SplitLoad(scratch int) int { return (scratch - 16) * 4 / 5 }

// SplitScratch is the inverse of SplitLoad.
func SplitScratch(load int) int { return load + load/4 + 24 }

// A classifier is the part of splitting that knows the layout of elements.
type classifier interface {
	// classify writes each element's subset to oracle, and adds its words to
	// that subset's count.
	classify(oracle []byte, counts []int, elems []uint64)
	// scatter copies each element to next[subset] in dst, and advances that.
	scatter(dst, elems []uint64, oracle []byte, next []int)
}

type splitter struct {
	classifier
	kind    Kind
	team    *Team
	subsets int
	// These are kept from load to load, to spare the allocator.
	next   []int
	starts []int
	cuts   []int
}

func (s *splitter) Split(batch, room Batch, emit func(int, Batch) error) error {
	load, scratch := batch.Keys(), room.Keys()
	// Limit the counters to an eighth of the load, however many workers.
	shares := s.team.Shares(len(load), max(shareMin, 8*s.subsets))
	stride := s.subsets + 8 // no two workers share a cache line
	s.next = append(s.next[:0], make([]int, shares*stride)...)
	s.cuts = cutShares(s.kind, batch, shares, s.cuts)
	dst, oracle := scratch[:len(load)], budget.Bytes(scratch[len(load):])
	share := func(i int) ([]uint64, []byte, []int) {
		return batch[s.cuts[i]:s.cuts[i+1]].Keys(), oracle[s.cuts[i]/KeyBytes*2:], s.next[i*stride:][:s.subsets]
	}
	s.team.Do(shares, func(_, i int) {
		elems, oracle, counts := share(i)
		s.classify(oracle, counts, elems)
	})

	s.starts = append(s.starts[:0], 0)
	sum := 0
	for subset := range s.subsets {
		start := sum
		for i := subset; i < len(s.next); i += stride {
			s.next[i], sum = sum, sum+s.next[i]
		}
		if sum-start == len(load) && sum > 0 {
			return emit(subset, batch) // as with presorted input
		}
		s.starts = append(s.starts, sum)
	}
	s.team.Do(shares, func(_, i int) {
		elems, oracle, next := share(i)
		s.scatter(dst, elems, oracle, next)
	})

	team := s.team
	if shares == 1 {
		team = nil
	}
	return team.Try(s.subsets, func(subset int) error {
		if part := dst[s.starts[subset]:s.starts[subset+1]]; len(part) > 0 {
			return emit(subset, KeyBatch(part))
		}
		return nil
	})
}

// cutShares returns, in cuts, the n+1 offsets that part b into n similar
// shares of whole elements.
func cutShares(k Kind, b Batch, n int, cuts []int) []int {
	cuts = append(cuts[:0], 0)
	for i, at := 1, 0; i < n; i++ {
		at += len(k.Fit(b[at:], len(b)*i/n-at))
		cuts = append(cuts, at)
	}
	return append(cuts, len(b))
}

// NewSplitter implements Kind.
func (k *Keys) NewSplitter(bounds []Bound) Splitter {
	var splitters []uint64
	for _, b := range bounds {
		switch key := firstKey(b.Elem); {
		case !b.After:
			splitters = append(splitters, key)
		case key < math.MaxUint64: // else no key passes the bound
			splitters = append(splitters, key+1)
		}
	}
	return &splitter{classifier: keyClassifier{NewTable(splitters)}, kind: k, team: k.team, subsets: len(bounds) + 1}
}

type keyClassifier struct{ table *Table }

func (c keyClassifier) classify(oracle []byte, counts []int, keys []uint64) {
	c.table.FindAll(oracle, keys)
	countOracle(counts, oracle[:2*len(keys)])
}

func (keyClassifier) scatter(dst, keys []uint64, oracle []byte, next []int) {
	scatterByOracle(dst, keys, oracle, next)
}
