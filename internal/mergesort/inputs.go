package mergesort

import (
	"cmp"

	"emsort/internal/engine"
	"emsort/internal/ram"
)

// Inputs are sequences that are sorted already, and costly to have open.
type Inputs interface {
	// Len returns their number, and Width how many may be open at once.
	Len() int
	Width() int
	// Open opens the inputs from up to to, which stay open until Close.
	Open(from, to int) ([]ram.Source, error)
	Close() error
}

// MostInputs returns the largest Width that MergeInputs has windows for, also
// after some of the memory has gone to other uses.
func MostInputs(s engine.Shape) int { return s.Memory/2/s.Kind.Longest() - 1 }

// MergeInputs merges any number of inputs to out. If they cannot all be open at
// once, neighbours are merged into runs first.
func MergeInputs(e *engine.Env, in Inputs, out ram.Sink) error {
	e.Stats.Enter(phaseMerge)
	mem := e.Mem
	behind := mem.Take(e.Depth(len(mem)))
	width := in.Width()
	merge := func(from int, out ram.Sink) error {
		sources, err := in.Open(from, min(from+width, in.Len()))
		if err == nil {
			e.Stats.CountLevel(1, len(sources))
			err = (&merger{Env: e, sources: sources}).byQueue(mem, out)
		}
		return cmp.Or(err, in.Close())
	}
	if in.Len() <= width {
		return merge(0, out)
	}
	s := &sorter{Env: e, inOrder: true}
	for from := 0; from < in.Len(); from += width {
		if err := s.addRun(e.Store.NewPool(behind), 1, func(w ram.Sink) error { return merge(from, w) }); err != nil {
			return err
		}
	}
	return s.finish(out)
}
