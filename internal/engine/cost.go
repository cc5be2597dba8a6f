package engine

import (
	"maps"
	"math"
	"slices"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
)

// A Cost is what an engine expects to do with an input that is not InMemory, if
// its elements are distinct and shuffled. Nothing in it allows for packing.
type Cost struct {
	FanOut, Levels int
	// Moves is the data read and written, the input and output too, and Temp the
	// most temp space, both in multiples of the input.
	Moves, Temp float64
	// IOs counts the transfers beside those of the input and the output: of whole
	// blocks, of the ends of streams, and of samples.
	IOs float64
}

// A LevelCost is what one distribution of a set takes.
type LevelCost struct {
	FanOut int
	// Moves is the data moved in temp space, in multiples of the set, up to the
	// reading of its subsets. ShortIOs are the transfers that this leaves out.
	Moves, ShortIOs float64
	// Unevenness is the standard deviation of the logarithm of a subset's size.
	Unevenness float64
}

// normalDeciles are the middles of the ten tenths of a normal distribution.
var normalDeciles = [...]float64{-1.64, -1.04, -0.67, -0.39, -0.13, 0.13, 0.39, 0.67, 1.04, 1.64}

// CostOfLevels adds up the levels of a distribution, given the cost of each.
func (s Shape) CostOfLevels(input ram.Size, cost func(set ram.Size, depth int) LevelCost) Cost {
	const (
		steps      = 50   // sizes are rounded to 1/steps of their logarithm
		notable    = 0.25 // a level that less of the input reaches is not named,
		negligible = 1e-4 // and a size that less of it has is not followed
	)
	total, n := Cost{Moves: 2, Temp: 1}, float64(input.Bytes)
	// shares says how much of the input is in sets of each size, at one depth.
	shares := map[int]float64{0: 1}
	for depth := 1; len(shares) > 0; depth++ {
		deeper, reached := map[int]float64{}, 0.0
		for _, step := range slices.Sorted(maps.Keys(shares)) {
			share, set := shares[step], Scale(input, math.Exp(float64(step)/steps))
			if share < negligible || depth > 1 && s.IsBaseCase(set) {
				continue
			}
			level := cost(set, depth)
			if depth == 1 {
				total.FanOut = level.FanOut
			}
			reached += share
			total.Moves += share * level.Moves
			total.IOs += share * n * (level.Moves/float64(s.Block) + level.ShortIOs/float64(max(set.Bytes, 1)))
			// An element is more likely to be in a large subset than in a small one.
			mean := level.Unevenness*level.Unevenness/2 - math.Log(float64(level.FanOut))
			for _, z := range normalDeciles {
				shrink := min(int(math.Round(steps*(mean+z*level.Unevenness))), -1)
				deeper[step+shrink] += share / float64(len(normalDeciles))
			}
		}
		if reached > notable {
			total.Levels = depth
		}
		shares = deeper
	}
	total.IOs = s.WithScatter(total.IOs, total.Moves)
	return total
}

// WithScatter adds to the I/Os of a sort with so many Moves. After the first
// writing and reading, data goes to temp space that was freed, which is in pieces:
// about every sixth block then takes two transfers, unless it is a single page.
func (s Shape) WithScatter(ios, moves float64) float64 {
	if s.Block == budget.Align || moves <= 4 {
		return ios
	}
	return ios * (1 + (moves-4)/(moves-2)/6)
}

// SampledEvenness returns the FanOut and Unevenness of a level that wants fanOut
// subsets, and has a random sample of so many elements to go by. Splitters makes fewer
// if bounds of that length, and the subsets' buffers, do not fit in mem.
func (s Shape) SampledEvenness(fanOut, length, mem int, sampled float64) (int, float64) {
	withBuffers := (s.boundHeap() + s.BufferRoom(mem) + length) / (length + s.Block)
	fanOut = max(min(fanOut, withBuffers, (s.boundHeap()+BoundsShare.Of(s.Memory))/length+1), MinFanOut)
	fanOut = max(min(fanOut, int(sampled)+1), 2)
	return fanOut, math.Sqrt(min(float64(fanOut-1)/(sampled+1), 0.8))
}

// SelectMoves returns the data that Select moves, in multiples of a set whose
// pages each hold elements that are alike, or else shuffled ones.
func (s Shape) SelectMoves(set ram.Size, alike bool) float64 {
	if s.IsBaseCase(set) {
		return 1
	}
	mean := MeanLength(set)
	spots := float64(selectionSpots(set, max(ram.Grain, mean), Half.Of(s.Memory-depthShare.Of(s.Memory))))
	kept := 2 * selectionMargin(spots*float64(max(ram.Grain/mean, 1)), spots)
	if alike { // then a spot is as good as one element, and the margin often fails
		kept = min(2.4/math.Sqrt(spots), 0.46)
	}
	sample := spots * float64(max(ram.Grain, mean)) / float64(set.Bytes)
	return sample + 1 + kept*(1+s.SelectMoves(Scale(set, kept), alike))
}
