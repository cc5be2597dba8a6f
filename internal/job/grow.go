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
		rest := &ram.Chain{kept, &ram.BatchSource{Kind: kind, Rest: next}, growingSource{s.inputs, r}}
		a = attempt{Input: engine.Input{Source: rest}, kind: kind}
	}
}

// outgrow raises M until the line fits. It returns that line, and maybe more.
func (s *sorting) outgrow(tooLong *codec.TooLong) (ram.Batch, error) {
	r := s.run
	for {
		if err := r.raiseMemory(max(2*r.plan.Memory, tooLong.Memory())); err != nil {
			// The advice that comes with the cause is to lower M, which is no help here.
			return nil, fmt.Errorf("%s: no memory for a line of over %d bytes: %w", tooLong.Where, tooLong.Length-1, errors.Unwrap(err))
		}
		if err := s.inputs.Switch(r.codec, r.stage); err != nil {
			return nil, err
		}
		buf := ram.Batch(r.Take(r.codec.Kind().Longest()))
		n, err := s.inputs.Read(buf)
		if !errors.As(err, &tooLong) {
			return buf[:n], err
		}
	}
}

// raiseMemory goes on in a new arena of m bytes, with a new codec. The old arena
// stays, for the buffers that are in use, but gives up the engine's share.
func (r *Run) raiseMemory(m int64) error {
	mem, err := newMemory(m)
	if err != nil {
		return err
	}
	r.mem.arena.Vacate(r.mem.free)
	r.outgrown = append(r.outgrown, r.mem.arena)
	r.mem, r.plan.Memory = mem, m
	r.codec = r.newCodec()
	return nil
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
