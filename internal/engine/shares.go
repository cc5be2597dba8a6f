package engine

import "emsort/internal/budget"

// How an engine shares out the memory that it has at the time.
const (
	// Half is for elements, beside as much again to sort them in. It is the paper's M.
	Half = budget.Whole / 2
	// BoundsShare is the most for long splitters, which leaves room to find them in.
	BoundsShare = budget.Whole / 2
	// LoadShare bounds a load that is split, whose area the subsets' buffers do without.
	LoadShare = budget.Whole / 16
	// depthShare is the read-ahead, and as much the write-behind.
	depthShare = budget.Whole / 8
	// Streams that have a buffer each need only sharedDepth of that, as their own are in
	// flight in turn. A median split has medianDepth, and keeps the rest to sort in.
	sharedDepth, medianDepth = budget.Whole / 2, budget.Whole / 4
	// loadedScratch is left beside an Input.Loaded, to sort it in a handful of pieces.
	loadedScratch = budget.Whole / 16
	// severalShare is the most for subsets that are sorted at once. The rest reads ahead.
	severalShare = budget.Whole * 3 / 4
	// splitShare of an area is the load, whose scratch is a quarter larger.
	splitShare = budget.Whole * 4 / 9

	// The heap has up to listShare for lists of extents, and shortBoundsShare for splitters.
	listShare, shortBoundsShare = budget.Whole / 8, budget.Whole / 32
)
