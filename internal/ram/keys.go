package ram

import (
	"cmp"
	"sort"
)

// KeyGrain is the Grain of bare keys: sources produce them in frames.
const KeyGrain = 512

// Keys is the Kind whose elements are bare 8-byte keys.
type Keys struct {
	team    *Team
	workers []*worker
	next    []int // the counters of scatterWide
}

// NewKeys returns the kernels for bare keys, running on team.
func NewKeys(team *Team) *Keys {
	return &Keys{team: team, workers: make([]*worker, team.Size())}
}

// worker returns the private state of worker i.
func (k *Keys) worker(i int) *worker {
	if k.workers[i] == nil {
		k.workers[i] = new(worker)
	}
	return k.workers[i]
}

// Grain implements Kind.
func (*Keys) Grain() int { return KeyGrain }

// Count implements Kind.
func (*Keys) Count(b Batch) int { return len(b) }

// Fit implements Kind.
func (*Keys) Fit(b Batch, words int) Batch { return b[:min(len(b), words)] }

// Skip implements Kind.
func (*Keys) Skip(b Batch, n int) Batch { return b[n:] }

// First implements Kind.
func (*Keys) First(b Batch) Batch { return b[:1] }

// Last implements Kind.
func (*Keys) Last(b Batch) Batch { return b[len(b)-1:] }

// Prefix implements Kind.
func (*Keys) Prefix(b Batch) uint64 { return b[0] }

// Compare implements Kind.
func (*Keys) Compare(a, b Batch) int { return cmp.Compare(a[0], b[0]) }

// Rank implements Kind.
func (*Keys) Rank(sorted Batch, bound Bound) int {
	key := bound.Elem[0]
	if bound.After {
		return sort.Search(len(sorted), func(i int) bool { return sorted[i] > key })
	}
	return sort.Search(len(sorted), func(i int) bool { return sorted[i] >= key })
}

// Scratch implements Kind. So little lets a load fill nearly all of memory;
// Sort pays for it with a few partitioning passes.
func (*Keys) Scratch(s Size) int64 { return s.Words/32 + insertionMax }
