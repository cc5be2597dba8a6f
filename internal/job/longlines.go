package job

import (
	"errors"
	"fmt"
	"io"

	"emsort/internal/codec"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// sortAnyLength sorts lines, and raises M whenever one is too long for it. M at
// least doubles each time, so few lines are sorted more than a few times.
func (s *sorting) sortAnyLength(a attempt) error {
	r := s.run
	for {
		lines := &untilTooLong{Source: a.Source}
		a.Source = lines
		kept, err := s.try(a, r.codec, func() bool { return lines.tooLong != nil })
		if kept == nil {
			return err
		}
		next, err := s.outgrow(lines.tooLong)
		if err != nil {
			return err
		}
		kind := r.codec.Kind()
		rest := &ram.Chain{kept, &ram.BatchSource{Kind: kind, Rest: next}, s.inputs}
		a = attempt{Input: engine.Input{Source: rest}, kind: kind}
	}
}

// outgrow raises M until the line fits. It returns that line, and maybe more.
func (s *sorting) outgrow(tooLong *codec.TooLong) (ram.Batch, error) {
	r := s.run
	for {
		if err := r.plan.Raise(max(2*r.plan.Memory, tooLong.Memory())); err != nil {
			// The advice that comes with the cause is to lower M, which is no help here.
			return nil, fmt.Errorf("%s: no memory for a line of over %d bytes: %w", tooLong.Where, tooLong.Length-1, errors.Unwrap(err))
		}
		r.makeCodec(0)
		if err := s.inputs.Switch(r.codec, r.plan.Stage); err != nil {
			return nil, err
		}
		buf := ram.Batch(r.Take("long line", r.codec.Kind().Longest()))
		n, err := s.inputs.Read(buf)
		if !errors.As(err, &tooLong) {
			return buf[:n], err
		}
	}
}

// untilTooLong is a source that ends at a line that is too long.
type untilTooLong struct {
	ram.Source
	tooLong *codec.TooLong
}

func (u *untilTooLong) Read(dst ram.Batch) (int, error) {
	if u.tooLong != nil {
		return 0, io.EOF
	}
	n, err := u.Source.Read(dst)
	if err != nil && errors.As(err, &u.tooLong) {
		return 0, io.EOF
	}
	return n, err
}
