package engine

import (
	"math"

	"emsort/internal/ram"
)

// A Plan is what an engine expects to do with an input that is not InMemory, if
// its elements are distinct and shuffled. Nothing in it allows for packing.
type Plan struct {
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

// PlanLevels adds up the levels of a distribution, given the cost of each.
func (s Shape) PlanLevels(input ram.Size, cost func(set ram.Size, depth int) LevelCost) Plan {
	// A level that fewer of the elements reach than this is not worth naming.
	const notable, negligible = 0.25, 0.01
	plan := Plan{Moves: 2, Temp: 1}
	largest := s.LargestLike(input, s.Memory-s.Depth(s.Memory))
	bytes, share, variance := float64(input.Bytes), 1.0, 0.0
	for depth := 1; share > negligible; depth++ {
		set := max(bytes, largest) // only those that are too large go on
		level := cost(Scale(input, set/float64(input.Bytes)), depth)
		if depth == 1 {
			plan.FanOut = level.FanOut
		}
		if share > notable {
			plan.Levels = depth
		}
		plan.Moves += share * level.Moves
		plan.IOs += share * float64(input.Bytes) * (level.Moves/float64(s.Block) + level.ShortIOs/set)

		bytes /= float64(level.FanOut)
		variance += level.Unevenness * level.Unevenness
		// An element is more likely to be in a large subset than in a small one.
		share = math.Erfc((math.Log(largest/bytes)-variance/2)/math.Sqrt(2*variance)) / 2
	}
	return plan
}

// LargestLike returns the bytes of the largest load of elements like those of
// an input that can be sorted in an area of mem bytes.
func (s Shape) LargestLike(input ram.Size, mem int) float64 {
	load := Scale(input, float64(mem)/float64(max(input.Bytes, 1)))
	return min(float64(mem)*float64(load.Bytes)/float64(ram.Footprint(s.Kind, load)), float64(s.M))
}

// Scale returns the size of so many times the elements.
func Scale(size ram.Size, times float64) ram.Size {
	return ram.Size{Bytes: int64(float64(size.Bytes) * times), Count: int64(math.Ceil(float64(size.Count) * times))}
}

// MeanLength returns the bytes of an average element, and at least 1.
func MeanLength(size ram.Size) int { return int(max(size.Bytes/max(size.Count, 1), 1)) }

// Affordable returns how many of fanOut subsets Splitters will make if their
// bounds have so many bytes, and share mem with their buffers.
func (s Shape) Affordable(fanOut, length, mem int) int {
	withBuffers := (s.shelfHeap() + s.BufferRoom(mem) + length) / (length + s.Block)
	return max(min(fanOut, withBuffers, (s.shelfHeap()+s.Memory/2)/length+1), minStreams)
}
