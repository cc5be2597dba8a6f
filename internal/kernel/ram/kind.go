// Package ram holds what the in-memory kernels have in common, and those for
// bare keys: sort, split, select and merge. They do no I/O, work in memory that
// the caller lends, and use every worker of a Team.
//
// Engines reach the kernels through Kind, one call for a whole batch, so each
// engine is written once for every kind of element while the loops stay
// monomorphic. Every size is in bytes.
package ram

import (
	"sync/atomic"

	"emsort/internal/budget"
)

// A Batch is a sequence of whole elements, laid end to end. One of bare keys
// starts on an 8-byte boundary.
type Batch []byte

// Keys views b as bare keys.
func (b Batch) Keys() []uint64 { return budget.Words(b) }

// KeyBatch views keys as a Batch.
func KeyBatch(keys []uint64) Batch { return budget.Bytes(keys) }

// TakeBatch cuts room for so many bytes of elements from mem.
func TakeBatch(mem *budget.Region, bytes int) Batch { return Batch(mem.Take(bytes)[:bytes:bytes]) }

// Grain is the least room that a Source is offered: sources yield their
// elements in frames of up to this size.
const Grain = 4096

// A Source yields elements.
type Source interface {
	// Read puts at least one element in dst and returns the bytes used, or
	// returns 0 and io.EOF. If the next element is longer than dst, it returns 0
	// and io.ErrShortBuffer, and may be called again. dst must hold a Grain, and
	// all of it may be overwritten.
	Read(dst Batch) (int, error)
}

// A Sink takes elements.
type Sink interface {
	// Write may overwrite b, and must not keep it.
	Write(b Batch) error
}

// SinkFunc makes a function a Sink.
type SinkFunc func(b Batch) error

// Write calls f.
func (f SinkFunc) Write(b Batch) error { return f(b) }

// A Bound cuts the order in two: just before Elem and its ties, or just after
// them. The two bounds of one element enclose exactly its ties.
type Bound struct {
	Elem  Batch
	After bool
}

// A Kind is one layout of elements and the kernels for it. Every kernel keeps
// ties in their order. The methods that take scratch use the whole Team, and
// only one of them may run at a time; the others may run on any goroutine.
type Kind interface {
	// Longest is the room with which a Source always makes progress: that of the
	// longest element there can be, and at least a Grain.
	Longest() int
	// Within returns the Kind for those of the elements that have up to so many bytes,
	// if they differ in length. It shares its scratch with this one.
	Within(bytes int) Kind
	// Stable reports whether ties can differ, so that an engine must keep them in
	// input order. Otherwise they are identical, and any number of them can be
	// replaced by one and a count.
	Stable() bool
	// Width is the size of every element, or 0 if each is known by its end. Count
	// and Fit then also take a b that starts within an element.
	Width() int
	// Count returns the number of elements that end in b.
	Count(b Batch) int
	// Fit returns the longest run of whole elements at the front of b within so
	// many bytes. It may be empty. b may end in the middle of an element.
	Fit(b Batch, bytes int) Batch
	// Skip returns b without its first n elements, of which it has at least n.
	Skip(b Batch, n int) Batch
	// First and Last return one element of b, which must not be empty.
	First(b Batch) Batch
	Last(b Batch) Batch
	// Prefix returns a number for b's first element that never falls as the
	// elements rise.
	Prefix(b Batch) uint64
	// Compare orders the first elements of a and b.
	Compare(a, b Batch) int
	// FirstDisorder returns the offset of the first element of b that comes before
	// the one in front of it, or if strict ties with it; or else the length of b.
	FirstDisorder(b Batch, strict bool) int
	// Rank returns the bytes of sorted that lie before the bound, by a search.
	Rank(sorted Batch, bound Bound) int
	// Ends fills ends with where each of the first elements of b ends, and
	// returns how many it found.
	Ends(ends []uint64, b Batch) int
	// KeepBefore moves the elements that lie before a bound to the front of b,
	// and returns them. It may also keep ties of the bound.
	KeepBefore(b Batch, bound Bound) Batch
	// KeepFirsts moves the first of each run of ties to the front of sorted, and
	// returns them. If counts is not nil, it gets the length of each run.
	KeepFirsts(sorted Batch, counts []int64) Batch

	// Scratch returns the least scratch that Sort and Select need for a load: at
	// most its size and two Grains. More makes Sort faster, up to that size.
	Scratch(bytes int64) int64
	// Sort sends area[:n] to out in order. The rest of area is scratch, and
	// all of it is destroyed.
	Sort(area Batch, n int, out Sink) error
	// Alone returns the Kind whose kernels use only the given worker, from within
	// a loop of the Team. Those of different workers may run at the same time.
	Alone(worker int) Kind
	// Between returns a Kind that only has to Sort elements from low to high, and so
	// may skip what all those have in common. It keeps neither of the two, and counts
	// as a method that takes scratch.
	Between(low, high Batch) Kind
	// Select returns an element of area[:n] that has rank others before it in
	// some sorted order. It is a part of area[:n], which Select may permute, but
	// without changing the order of ties that differ. The rest is scratch.
	Select(area Batch, n, rank int) Batch
	// NewSplitter prepares to split over ascending bounds, at most MaxBounds.
	// Their elements must stay as they are while it is in use.
	NewSplitter(bounds []Bound) Splitter
	// Merge merges sorted runs into scratch, which must be at least twice their total
	// size, and returns the result: the run itself, if there is only one. Ties go
	// to the earlier run. With verify, the runs may be out of order. It then
	// returns what MergeHeads would give, or else false.
	Merge(runs []Batch, scratch Batch, verify bool) (merged Batch, ok bool)
	// MergeHeads moves the least head of the runs to dst, through a priority
	// queue, until that head does not fit or a run that was not empty becomes so.
	// Ties go to the earlier run. It advances runs, of which there is at least
	// one, and returns the bytes written. It counts as a method that takes scratch.
	MergeHeads(dst Batch, runs []Batch) int
}

// Size measures a sequence of elements.
type Size struct{ Bytes, Count int64 }

// SizeOf measures b.
func SizeOf(k Kind, b Batch) Size { return Size{int64(len(b)), int64(k.Count(b))} }

// SizeOfWide is SizeOf on all workers.
func SizeOfWide(k Kind, team *Team, b Batch) Size {
	shares := team.Shares(len(b), KeyBytes*shareMin)
	if k.Width() > 0 || shares == 1 {
		return SizeOf(k, b)
	}
	var count atomic.Int64
	team.Do(shares, func(_, i int) { count.Add(int64(k.Count(Share(b, i, shares)))) })
	return Size{int64(len(b)), count.Load()}
}

// Front returns the elements at the front of b that fit in so many bytes, or the
// first alone if it is longer.
func Front(k Kind, b Batch, bytes int) Batch {
	if fit := k.Fit(b, bytes); len(fit) > 0 {
		return fit
	}
	return k.First(b)
}

// CutShares returns the offsets, from 0 to its length, that part b into up to n
// similar shares of whole elements. It looks at no byte twice, however long they are.
func CutShares(k Kind, b Batch, n int) []int {
	cuts := append(make([]int, 0, n+1), 0)
	for i := 1; i < n; i++ {
		from := len(b) * (i - 1) / n
		from -= from % max(k.Width(), 1)
		if whole := k.Fit(b[from:], len(b)*i/n-from); len(whole) > 0 {
			cuts = append(cuts, from+len(whole))
		}
	}
	return append(cuts, len(b))
}

// Plus returns the size of two sequences together.
func (s Size) Plus(t Size) Size { return Size{s.Bytes + t.Bytes, s.Count + t.Count} }

// Footprint returns the least area in which k can sort a load.
func Footprint(k Kind, bytes int64) int64 { return bytes + k.Scratch(bytes) }
