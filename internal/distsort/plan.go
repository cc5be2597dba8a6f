package distsort

import (
	"math"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/ram"
)

const (
	// spread is how many subsets the default makes for each that it needs.
	spread = 2
	// precision is how many elements the default keeps of a load for each
	// subset, whose size is then right to within 1/precision.
	precision = 16
)

// paperM is the paper's M: half of the memory.
func paperM(s engine.Shape) int { return min(s.Memory, s.M) / 2 }

// passBytes is the memory that the second pass needs beside the subsets'
// buffers: read-ahead, and room to sort a load or to cut one that is sorted.
func passBytes(s engine.Shape) int {
	if s.Textbook {
		return s.Depth(s.Memory) + budget.AlignUp(s.Memory/2)
	}
	return s.Depth(s.Memory) + budget.AlignUp(s.CacheLoad(s.Memory))
}

func widest(s engine.Shape) int { return s.Streams(s.Memory - passBytes(s)) }

func fanOut(s engine.Shape, size ram.Size) int {
	if s.Textbook {
		return min(s.Splitters()+1, widest(s))
	}
	return max(int(min(math.Ceil(s.Loads(size))*spread, float64(widest(s)))), 3)
}

// stride returns g for a load of count elements. It is at most count, so that
// every load adds to the sample.
func stride(s engine.Shape, count int) int {
	g := s.Root() / 4
	if !s.Textbook {
		// At least the fan-out, so that a selection for each splitter is still
		// linear in all.
		g = max(count/(precision*widest(s)), widest(s))
	}
	return max(min(g, count/4), 1)
}

// Plan says what Sort expects to do.
func Plan(s engine.Shape, size ram.Size) engine.Plan {
	p := engine.Plan{FanOut: fanOut(s, size), Temp: 1}
	p.Levels = s.Levels(size, p.FanOut)
	perLevel := 4.0
	if s.Textbook {
		// The sample is written once, and read once for each splitter.
		sample := 1 / float64(stride(s, paperM(s)/ram.KeyBytes))
		perLevel, p.Temp = 3+sample*float64(p.FanOut), 1+sample
	}
	p.Moves = 2 + perLevel*float64(p.Levels)
	return p
}
