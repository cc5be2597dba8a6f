package job

import (
	"slices"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

// A spool is a codec.Writer that keeps elements to be read again, beside an
// engine's streams. A few stay in memory, and need no temp space.
type spool struct {
	*temp.Writer
	store  *temp.Store
	pool   *temp.Pool
	stream *temp.Stream
	mem    budget.Region
	copies ram.Batch
}

// newSpool must come before an engine gets its memory.
func (r *Run) newSpool(kind ram.Kind) *spool {
	s := &spool{mem: r.plan.TakeSpool(), store: r.envFor(kind).Store}
	s.store.Team = nil // an engine that reads it may be using the team
	s.stream, s.pool = s.store.NewStream(), s.store.NewPool(s.mem)
	s.Writer = s.pool.NewWriter(s.stream)
	return s
}

// WriteCounted keeps as many copies of each element as it stands for.
func (s *spool) WriteCounted(b ram.Batch, counts []int64) error {
	for _, count := range counts {
		elem := s.store.Kind.First(b)
		s.copies = slices.Grow(s.copies[:0], max(len(elem), s.store.Block))
		if err := engine.Repeat(elem, count, s.copies[:cap(s.copies)], s); err != nil {
			return err
		}
		b = b[len(elem):]
	}
	return nil
}

func (s *spool) Close() error { return nil }

func (s *spool) count() int64 { return s.stream.Size.Count }

// reread ends the writing, and returns what was written.
func (s *spool) reread() (ram.Source, error) {
	kept, err := s.pool.Retain([]*temp.Writer{s.Writer}, s.store.Block)
	if err != nil {
		return nil, err
	}
	return s.store.NewReader(s.mem[kept:], temp.Consume, s.stream), nil
}
