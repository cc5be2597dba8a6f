package mergesort

import (
	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// How the memory of a merge is shared.
const (
	// easyShare for the runs leaves enough read-ahead for full speed.
	easyShare = budget.Whole * 7 / 8
	// aheadShare of what the runs leave reads ahead, and the rest makes rounds longer.
	aheadShare = budget.Whole * 2 / 3
	// Inputs count on windowsShare, since some memory may yet go to other uses. What is
	// merged from them takes up to resultShare.
	windowsShare, resultShare = budget.Whole / 2, budget.Whole / 3
)

// leastStep returns the least bytes that a round should take from each run.
// Under a quarter of a Grain, finding its end costs more than merging it.
func leastStep(s engine.Shape) int { return max(ram.Grain/4, s.Block/32) }

// perRun returns the least bytes that a merge needs for a run: a block, and a
// window for its longest element. Rounds need a step more, and two of scratch.
func perRun(s engine.Shape, longest int) int {
	if s.Textbook {
		return s.Block + longest
	}
	return s.Block + longest + 3*leastStep(s)
}

// runsRoom returns the part of mem that the runs of a merge can have, beside
// some read-ahead and a buffer for the result.
func runsRoom(s engine.Shape, mem int) int { return s.BufferRoom(mem) - ram.Grain }

// widest returns the most runs in a merge, however much memory there is.
func widest(s engine.Shape) int { return min(s.Asked.M/s.Block-2, engine.MaxFanOut) }

// fanIn returns the most runs with elements of up to longest bytes that can be
// merged in mem bytes.
func fanIn(s engine.Shape, mem, longest int) int {
	return max(min(runsRoom(s, mem)/perRun(s, longest), widest(s)), 2)
}

// easyRoom is the part of mem that runs have at full speed.
func easyRoom(s engine.Shape, mem int) int { return easyShare.Of(mem - s.Depth(s.Memory)) }

// readBytes returns the part of mem that holds the blocks of so many runs, which
// need so many bytes in all.
func readBytes(s engine.Shape, mem, runs, need int) int {
	spare := aheadShare.Of(mem-need-ram.Grain) / s.Block
	return (runs + min(max(spare, 0), runs+s.Depth(mem)/s.Block)) * s.Block
}

// runBytes returns the most bytes of the next run, after so many were formed. A
// load sorts fastest with half of the memory as scratch; runs are longer only if
// that would make too many.
func runBytes(s engine.Shape, size ram.Size, formed int) int {
	area := s.Area()
	if s.Textbook {
		return engine.Half.Of(area)
	}
	easy := max(min(easyRoom(s, s.Memory)/perRun(s, max(engine.MeanLength(size), ram.Grain)), widest(s)), 1)
	if formed >= easy || size.Bytes == 0 && formed >= easy/2 {
		return area
	}
	return int(min(max(int64(engine.Half.Of(area)), size.Bytes/int64(easy)+ram.Grain), int64(area)))
}

// canKeep reports whether the last load can be sorted into the end of its area,
// and stay there beside a merge of so many runs, which need so many bytes.
func canKeep(s engine.Shape, load ram.Size, runs, need int) bool {
	left := s.Memory - int(load.Bytes) - ram.Grain
	return !s.Textbook && s.CanSort(load, left-s.Depth(s.Memory)) && runs < widest(s) && need <= easyRoom(s, left)
}
