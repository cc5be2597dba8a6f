package distsort

import (
	"math"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// A sample that cannot be sorted in about sampleRoom of the memory ends up as thinned.
const sampleRoom, thinned = budget.Whole * 3 / 4, budget.Whole / 5

// Cost foretells what Sort will do, for --explain. Nothing in Sort depends on it.
func Cost(s engine.Shape, size ram.Size) engine.Cost {
	mean := engine.MeanLength(size)
	share := 1 / float64(stride(s, s.PaperM(s.Memory)/mean)) // of a set that its sample has
	total := s.CostOfLevels(size, func(set ram.Size, depth int) engine.LevelCost {
		p, sample := newParams(s, set, max(mean, ram.Grain)), engine.Scale(set, share)
		sampled := float64(sample.Count)
		if !s.Textbook && !s.CanSort(sample, sampleRoom.Of(s.Memory)) {
			sampled = float64(thinned.Of(s.Memory) / mean)
		}
		fanOut, unevenness := s.SampledEvenness(p.fanOut, mean, p.buffers, sampled)
		// A sorted load is cut to within one stride, which is better than random if
		// it has more than one for each subset.
		strides := float64(s.PaperM(s.Memory)/mean) * share / float64(fanOut)
		cost := engine.LevelCost{FanOut: fanOut, ShortIOs: float64(fanOut), Unevenness: unevenness / math.Sqrt(1+3*strides)}
		if !s.Textbook {
			// The sorted loads, the sample and the subsets are each written and read.
			cost.Moves = 4 + 2*share
			return cost
		}
		// The second pass reads the set, and the subsets are written and read. The
		// sample is written once, and has a selection for each splitter.
		cost.Moves = 3 + share*(1+float64(fanOut-1)*s.SelectMoves(sample, true))
		if depth == 1 {
			cost.Moves++ // the first pass saves the input
		}
		return cost
	})
	total.Temp += share
	if s.Textbook && !s.IsBaseCase(engine.Scale(size, share)) {
		total.Temp += share * 3 / 4 // a selection that misses copies most of the sample
	}
	return total
}
