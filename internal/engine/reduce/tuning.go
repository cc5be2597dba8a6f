package reduce

import (
	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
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

	// The filter has 1/filterShare of the memory. Under leastFilter it would hold
	// too few values to matter, and over mostFilter it would be no faster than
	// the sort, for every look-up would miss the cache.
	filterShare = 4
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
	return max(budget.AlignDown(min(e.Workers*workerStep, len(e.Mem)/32)), ram.Grain)
}
