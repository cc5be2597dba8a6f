package ram

import (
	"cmp"
	"encoding/binary"
	"sort"
)

// KeyBytes is the size of a bare key.
const KeyBytes = 8

// Keys is the Kind whose elements are bare 8-byte keys.
type Keys struct {
	team     *Team
	workers  []*worker
	counters *counters // of scatterWide
	// canonical is nil, but for ByValue.
	canonical func(key uint64) uint64
}

// NewKeys returns the kernels for bare keys, running on team.
func NewKeys(team *Team) *Keys {
	return &Keys{team: team, workers: make([]*worker, team.Size()), counters: new(counters)}
}

// A Bare is a Kind whose elements are words that sort as unsigned numbers, so they
// can be packed, summed and counted without its kernels.
type Bare interface {
	Kind
	// ByValue returns a Kind in which Compare, Rank, KeepBefore and KeepFirsts take for
	// ties the neighbouring keys that canonical maps to one of them. Its other kernels
	// still go by the keys, and it shares its scratch with this one.
	ByValue(canonical func(key uint64) uint64) Kind
}

// IsBare reports whether k is a Bare.
func IsBare(k Kind) bool {
	_, ok := k.(Bare)
	return ok
}

// ByValue implements Bare.
func (k *Keys) ByValue(canonical func(key uint64) uint64) Kind {
	byValue := *k
	byValue.canonical = canonical
	return &byValue
}

// value returns what a key has in common with its ties.
func (k *Keys) value(key uint64) uint64 {
	if k.canonical != nil {
		return k.canonical(key)
	}
	return key
}

// worker returns the private state of worker i.
func (k *Keys) worker(i int) *worker {
	if k.workers[i] == nil {
		k.workers[i] = new(worker)
	}
	return k.workers[i]
}

// Alone implements Kind.
func (k *Keys) Alone(worker int) Kind { return k.On(worker) }

// FirstDisorder implements Kind.
func (*Keys) FirstDisorder(b Batch, strict bool) int {
	keys := b.Keys()
	for i := 1; i < len(keys); i++ {
		if keys[i] < keys[i-1] || strict && keys[i] == keys[i-1] {
			return i * KeyBytes
		}
	}
	return len(b)
}

// Between implements Kind. A sort finds the range of its keys anyway.
func (k *Keys) Between(_, _ Batch) Kind { return k }

// On is Alone, as Keys.
func (k *Keys) On(worker int) *Keys {
	return &Keys{workers: k.workers[worker:][:1], counters: new(counters)}
}

// Longest implements Kind.
func (*Keys) Longest() int { return Grain }

// Within implements Kind.
func (k *Keys) Within(int) Kind { return k }

// Stable implements Kind.
func (k *Keys) Stable() bool { return k.canonical != nil }

// Width implements Kind.
func (*Keys) Width() int { return KeyBytes }

// Count implements Kind.
func (*Keys) Count(b Batch) int { return len(b) / KeyBytes }

// Fit implements Kind.
func (*Keys) Fit(b Batch, bytes int) Batch { return b[:min(len(b), bytes)&^(KeyBytes-1)] }

// Skip implements Kind.
func (*Keys) Skip(b Batch, n int) Batch { return b[KeyBytes*n:] }

// First implements Kind.
func (*Keys) First(b Batch) Batch { return b[:KeyBytes] }

// Last implements Kind.
func (*Keys) Last(b Batch) Batch { return b[len(b)-KeyBytes:] }

// Prefix implements Kind.
func (*Keys) Prefix(b Batch) uint64 { return firstKey(b) }

func firstKey(b Batch) uint64 { return binary.LittleEndian.Uint64(b) }

// Compare implements Kind.
func (k *Keys) Compare(a, b Batch) int {
	return cmp.Compare(k.value(firstKey(a)), k.value(firstKey(b)))
}

// Rank implements Kind.
func (k *Keys) Rank(sorted Batch, bound Bound) int {
	keys, key := sorted.Keys(), k.value(firstKey(bound.Elem))
	if bound.After {
		return KeyBytes * sort.Search(len(keys), func(i int) bool { return k.value(keys[i]) > key })
	}
	return KeyBytes * sort.Search(len(keys), func(i int) bool { return k.value(keys[i]) >= key })
}

// Scratch implements Kind. So little lets a load fill nearly all of memory;
// Sort pays for it with a few partitioning passes.
func (*Keys) Scratch(bytes int64) int64 { return KeyBytes * (bytes/KeyBytes/32 + insertionMax) }
