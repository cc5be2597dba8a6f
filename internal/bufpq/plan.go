package bufpq

import (
	"math"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/ram"
)

const (
	// minFanOut lets a node that is half full still have two children.
	minFanOut = 4
	// maxFanOut keeps a child's part of a load large: each part adds an extent
	// to the child's list.
	maxFanOut = 128
)

// params are the numbers that tell the two parameter sets apart. Sizes are in
// bytes.
type params struct {
	fanOut int
	leaf   int // the largest leaf: the paper's M
	buffer int // a buffer with more is emptied
	load   int // how much of a buffer is distributed at a time
	refill int // how much the mini-queue takes from a leaf
	late   int // how much can be pushed to the mini-queue
	ring   int // the bytes of read-ahead, and of write-behind
}

// newParams plans a queue. One that only sorts takes no single pushes.
func newParams(s engine.Shape, interleaved bool) (p params) {
	most := min(s.Memory, s.M)
	mem := s.Memory
	if interleaved {
		p.late, p.refill = most/8, most/4
	}
	if s.Textbook {
		// The paper's M is a third of the memory.
		p.refill = max(most/6&^7, s.Kind.Longest())
		mem -= s.Block
	}
	mem -= budget.AlignUp(p.late) + budget.AlignUp(p.refill)
	p.ring = s.Depth(mem)
	mem -= 2 * p.ring
	p.load = engine.LargestLoad(mem)
	// Whatever its elements, a leaf can be sorted in what is left.
	p.leaf = min((mem-s.Kind.Longest())/2, most)
	if s.Textbook {
		p.fanOut, p.leaf = s.Root(), min(p.leaf, 2*p.refill)
		p.refill, p.buffer = max(p.leaf/2, s.Kind.Longest()), p.leaf/2
		p.load = min(p.load, p.leaf)
	} else {
		p.fanOut, p.buffer = min(s.M/s.Block, maxFanOut), p.load*3/4
		if interleaved {
			p.leaf = min(p.leaf, p.refill)
		}
	}
	p.fanOut = max(p.fanOut, minFanOut)
	return p
}

// Plan says what Sort expects to do.
func Plan(s engine.Shape, size ram.Size) engine.Plan {
	p := newParams(s, false)
	// Leaves and nodes are about 70% full.
	leaves := float64(size.Bytes) / (0.7 * float64(p.leaf))
	levels := 1 + max(int(math.Ceil(math.Log(leaves/float64(p.fanOut))/math.Log(0.7*float64(p.fanOut)))), 0)
	// Each level is written and read, and leaf splits move everything 1.5 times.
	moves := 2 + 2*float64(levels) + 3
	if s.Textbook {
		moves += 4 // the root's buffer, and the halves of leaves that go to a sibling
	}
	return engine.Plan{FanOut: min(p.fanOut, int(leaves)+1), Levels: levels, Moves: moves, Temp: 1}
}
