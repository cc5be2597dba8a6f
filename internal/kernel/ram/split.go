package ram

import (
	"math"
	"slices"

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

// A splitter is the Splitter of bare keys. An oracle remembers the subset of
// each key, in two bytes, from the pass that counts to the one that moves.
type splitter struct {
	table    *Table
	team     *Team
	subsets  int
	counters counters
}

func (s *splitter) Split(batch, room Batch, emit func(int, Batch) error) error {
	if len(batch) == KeyBytes {
		return emit(s.table.Find(firstKey(batch)), batch)
	}
	load, scratch, c := batch.Keys(), room.Keys(), &s.counters
	// Limit the counters to an eighth of the load, however many workers.
	shares := s.team.Shares(len(load), max(shareMin, 8*s.subsets))
	c.reset(shares, s.subsets)
	dst, oracle := scratch[:len(load)], budget.Bytes(scratch[len(load):])
	share := func(i int) ([]uint64, []byte) {
		keys := Share(load, i, shares)
		return keys, oracle[2*(len(load)*i/shares):][:2*len(keys)]
	}
	s.team.Do(shares, func(_, i int) {
		keys, oracle := share(i)
		s.table.FindAll(oracle, keys)
		countOracle(c.clearedRow(i), oracle)
	})
	c.sum(s.team)
	if first, _ := slices.BinarySearch(c.cuts[1:], 1); first < s.subsets && c.cuts[first+1] == len(load) {
		return emit(first, batch) // as with presorted input
	}
	s.team.Do(shares, func(_, i int) {
		keys, oracle := share(i)
		scatterByOracle(dst, keys, oracle, c.starts(i))
	})

	team := s.team
	if shares == 1 {
		team = nil
	}
	return team.Try(s.subsets, func(subset int) error {
		if from, to := c.cuts[subset], c.cuts[subset+1]; from < to {
			return emit(subset, KeyBatch(dst[from:to]))
		}
		return nil
	})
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
	return &splitter{table: NewTable(splitters), team: k.team, subsets: len(bounds) + 1}
}
