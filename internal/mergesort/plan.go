package mergesort

import (
	"math"

	"emsort/internal/engine"
	"emsort/internal/ram"
)

// perRun returns the least bytes that a merge needs for each run: a block, and
// a window of unpacked elements.
func perRun(s engine.Shape) int { return s.Block + max(s.Kind.Longest(), s.Block/8) }

// fanIn returns the most runs that can be merged in mem bytes, beside the
// buffer for the result and some read-ahead.
func fanIn(s engine.Shape, mem int) int {
	return max(min((mem-s.Depth(mem)/2)/perRun(s)-1, s.M/s.Block-2, engine.MaxFanOut), 2)
}

// easyFanIn is the most runs that leave enough read-ahead for full speed.
func easyFanIn(s engine.Shape, mem int) int {
	return min((mem-s.Depth(s.Memory))/perRun(s)*7/8, fanIn(s, mem))
}

// readBytes returns the part of mem that holds the blocks of so many runs.
func readBytes(s engine.Shape, mem, runs int) int {
	spare := (mem - (runs+2)*perRun(s)) * 2 / 3 / s.Block
	return (runs + min(max(spare, 0), runs+s.Depth(mem)/s.Block)) * s.Block
}

// runBytes returns the size of the next run. A load sorts fastest with half of
// the memory as scratch; runs are longer only if that would make too many.
func runBytes(s engine.Shape, size ram.Size, formed int) int {
	area := s.Memory - s.Depth(s.Memory)
	easy := max(easyFanIn(s, s.Memory), 1)
	if s.Textbook {
		return area / 2 // the paper's M
	}
	if formed >= easy || size.Bytes == 0 && formed >= easy/2 {
		return area
	}
	return int(min(max(int64(area/2), size.Bytes/int64(easy)+int64(s.Kind.Longest())), int64(area)))
}

// Plan says what Sort expects to do.
func Plan(s engine.Shape, size ram.Size) engine.Plan {
	area := float64(s.Memory - s.Depth(s.Memory))
	runs := math.Ceil(max(
		float64(size.Bytes)/float64(min(runBytes(s, size, 0), s.M)),
		float64(ram.Footprint(s.Kind, size))/area))
	last, inner := fanIn(s, s.Memory), fanIn(s, int(area))
	p := engine.Plan{FanOut: int(min(runs, float64(last))), Levels: 1, Temp: 1}
	for ; runs > float64(last); runs = math.Ceil(runs / float64(inner)) {
		p.Levels++
	}
	p.Moves = 2 + 2*float64(p.Levels)
	return p
}
