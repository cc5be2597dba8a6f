package temp

import (
	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
)

// A Spool is a stream with buffers of its own, which is written and then read once.
type Spool struct{ *Writer }

// NewSpool needs a block of mem. With two, what fits in one needs no temp space.
func (s *Store) NewSpool(mem budget.Region) Spool {
	return Spool{s.NewPool(mem).NewWriter(s.NewStream())}
}

// Count returns the elements that have been written.
func (s Spool) Count() int64 { return s.Stream.Size.Count }

// Reread ends the writing, and returns what was written.
func (s Spool) Reread() (ram.Source, error) {
	p := s.pool
	kept, err := p.Retain(len(p.mem) - p.store.Block)
	if err != nil {
		return nil, err
	}
	return p.store.NewReader(p.mem[kept:], Consume, s.Stream), nil
}
