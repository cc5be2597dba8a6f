package input

import (
	"math/rand/v2"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/compress"
	"emsort/internal/codec/stream"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// Chain returns the elements of the inputs, one after the other. They take turns in
// ring, stage and room.
func (s *Set) Chain(c codec.Codec, ring, stage budget.Region, room compress.Room) (*codec.Chain, error) {
	decoded := stage.Take(len(stage) / 2)
	return codec.NewChain(c, len(s.List), func(i int) (*stream.Stream, error) {
		if err := s.Open(i+1, Through(ring)); err != nil {
			return nil, err
		}
		return s.Take(i, decoded, room)
	}, stage)
}

// Through gives Open one ring for all inputs.
func Through(ring budget.Region) func(int) budget.Region {
	return func(int) budget.Region { return ring }
}

// Describe tells an engine what is known of src, which has the elements of the
// inputs and has not been read yet. first is the File of the first input, or nil.
func (l List) Describe(src ram.Source, first codec.File, rng *rand.Rand) engine.Input {
	described := engine.Input{Source: src}
	if first == nil {
		return described
	}
	described.Size, described.Exact = first.Estimate(l.Size())
	if len(l) > 1 {
		described.Exact = false
		return described
	}
	described.Sample = func(dst ram.Batch, spots int, scratch budget.Region) (int, error) {
		return first.Sample(dst, min(spots, len(dst)/ram.Grain), scratch, rng)
	}
	return described
}
