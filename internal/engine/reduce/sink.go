package reduce

import (
	"errors"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
)

// ErrEnough is what a Sink returns once it has written all that the limit
// allows. It is no failure: the caller stops, and closes the Sink.
var ErrEnough = errors.New("the limit is reached")

// A Sink is a ram.Sink that reduces elements which come in order. It uses the Team.
type Sink struct {
	squeezer
	options Options
	out     Writer
	// repeats, if not nil, adds to the counts.
	repeats *repeats
	// last is a copy of the last value, if there was one. When counting it is not
	// yet written, and lastCount is its count so far.
	last      ram.Batch
	lastCount int64

	received, written int64
}

// SinkBytes returns the memory that NewSink needs.
func SinkBytes(kind ram.Kind, o Options) int {
	if !o.distinct() {
		return 0
	}
	return budget.AlignUp(kind.Longest())
}

// NewSink returns a Sink that writes to out. It keeps one element in mem, or on
// the heap if that is too small.
func NewSink(kind ram.Kind, team *ram.Team, o Options, mem budget.Region, out Writer) *Sink {
	return &Sink{
		squeezer: squeezer{values: newValues(kind, team, o), counting: o.Count},
		options:  o, out: out, last: ram.Batch(mem[:0:len(mem)]),
	}
}

// Write implements ram.Sink.
func (s *Sink) Write(b ram.Batch) error {
	s.received += int64(s.Count(b))
	switch {
	case s.options.Count:
		return s.squeeze(b, s.takeCounted)
	case s.options.Unique:
		return s.squeeze(b, s.takeUnique)
	}
	return s.emit(squeezed{elems: b})
}

// Close writes the last value. It does not close the Writer.
func (s *Sink) Close() error {
	if err := s.flush(); !errors.Is(err, ErrEnough) {
		return err
	}
	return nil
}

// Dropped returns how many of the elements that it was given it has not written.
func (s *Sink) Dropped() int64 { return s.received - s.written }

func (s *Sink) continuesLast(part squeezed) bool {
	return len(s.last) > 0 && s.tie(s.last, s.First(part.elems))
}

func (s *Sink) takeUnique(part squeezed) error {
	if s.continuesLast(part) {
		part.dropFirst(s.Kind)
	}
	if len(part.elems) > 0 {
		s.last = append(s.last[:0], s.Last(part.elems)...)
	}
	return s.emit(part)
}

func (s *Sink) takeCounted(part squeezed) error {
	if s.continuesLast(part) {
		s.lastCount += part.dropFirst(s.Kind)
	}
	if len(part.elems) == 0 {
		return nil
	}
	if err := s.flush(); err != nil {
		return err
	}
	others := len(part.counts) - 1
	s.last, s.lastCount = append(s.last[:0], s.Last(part.elems)...), part.counts[others]
	return s.emit(squeezed{part.elems[:len(part.elems)-len(s.last)], part.counts[:others]})
}

// flush writes the value whose count was still open.
func (s *Sink) flush() error {
	if s.lastCount == 0 {
		return nil
	}
	counts := []int64{s.lastCount}
	s.lastCount = 0
	return s.emit(squeezed{s.last, counts})
}

// emit writes finished results, as far as the limit allows.
func (s *Sink) emit(results squeezed) error {
	count := int64(s.Count(results.elems))
	if left := s.options.Limit - s.written; s.options.Limited && count > left {
		count = left
		results.elems = results.elems[:len(results.elems)-len(s.Skip(results.elems, int(left)))]
	}
	if count > 0 {
		s.written += count
		if err := s.write(results, count); err != nil {
			return err
		}
	}
	if s.options.Limited && s.written == s.options.Limit {
		return ErrEnough
	}
	return nil
}

func (s *Sink) write(results squeezed, count int64) error {
	if !s.options.Count {
		return s.out.Write(results.elems)
	}
	results.counts = results.counts[:count]
	if s.repeats != nil {
		if err := s.repeats.addTo(results); err != nil {
			return err
		}
	}
	return s.out.WriteCounted(results.elems, results.counts)
}
