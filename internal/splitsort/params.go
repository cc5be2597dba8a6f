package splitsort

import (
	"math"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

const (
	// spread is how many subsets the default makes for each that it needs. The
	// extra ones absorb the sample's error, sort in cache, and pack tighter.
	spread = 4
	// cheapFanOut subsets cost little more than a few. It is the most for an input
	// of unknown size. However large M is, they are worth making until each has
	// cachedSubset bytes, and is sorted in the last level of cache.
	cheapFanOut, cachedSubset = 256, 4 << 20
	// spotsPerSubset is how many places are sampled for each subset. If the
	// elements of a place are alike, a subset is off by about 1/√spotsPerSubset.
	spotsPerSubset = 6
	// sampleShare keeps that sample under this fraction of the input. One that
	// would have too few elements may grow to leanSampleShare.
	sampleShare, leanSampleShare = 128, 8
)

// How a level's memory is shared while it looks for splitters.
const (
	// A sample is sorted in sampleArea, and read through sampleScratch at the other end.
	sampleArea, sampleScratch = budget.Whole * 2 / 3, budget.Whole / 4
	// firstShare is a first load that stands for a sample. It is small enough to be
	// distributed in one step.
	firstShare = budget.Whole / 8
)

// params are the numbers that tell the two parameter sets apart.
type params struct {
	load      int   // the bytes distributed at a time
	splitArea int   // and the memory that this takes
	streams   int   // the most subsets that can have a buffer
	fanOut    int   // the subsets to start with
	s         int   // a subset is split when it has 2N/s of the N bytes,
	lazy      int64 // unless it has fewer bytes than this
}

// newParams plans a level in mem bytes, for elements of up to longest bytes. A
// size of zero is unknown.
func newParams(shape engine.Shape, mem, longest int, size ram.Size) params {
	if shape.Textbook {
		return textbookParams(shape, mem, longest)
	}
	return defaultParams(shape, mem, longest, size)
}

func textbookParams(shape engine.Shape, mem, longest int) params {
	load := shape.HalfM(mem)
	splitArea := engine.SplitAreaBytes(load, longest)
	streams := shape.Streams(mem - splitArea)
	return params{load: load, splitArea: splitArea, streams: streams, fanOut: 1, s: min(shape.Splitters(), streams-1)}
}

func defaultParams(shape engine.Shape, mem, longest int, size ram.Size) params {
	// A load stays in cache, unless each subset's part would not fill a frame.
	load := max(shape.CacheLoad(mem), min(shape.Streams(mem)*ram.Grain, engine.LoadShare.Of(mem)))
	splitArea := engine.SplitAreaBytes(load, longest)
	streams := shape.Streams(mem - splitArea)
	// A median split costs more than a level does, so it waits until a subset
	// is too large for one more level to finish it.
	lazy := int64(streams) * int64(shape.PaperM(mem))

	// Each online split takes half of a subset of that size, and a buffer.
	splits, wanted := min(shape.Splitters(), streams/4), cheapFanOut
	if size.Bytes > 0 {
		splits = int(min(int64(splits), max(2*size.Bytes/lazy-1, 0)))
		wanted = int(min(math.Ceil(shape.Loads(size))*spread, engine.MaxFanOut))
		wanted = max(wanted, int(min(size.Bytes/cachedSubset, cheapFanOut)))
	}
	fanOut := max(min(wanted, streams-splits), engine.MinFanOut)
	return params{load: load, splitArea: splitArea, streams: streams, fanOut: fanOut, s: shape.Splitters(), lazy: lazy}
}

// elemsPerSubset returns how many elements of a set to sample for each of fanOut
// subsets, so that fewer than one in 10,000 is too large to sort in memory.
func elemsPerSubset(shape engine.Shape, size ram.Size, fanOut int) int {
	const (
		deviations = 4
		skew       = 10 // more are needed than the normal distribution says
		leastSlack = 0.25
	)
	mean := float64(max(size.Bytes, 1)) / float64(fanOut)
	slack := shape.LargestLike(size, shape.Area())/mean - 1
	if slack <= 0 { // there will be another level, whatever the sample
		return 2 * skew
	}
	return int(math.Pow(deviations/max(slack, leastSlack), 2)) + skew
}

// spots returns how many places of a set to sample for fanOut subsets.
func spots(shape engine.Shape, size ram.Size, fanOut int) int {
	mean := engine.MeanLength(size)
	spot := max(ram.Grain, mean) // the bytes that a place yields
	all := size.Bytes / int64(spot)
	ifAlike := min(int64(fanOut*spotsPerSubset), all/sampleShare)
	ifAlike = max(ifAlike, min(int64(fanOut), all/leanSampleShare)) // else some subsets cannot have a bound
	ifShuffled := min(int64(fanOut*elemsPerSubset(shape, size, fanOut))*int64(mean)/int64(spot), all/leanSampleShare)
	return int(max(ifAlike, ifShuffled, 4))
}
