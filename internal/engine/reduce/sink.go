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
	tieRemover
	out Writer
	// saved, if not nil, adds to the counts.
	saved *savedCounts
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
	return &Sink{tieRemover: tieRemover{values: newValues(kind, team, o)}, out: out, last: ram.Batch(mem[:0:len(mem)])}
}

// Write implements ram.Sink.
func (s *Sink) Write(b ram.Batch) error {
	s.received += ram.SizeOfWide(s.Kind, s.team, b).Count
	if s.options.distinct() {
		return s.removeTies(b, s.take)
	}
	return s.emit(distinctBatch{elems: b})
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

func (s *Sink) take(part distinctBatch) error {
	s.lastCount += s.join(s.last, &part)
	if len(part.elems) == 0 {
		return nil
	}
	if err := s.flush(); err != nil {
		return err
	}
	s.last = append(s.last[:0], s.Last(part.elems)...)
	if s.options.Count {
		others := len(part.counts) - 1
		s.lastCount = part.counts[others]
		part = distinctBatch{part.elems[:len(part.elems)-len(s.last)], part.counts[:others]}
	}
	return s.emit(part)
}

// flush writes the value whose count was still open.
func (s *Sink) flush() error {
	if s.lastCount == 0 {
		return nil
	}
	counts := []int64{s.lastCount}
	s.lastCount = 0
	return s.emit(distinctBatch{s.last, counts})
}

// emit writes finished results, as far as the limit allows.
func (s *Sink) emit(results distinctBatch) error {
	count := int64(len(results.counts))
	if !s.options.Count {
		count = ram.SizeOfWide(s.Kind, s.team, results.elems).Count
	}
	if left := s.options.Limit - s.written; s.options.Limited && count > left {
		count, results.elems = left, s.firstOf(results.elems, left)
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

func (s *Sink) write(results distinctBatch, count int64) error {
	if !s.options.Count {
		return s.out.Write(results.elems)
	}
	results.counts = results.counts[:count]
	if s.saved != nil {
		if err := s.saved.addTo(results); err != nil {
			return err
		}
	}
	return s.out.WriteCounted(results.elems, results.counts)
}
