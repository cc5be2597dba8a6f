// Package ram holds the in-memory kernels: sort, split, select and merge. They
// do no I/O, work in memory that the caller lends, and use every worker of a
// Team.
//
// Engines reach the kernels through Kind, one call for a whole batch, so each
// engine is written once for bare keys and records while the loops here stay
// monomorphic. In both kinds, elements that compare equal are identical: any
// number of them can be replaced by one and a count.
package ram

import "io"

// A Batch is a sequence of whole elements, laid end to end in 8-byte words.
type Batch []uint64

// A Source yields elements.
type Source interface {
	// Read puts at least one element in dst and returns the words used, or
	// returns 0 and io.EOF. dst must hold at least Kind.Grain words, and all of
	// it may be overwritten.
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

// A Bound cuts the order in two: just before Elem, or just after it. The two
// bounds of one element enclose exactly its copies.
type Bound struct {
	Elem  Batch
	After bool
}

// A Kind is one layout of elements and the kernels for it. The methods that
// take scratch use the whole Team, and only one of them may run at a time.
type Kind interface {
	// Grain is the room, in words, that a Source needs to make progress. No
	// element is larger.
	Grain() int
	// Count returns the number of elements in b.
	Count(b Batch) int
	// Fit returns the longest run of elements at the front of b within words.
	Fit(b Batch, words int) Batch
	// Skip returns b without its first n elements, of which it has at least n.
	Skip(b Batch, n int) Batch
	// First and Last return one element of b, which must not be empty.
	First(b Batch) Batch
	Last(b Batch) Batch
	// Prefix returns the order-preserving 8-byte prefix of b's first element.
	Prefix(b Batch) uint64
	// Compare orders the first elements of a and b.
	Compare(a, b Batch) int
	// Rank returns the words of sorted that lie before the bound.
	Rank(sorted Batch, bound Bound) int

	// Scratch returns the least scratch, in words, that Sort and Select need
	// for a load. More makes Sort faster, up to the size of the load.
	Scratch(size Size) int64
	// Sort sends area[:n] to out in order. The rest of area is scratch, and
	// all of it is destroyed.
	Sort(area Batch, n int, out Sink) error
	// Select returns a copy of the element of area[:n] that has rank others
	// before it. It may permute area[:n]; the rest is scratch.
	Select(area Batch, n, rank int) Batch
	// NewSplitter prepares to split over ascending bounds, at most MaxBounds.
	NewSplitter(bounds []Bound) Splitter
	// Merge merges sorted runs into scratch, which must be twice their total
	// size, and returns the result.
	Merge(runs []Batch, scratch Batch) Batch
	// MergeHeads moves the least head of the runs to dst, through a priority
	// queue, until dst is full or a run that was not empty becomes so. Ties go
	// to the earlier run. It advances runs and returns the words written.
	MergeHeads(dst Batch, runs []Batch) int
}

// Size measures a sequence of elements.
type Size struct{ Words, Count int64 }

// SizeOf measures b.
func SizeOf(k Kind, b Batch) Size { return Size{int64(len(b)), int64(k.Count(b))} }

// Plus returns the size of two sequences together.
func (s Size) Plus(t Size) Size { return Size{s.Words + t.Words, s.Count + t.Count} }

// Footprint returns the least area, in words, in which k can sort a load.
func Footprint(k Kind, s Size) int64 { return s.Words + k.Scratch(s) }

// A BatchSource is a Source of elements that are already in memory.
type BatchSource struct {
	Kind Kind
	Rest Batch
}

// Read implements Source.
func (s *BatchSource) Read(dst Batch) (int, error) {
	if len(s.Rest) == 0 {
		return 0, io.EOF
	}
	n := copy(dst, s.Kind.Fit(s.Rest, len(dst)))
	s.Rest = s.Rest[n:]
	return n, nil
}

// Drain sends all of src to out, through buf.
func Drain(src Source, buf Batch, out Sink) error {
	for {
		n, err := src.Read(buf)
		if err == io.EOF {
			return nil
		}
		if err == nil {
			err = out.Write(buf[:n])
		}
		if err != nil {
			return err
		}
	}
}

// A Chain is a Source of the elements of several, one after the other.
type Chain []Source

// Read implements Source.
func (c *Chain) Read(dst Batch) (int, error) {
	for ; len(*c) > 0; *c = (*c)[1:] {
		if n, err := (*c)[0].Read(dst); err != io.EOF {
			return n, err
		}
	}
	return 0, io.EOF
}
