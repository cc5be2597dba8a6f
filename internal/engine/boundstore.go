package engine

import (
	"slices"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
)

// A BoundStore holds copies of elements, such as the splitters of a level. The first
// go to the heap, so short ones cost no memory; the others to the end of a region.
type BoundStore struct {
	mem  budget.Region
	used int // at the end of mem
	heap int // what the heap may still take
}

// boundHeap returns what a BoundStore may keep on the heap, which budget.Overhead
// covers. The least is the widest split's worth of 256-byte lines.
func (s Shape) boundHeap() int { return min(max(shortBoundsShare.Of(s.Memory), 256<<10), 1<<20) }

// NewBoundStore returns an empty store of bounds that may grow from the end of mem.
func (s Shape) NewBoundStore(mem budget.Region) *BoundStore {
	return &BoundStore{mem: mem, heap: s.boundHeap()}
}

// Free returns the memory that lies before the elements.
func (s *BoundStore) Free() budget.Region { return s.mem[:s.FreeAfter(0):s.FreeAfter(0)] }

// FreeAfter returns how much would be Free once so many more bytes are kept. It
// is negative if they do not fit.
func (s *BoundStore) FreeAfter(bytes int) int {
	if bytes <= s.heap {
		bytes = 0
	}
	return budget.AlignDown(len(s.mem) - s.used - bytes)
}

// Keep returns a copy of elem, which must fit and may lie in Free.
func (s *BoundStore) Keep(elem ram.Batch) ram.Batch {
	if len(elem) <= s.heap {
		s.heap -= len(elem)
		return slices.Clone(elem)
	}
	s.used += len(elem)
	kept := ram.Batch(s.mem[len(s.mem)-s.used:][:len(elem)])
	copy(kept, elem)
	return kept
}
