package engine

import (
	"slices"

	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

// A Subset is the elements between two neighbouring bounds, in input order.
type Subset struct {
	// OnlyTies is set if the bounds are those of one element. Then the subset
	// needs no sorting.
	OnlyTies bool
	// Stream is nil if those ties are identical and short. Then the subset is
	// only a count of the copies of elem.
	Stream *temp.Stream
	elem   ram.Batch
	copies int64
	writer *temp.Writer
	// kind sorts the subset, once Finish has begun.
	kind ram.Kind
}

// longestCounted is the longest element whose copies are counted. It stays on
// the heap through all the levels below, where a store of bounds does not.
const longestCounted = 256

// Size measures the subset.
func (s *Subset) Size() ram.Size {
	if s.Stream == nil {
		return ram.Size{Bytes: s.copies * int64(len(s.elem)), Count: s.copies}
	}
	return s.Stream.Size
}

// sendTies writes a subset that is OnlyTies to out, through buf. If it has a
// stream, that is the next of r.
func (s *Subset) sendTies(r *temp.Reader, buf ram.Batch, out ram.Sink) error {
	if s.Stream == nil {
		return Repeat(s.elem, s.copies, buf, out)
	}
	return Forward(r, s.Stream.Size.Bytes, buf[:min(len(buf), max(s.Stream.Longest(), inCache))], out)
}

// A Partition is the subsets of one level of distribution.
type Partition struct {
	Bounds  []ram.Bound
	Subsets []*Subset
	env     *Env
	pool    *temp.Pool
}

// NewPartition returns empty subsets. An After bound must follow the other
// bound of its element.
func (e *Env) NewPartition(bounds []ram.Bound) *Partition {
	p := &Partition{env: e, Bounds: bounds}
	for i := range len(bounds) + 1 {
		s := &Subset{OnlyTies: i < len(bounds) && bounds[i].After}
		if s.OnlyTies && !e.Kind.Stable() && len(bounds[i].Elem) <= longestCounted {
			s.elem = slices.Clone(bounds[i].Elem)
		} else {
			s.Stream = e.Store.NewStream()
		}
		p.Subsets = append(p.Subsets, s)
	}
	return p
}

// Replace puts the halves of subset i in its place. The partition must be
// closed, and the median must stay where it is until Finish.
func (p *Partition) Replace(i int, h Halves) {
	bounds, subsets := around(h.Median), []*Subset{{Stream: h.Low}, h.Ties, {Stream: h.High}}
	if h.Ties == nil {
		bounds, subsets = bounds[:1], slices.Delete(subsets, 1, 2)
	}
	p.Bounds = slices.Insert(p.Bounds, i, bounds...)
	p.Subsets = slices.Replace(p.Subsets, i, i+1, subsets...)
}

// Streams returns the number of subsets that need a buffer.
func (p *Partition) Streams() (n int) {
	for _, s := range p.Subsets {
		if s.Stream != nil {
			n++
		}
	}
	return n
}

// Open lets Add write through pool, until Close or Finish.
func (p *Partition) Open(pool *temp.Pool) {
	p.pool = pool
	for i, s := range p.Subsets {
		if s.Stream != nil {
			s.writer = pool.NewWriter(s.Stream)
			if !p.env.Textbook {
				s.writer.Stagger(i, len(p.Subsets))
			}
		}
	}
}

// Add appends to subset i. Different subsets may be added to at once.
func (p *Partition) Add(i int, part ram.Batch) error {
	s := p.Subsets[i]
	if s.Stream == nil {
		s.copies += int64(p.env.Kind.Count(part))
		return nil
	}
	return s.writer.Write(part)
}

// Close writes out all buffers, and frees the pool's memory.
func (p *Partition) Close() error { return p.pool.Sync() }
