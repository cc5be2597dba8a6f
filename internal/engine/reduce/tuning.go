package reduce

import (
	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// How the engine's memory is shared.
const (
	// Promised is the part of M up to which results need no temp space.
	Promised = budget.Whole / 2
	// The first load lies between these parts of M.
	leastFirstLoad, mostFirstLoad = budget.Whole * 9 / 16, budget.Whole * 5 / 8
	// absorbing stays free, to sort a useful piece of the load in.
	absorbing = budget.Whole / 8
	// pieceShare of what is free is sorted at nearly full speed in the rest.
	pieceShare = budget.Whole * 2 / 3
	// onePiece of what the results leave can be absorbed at once.
	onePiece = budget.Whole * 3 / 8
	// The filter has filterShare, until the results are more than crowded of the rest.
	filterShare, crowded = budget.Whole / 4, budget.Whole * 2 / 3
	// stepShare bounds one read, and bitmapShare tells a cut-off's values apart.
	stepShare, bitmapShare = budget.Whole / 32, budget.Whole / 32
	// Saved counts are two streams. Their elements have elemsShare of the buffers, so
	// that each has one if there are two.
	elemsShare = budget.Whole / 2
)

const (
	// workerStep is how much each worker gets of one read: what its L2 cache holds
	// beside the hot part of the filter.
	workerStep = 256 << 10

	// shareBytes is the least that is worth waking a worker for.
	shareBytes = 16 << 10

	// mostCounts is the most counts that are passed on at a time. They are on the
	// heap, where budget.Overhead covers them.
	mostCounts = 128 << 10

	// Under leastFilter the filter would hold too few values to matter, and over
	// mostFilter it would be no faster than the sort, for every look-up would miss
	// the cache.
	leastFilter = 256 << 10
	mostFilter  = 64 << 20

	// filterFrom is how much is read before the filter starts. A smaller input is
	// sorted sooner than a table is cleared.
	filterFrom = 256 << 10

	// filterTrial is how many look-ups the filter is judged by.
	filterTrial = 32 << 10

	// Under this part of its fair hits, a filter costs more than it saves. A bare
	// key is sorted about as fast as it is looked up.
	worthwhileHits    = 0.25
	worthwhileKeyHits = 0.9

	// longestFiltered is the longest element that the filter takes. Few longer
	// ones would fit, and sorting those costs little more than hashing them.
	longestFiltered = 2048

	// sampleFactor times the root of a load's count is the size of its sample. If
	// a tenth of the load is copies, about 100 pairs of them are in that.
	sampleFactor = 32

	// mostMarks is how many candidates for a cut-off a cutOff keeps, so it passes
	// on a few per cent more than it has to. longestMark bounds their heap.
	mostMarks   = 32
	longestMark = 16 << 10

	// sidePages is the size of a transfer beside the engine's, in pages.
	sidePages = 4
)

// stepBytes returns how much is read and thinned at a time.
func stepBytes(e *engine.Env) int {
	return max(budget.AlignDown(min(e.Workers*workerStep, stepShare.Of(e.Memory))), ram.Grain)
}

// FilterBytes returns the size of the hash filter for so much memory, or 0.
func FilterBytes(memory int) int {
	if size := budget.AlignDown(min(filterShare.Of(memory), mostFilter)); size >= leastFilter {
		return size
	}
	return 0
}
