package distsort

import (
	"math"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

const (
	// spread is how many subsets the default makes for each that it needs.
	spread = 2
	// precision is how many elements the default keeps of a load for each
	// subset, whose size is then right to within 1/precision.
	precision = 16
	// leastStride keeps the default's sample a small part of the temp space when
	// a load has too few elements for that precision.
	leastStride = 24
	// mostArea for the textbook's second pass leaves the rest to the subsets' buffers.
	mostArea = budget.Whole * 3 / 8
)

// params are the numbers that tell the two parameter sets apart.
type params struct {
	fanOut int
	// area is where the second pass sorts a load, or cuts one that is sorted.
	area int
	// buffers is the rest of the memory, but for read-ahead: the subsets have it
	// for their buffers and their bounds.
	buffers int
}

// newParams plans a level for a set whose elements have up to longest bytes.
func newParams(s engine.Shape, size ram.Size, longest int) params {
	if s.Textbook {
		return textbookParams(s, longest)
	}
	return defaultParams(s, size, longest)
}

func textbookParams(s engine.Shape, longest int) params {
	// A load of M/2 and its scratch, or else of one element.
	area := budget.AlignUp(max(s.HalfM(s.Memory), longest)*2 + 2*ram.Grain)
	area = min(area, max(budget.AlignDown(mostArea.Of(s.Memory)), budget.AlignUp(2*longest+2*ram.Grain)))
	buffers := s.Area() - area
	return params{fanOut: min(s.Splitters()+1, s.Streams(buffers)), area: area, buffers: buffers}
}

func defaultParams(s engine.Shape, size ram.Size, longest int) params {
	area := budget.AlignUp(max(s.CacheLoad(s.Memory), longest))
	buffers := s.Area() - area
	fanOut := min(math.Ceil(s.Loads(size))*spread, float64(s.Streams(buffers)))
	return params{fanOut: max(int(fanOut), engine.MinFanOut), area: area, buffers: buffers}
}

// stride returns g for a load of count elements.
func stride(s engine.Shape, count int) int {
	if s.Textbook {
		return max(s.Root()/4, 1)
	}
	return max(count/(precision*s.Streams(s.Memory)), leastStride)
}
