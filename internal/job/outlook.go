package job

import (
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// An outlook is what a sort is expected to cost, once its input has been looked at.
type outlook struct {
	// Plan has no Levels if the input fits in memory.
	engine.Plan
	tempBytes, ios int64
}

// foretell returns the outlook for an attempt of known size, on inputs of so many
// bytes. It allows for nothing that -u, --count or --limit drop.
func (r *Run) foretell(algo Algo, a attempt, inputBytes int64) (o outlook, err error) {
	outputBytes := inputBytes
	if layout, err := r.codec.Output(); err == nil && layout.Width > 0 {
		outputBytes = a.Size.Count * int64(layout.Width)
	}
	transfer := int64(r.plan.Transfer)
	o.ios = (inputBytes+transfer-1)/transfer + (outputBytes+transfer-1)/transfer
	env := r.envFor(a.kind)
	if env.InMemory(a.Size) {
		return o, nil
	}
	_, plan := algo.engine()
	o.Plan = plan(env.Shape, a.Size)
	s, err := takeSample(env, a.file)
	share := s.shareInSubsets(o.FanOut)
	if algo == Merge || algo == Dist { // these write sorted loads
		share = s.shareInRuns(a.Size.Count * int64(env.Memory/2) / a.Size.Bytes)
	}
	stored := share * float64(a.Size.Bytes)
	o.tempBytes = int64(o.Temp * stored)
	// What is saved is whole blocks; the ends of streams and the sample stay.
	saved := (o.Moves - 2) * (float64(a.Size.Bytes) - stored) / float64(env.Block)
	o.ios += int64(max(o.IOs-saved, 0))
	if r.reduction().Any() && algo != Merge {
		o.ios += headIOs * int64(o.FanOut)
	}
	return o, err
}

// headIOs is about how many short transfers it costs a subset that the sort starts
// with a full memory, as it does after dropping what it can. That load is written
// in pieces, and the blocks after those straddle the stream's extents.
const headIOs = 10

// readShare guesses what part of a sort's time it takes to read the input: that
// is one pass of them all.
func readShare(algo Algo, shape engine.Shape, size ram.Size) float64 {
	const oneLevel = 0.5
	switch {
	case size.Bytes == 0:
		return oneLevel
	case shape.InMemory(size):
		return oneLevel / 2 // all the sorting is still to come
	}
	_, plan := algo.engine()
	return min(2/plan(shape, size).Moves, oneLevel)
}
