package job

import (
	"slices"

	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

// A spool is a codec.Writer that keeps elements to be read again, beside an
// engine's streams.
type spool struct {
	temp.Spool
	store  *temp.Store
	copies ram.Batch
}

// newSpool must come before an engine gets its memory.
func (r *Run) newSpool(kind ram.Kind) *spool {
	mem, store := r.plan.TakeSpool(), r.envFor(kind).Store
	store.Team = nil // an engine that reads it may be using the team
	return &spool{Spool: store.NewSpool(mem), store: store}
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
