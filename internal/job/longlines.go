package job

import (
	"errors"
	"fmt"
	"io"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// sortLongLines sorts lines that may be too long for the memory that the engine has,
// and gives it more whenever one is. That at least doubles each time, so few lines
// are sorted more than a few times.
func (s *sorting) sortLongLines(a attempt) error {
	r := s.run
	for {
		lines := &shortLines{Source: a.Source, sample: a.Sample, run: r, anyLength: s.anyLength}
		if a.Source = lines; a.Sample != nil {
			a.Sample = lines.Sample
		}
		kept, err := s.try(a, r.codec, func() bool { return lines.ended })
		if kept == nil {
			return err
		}
		next, err := s.readLongLine()
		if err != nil {
			return err
		}
		kind := r.codec.Kind()
		if err := r.plan.Admit(kind, len(next)); err != nil {
			return err
		}
		rest := &ram.Chain{kept, &ram.BatchSource{Kind: kind, Rest: next}, s.inputs}
		a = attempt{Input: engine.Input{Source: rest}, kind: kind}
	}
}

// readLongLine returns the next line, and maybe more. It raises M until that fits.
func (s *sorting) readLongLine() (ram.Batch, error) {
	r := s.run
	for {
		if longest := r.codec.Kind().Longest(); len(s.longLine) < longest {
			s.longLine = r.plan.Take(budget.Claim{Name: "long line", Least: longest, Text: true})
		}
		n, err := s.inputs.Read(ram.Batch(s.longLine))
		var tooLong *codec.TooLong
		if !s.anyLength || !errors.As(err, &tooLong) {
			return ram.Batch(s.longLine[:n]), err
		}
		if err := r.plan.Raise(max(2*r.plan.Memory, tooLong.Memory())); err != nil {
			// The advice that comes with the cause is to lower M, which is no help here.
			return nil, fmt.Errorf("%s: no memory for a line of over %d bytes: %w", tooLong.Where, tooLong.Length-1, errors.Unwrap(err))
		}
		r.makeCodec(0)
		if err := s.inputs.Switch(r.codec, r.plan.Stage); err != nil {
			return nil, err
		}
	}
}

// shortLines is an input that ends at a line which is too long for the run's engine,
// unless that can still grow.
type shortLines struct {
	ram.Source
	sample    engine.Sampler
	run       *Run
	anyLength bool
	ended     bool
}

func (s *shortLines) Read(dst ram.Batch) (int, error) {
	if s.ended {
		return 0, io.EOF
	}
	e := s.run.engine
	longest := e.Kind.Longest()
	n, err := s.Source.Read(dst[:min(len(dst), longest)])
	var tooLong *codec.TooLong
	switch {
	case errors.Is(err, io.ErrShortBuffer) && len(dst) >= longest:
		s.ended = e.Supply == nil || s.run.plan.Admit(s.run.codec.Kind(), longest+1) != nil
	case err != nil:
		s.ended = s.anyLength && errors.As(err, &tooLong)
	}
	if s.ended {
		return 0, io.EOF
	}
	return n, err
}

// Sample is an engine.Sampler that leaves out the lines which are too long.
func (s *shortLines) Sample(dst ram.Batch, spots int, scratch budget.Region) (kept int, err error) {
	kind := s.run.engine.Kind
	n, err := s.sample(dst, spots, scratch)
	for rest := dst[:n]; len(rest) > 0; {
		short := kind.Fit(rest, kind.Longest())
		if len(short) == 0 {
			rest = kind.Skip(rest, 1)
		}
		kept, rest = kept+copy(dst[kept:], short), rest[len(short):]
	}
	return kept, err
}
