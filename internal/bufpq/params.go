package bufpq

import (
	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

const (
	// minFanOut lets a node that is half full still have two children.
	minFanOut = 4
	// maxFanOut keeps the lists of extents of one node's children, which are on
	// the heap, within budget.Overhead.
	maxFanOut = 128
	// blockShares is how many children may share a block of write buffers. More
	// would give a wider tree, but transfers too short to keep a disk streaming.
	blockShares = 4
	// leastPages is the size from which the partly filled last page of a stream
	// is a small part of it.
	leastPages = 8
	// spotsPerPiece is how many pages are sampled for each piece that a leaf is cut
	// into, so that a leaf that is nearly in order is cut evenly too. sampleShare keeps
	// them under this fraction of it: more would cost more than uneven pieces do.
	spotsPerPiece, sampleShare = 4, 4
)

// How the queue's memory is shared.
const (
	// The mini-queue's run has runShare, which leaves the tree room to sort as much.
	// The textbook's has the paper's M/2. Its M is a third of the memory, which also
	// has to hold a leaf and the scratch to sort it, or to find a median.
	runShare, textbookRunShare = budget.Whole / 4, budget.Whole / 6
	// Of the workspace, which is the rest, boundShare is for long bounds. What is split at
	// a time goes by splitShare, which leaves more for the many write buffers. The write-behind
	// goes by behindShare, as it serves one stream, and is at most as much for many.
	boundShare, splitShare, behindShare = budget.Whole / 4, budget.Whole / 2, budget.Whole / 4
)

// params are the numbers that tell the two parameter sets apart. Sizes are in
// bytes.
type params struct {
	fanOut int
	// seeds is how many leaves the first one is cut into.
	seeds int
	// A leaf with more than leaf is split, and so is one with more than leastLeaf
	// once it is leftmost: that much can be sorted.
	leaf, leastLeaf int
	// buffer is the most that a node's buffer holds without being emptied.
	buffer int
	// refill is the most that the mini-queue takes from a leaf.
	refill int
	// insertion is the insertion buffer, if that is not a part of the workspace.
	insertion int
}

// textbookMiniQueue returns the paper's M/2.
func textbookMiniQueue(s engine.Shape) int {
	spare := budget.AlignDown(s.Memory - s.Block - s.MedianBytes(s.Kind.Longest()))
	return max(min(textbookRunShare.Of(min(s.Memory, s.Asked.M)), spare), s.Kind.Longest())
}

// textbookParams are the paper's, in its letters. The tree and the insertion buffer
// have mem bytes, and the mini-queue holds mini bytes.
func textbookParams(s engine.Shape, mem, mini int) params {
	b := s.Block
	m := min(2*mini, sortable(s, mem-b))
	return params{
		fanOut:    max(s.Root(), minFanOut),
		leaf:      m,
		leastLeaf: m,
		buffer:    m / 2,
		refill:    m / 2,
		insertion: b,
	}
}

// defaultParams make the tree as wide as its write buffers allow, and put off
// splitting a leaf until one pass can cut it into many.
func defaultParams(s engine.Shape, mem, mini int) params {
	share := max(s.Block/blockShares, budget.Align)
	buffers := writeRoom(s, mem) / share
	fanOut := max(min(buffers-writeBehind(buffers), s.Asked.M/share, maxFanOut), minFanOut)
	leastLeaf := min(sortable(s, mem), mini)
	leaf := leastLeaf * max(fanOut/8, 2)
	return params{
		fanOut:    fanOut,
		seeds:     fanOut * 3 / 4, // which leaves the root room for a split
		leaf:      leaf,
		leastLeaf: leastLeaf,
		buffer:    max(leaf, fanOut*leastPages*share),
		refill:    leastLeaf,
	}
}

// piece returns the size that a leaf is cut to by default. The rest of a
// leastLeaf is for the error of a sample.
func (p params) piece() int { return p.leastLeaf * 2 / 3 }

// rings returns the read-ahead and the write-behind in a workspace of mem bytes.
// They serve one stream each; a distribution has more buffers to write from.
func rings(s engine.Shape, mem int) (ahead, behind int) {
	return s.Depth(mem), s.Depth(behindShare.Of(mem))
}

// sortable returns how much can be sorted in a workspace, whatever the elements.
func sortable(s engine.Shape, mem int) int {
	ahead, behind := rings(s, mem)
	return min(engine.SortableIn(mem-ahead-behind), s.Asked.M)
}

// splitLoad returns how much is split at a time in a workspace.
func splitLoad(s engine.Shape, mem int) int { return s.CacheLoad(splitShare.Of(mem)) }

// writeRoom returns what a workspace has left for write buffers while short
// elements are distributed.
func writeRoom(s engine.Shape, mem int) int {
	load := splitLoad(s, mem)
	return s.AreaOf(mem) - load - budget.AlignUp(ram.SplitScratch(load))
}

// writeBehind returns the spare buffers that keep so many writers from waiting.
func writeBehind(writers int) int { return writers/16 + 1 }
