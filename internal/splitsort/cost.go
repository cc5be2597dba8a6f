package splitsort

import (
	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// A split's buffers leave about besideSplit of the memory, and a sample is seldom more
// than usualSample.
const besideSplit, usualSample = budget.Whole * 5 / 8, budget.Whole / 4

// Cost foretells what Sort will do, for --explain. Nothing in Sort depends on it.
func Cost(shape engine.Shape, size ram.Size) engine.Cost {
	return shape.CostOfLevels(size, func(set ram.Size, depth int) engine.LevelCost {
		mem, longest := shape.Memory, shape.Kind.Longest()
		if depth > 1 {
			mem, longest = shape.AreaOf(mem), engine.MeanLength(size)
		}
		p := newParams(shape, mem, longest, set)
		if shape.Textbook {
			return textbookCost(shape, p, set)
		}
		return defaultCost(shape, p, set, depth)
	})
}

func textbookCost(shape engine.Shape, p params, set ram.Size) engine.LevelCost {
	// The subsets of a shuffled set grow alike, and so all split together, until
	// they end under 2N/s.
	fanOut := 2
	for fanOut <= p.s/2 {
		fanOut *= 2
	}
	splits, full := float64(fanOut-1), 2/float64(p.s)
	// A split reads and writes its subset, and selects from it on disk unless it
	// fits beside the split's buffers.
	passes := 2.0
	if subset := engine.Scale(set, full); !shape.CanSort(subset, besideSplit.Of(shape.Memory)) {
		passes += shape.SelectMoves(subset, false)
	}
	// Each split ends the blocks of all subsets, and each pass over them does.
	shortIOs := splits*(float64(fanOut)/4+4) + float64(fanOut)
	return engine.LevelCost{FanOut: fanOut, Moves: 2 + splits*full*passes, ShortIOs: shortIOs, Unevenness: 0.02}
}

func defaultCost(shape engine.Shape, p params, set ram.Size, depth int) engine.LevelCost {
	places, mean := float64(spots(shape, set, p.fanOut)), engine.MeanLength(set)
	places = min(places, float64(usualSample.Of(shape.Memory)/max(ram.Grain, mean)))
	sampled := places * float64(max(ram.Grain/mean, 1))
	fanOut, unevenness := shape.SampledEvenness(p.fanOut, mean, shape.Memory-p.splitArea, sampled)
	shortIOs := places + float64(fanOut)/2
	if depth > 1 { // a long element in temp space takes several reads
		shortIOs += places * float64(max(min(mean/max(ram.Grain, shape.Block/8), 4), mean/shape.Block))
	}
	return engine.LevelCost{FanOut: fanOut, Moves: 2, ShortIOs: shortIOs, Unevenness: unevenness}
}
