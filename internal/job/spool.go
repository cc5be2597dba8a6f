package job

import (
	"errors"

	"emsort/internal/budget"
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
}

// newSpool must come before an engine gets its memory.
func (r *Run) newSpool(kind ram.Kind) *spool {
	s := &spool{mem: r.plan.TakeSpool(), store: r.envFor(kind).Store}
	s.store.Team = nil // an engine that reads it may be using the team
	s.stream, s.pool = s.store.NewStream(), s.store.NewPool(s.mem)
	s.Writer = s.pool.NewWriter(s.stream)
	return s
}

func (s *spool) WriteCounted(ram.Batch, []int64) error {
	return errors.New("internal error: counts cannot be spooled")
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
