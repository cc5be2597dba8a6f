// Package forecast tells what a sort will cost, from a look at its input: for
// --explain, for the progress bar, and to refuse one that has no room on disk. It
// reads no more than a small sample.
package forecast

import (
	"sort"

	"emsort/internal/codec"
	"emsort/internal/engine"
	"emsort/internal/job/input"
	"emsort/internal/kernel/ram"
)

// A Model is how an engine's cost is reckoned.
type Model struct {
	Cost func(engine.Shape, ram.Size) engine.Cost
	// SortsLoads is set if it first writes sorted loads, and SplitsFirstLoad if it writes
	// a full memory that it starts with to many streams.
	SortsLoads, SplitsFirstLoad bool
}

// An Outlook is a sort whose input has been looked at.
type Outlook struct {
	// Env is the engine's, which may grow to Shape. A sample overwrites its memory.
	Env    *engine.Env
	Shape  engine.Shape
	Codec  codec.Codec
	Inputs input.List
	// First is the first input, if any part of that can be read.
	First codec.File
	// Size is that of the elements, as in engine.Input.
	Size  ram.Size
	Exact bool
	// Reduces and SkipsLines say that elements, or bad lines, may be left out.
	Reduces, SkipsLines bool
}

// A Cost allows for nothing that -u, --count or --limit drop.
type Cost struct {
	// Cost has no Levels if the input fits in memory.
	engine.Cost
	// AllIOs include those of the input and the output.
	TempBytes, AllIOs int64
}

// Cost needs inputs of known size, and a First. transfer is the longest I/O.
func (o Outlook) Cost(model Model, transfer int) (c Cost, err error) {
	shape, inputBytes, outputBytes := o.Shape, o.Inputs.Size(), o.Inputs.Size()
	if layout, err := o.Codec.Output(); err == nil && layout.Width > 0 {
		outputBytes = o.Size.Count * int64(layout.Width)
	}
	unit := int64(transfer)
	c.AllIOs = (inputBytes+unit-1)/unit + (outputBytes+unit-1)/unit
	if shape.InMemory(o.Size) {
		return c, nil
	}
	c.Cost = model.Cost(shape, o.Size)
	s, err := takeSample(o.Env, o.First)
	share := s.shareInSubsets(c.FanOut)
	if model.SortsLoads {
		share = s.shareInRuns(int64(float64(o.Size.Count) / shape.Loads(o.Size)))
	}
	stored := share * float64(o.Size.Bytes)
	c.TempBytes = int64(c.Temp * stored)
	// What is saved is whole blocks; the ends of streams and the sample stay.
	saved := (c.Moves - 2) * (float64(o.Size.Bytes) - stored) / float64(shape.Block)
	c.AllIOs += int64(max(c.IOs-saved, 0))
	if o.Reduces && model.SplitsFirstLoad {
		c.AllIOs += firstLoadIOs * int64(c.FanOut)
	}
	return c, err
}

// firstLoadIOs is about how many short transfers it costs a subset that the sort starts
// with a full memory, as it does after dropping what it can. That load is written
// in pieces.
const firstLoadIOs = 4

// ReadShare guesses what part of a sort's time it takes to read the input: that
// is one pass of them all.
func (m Model) ReadShare(shape engine.Shape, size ram.Size) float64 {
	const oneLevel = 0.5
	switch {
	case size.Bytes == 0:
		return oneLevel
	case shape.InMemory(size):
		return oneLevel / 2 // all the sorting is still to come
	}
	return min(2/m.Cost(shape, size).Moves, oneLevel)
}

// MostInMemory returns the bytes of the largest input that needs no temp space.
func MostInMemory(shape engine.Shape) int {
	return sort.Search(shape.Asked.M, func(n int) bool {
		return !shape.InMemory(ram.Size{Bytes: int64(n), Count: int64(n / ram.KeyBytes)})
	})
}
