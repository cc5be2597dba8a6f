package mergesort

import (
	"math"

	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// Cost foretells what Sort will do, for --explain. Nothing in Sort depends on it.
func Cost(s engine.Shape, size ram.Size) engine.Cost {
	area, mean, n := s.Area(), engine.MeanLength(size), float64(size.Bytes)
	longest := max(mean, ram.Grain)
	// A load ends short of its limit, by up to a Grain or an element.
	run := min(float64(runBytes(s, size, 0)-longest/2), s.LargestLike(size, area-2*ram.Grain-2*longest))
	run = max(run, float64(mean))
	runs := int(math.Ceil(n / run))
	written := 1.0
	if last := 1 - float64(runs-1)*run/n; canKeep(s, engine.Scale(size, last), runs-1, (runs-1)*perRun(s, longest)) {
		written -= last
	}

	final, inner := fanIn(s, s.Memory, longest), fanIn(s, area, longest)
	p := engine.Cost{FanOut: min(runs, final), Levels: 1, Temp: written}
	streams := runs
	for ; runs > final; p.Levels++ {
		merged, left := runs, (runs+inner-1)/inner
		if !s.Textbook && left < final { // the phase stops early
			merges := (runs - final + inner - 2) / (inner - 1)
			merged, left = runs-final+merges, final
		}
		written += float64(merged) / float64(runs)
		streams += left - (runs - merged)
		runs = left
	}
	p.Moves = 2 + 2*written
	// The end of a stream is half a block too many each way, and its start is
	// read in half a block.
	p.IOs = s.WithScatter(2*written*n/float64(s.Block)+1.5*float64(streams), p.Moves)
	return p
}
