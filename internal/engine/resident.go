package engine

import (
	"math"

	"emsort/internal/budget"
	"emsort/internal/storage/temp"
)

const (
	// leastWorkspace holds the buffers of a few hundred subsets.
	leastWorkspace = 64 << 20
	// workspaceSquare times the input and a block is the square of a workspace in
	// which one level makes subsets of a small part of it.
	workspaceSquare = 16
	// residentBlock is small, since each subset leaves half of one unused.
	residentBlock = 256 << 10
)

// Resident returns an Env for an input that is large and fits in memory with room
// to spare, or else nil. It works in a small part of e's memory, and its temp
// space is the rest, for as long as that lasts.
//
// Keys and short records are sorted faster by a level of distribution than in one
// load: they are split while they arrive, and the scratch is that of a subset.
// Lines gain nothing by it.
func (e *Env) Resident(in Input) *Env {
	most := e.Shape
	if e.Supply != nil {
		most = e.Supply.Most()
	}
	block := min(e.Block, max(residentBlock, e.Store.Page()))
	if e.Textbook || in.Sample == nil || in.Loaded > 0 || in.Size.Bytes < leastWorkspace || most.Kind.Longest() > block {
		return nil
	}
	workspace := budget.AlignUp(max(int(math.Sqrt(workspaceSquare*float64(in.Size.Bytes)*float64(block))), leastWorkspace))
	// Half as much again allows for an estimate, and for the ends of the subsets.
	if int64(workspace)+in.Size.Bytes*3/2 > int64(most.Memory) {
		return nil
	}
	if e.Grow(workspace); e.Memory < workspace {
		return nil
	}
	small, _ := e.Without(e.Memory - workspace)
	store, given := *e.Store, workspace
	store.Memory = temp.NewMemory(func() budget.Region {
		e.Grow(given + 1)
		step := e.Mem[given:]
		given = e.Memory
		return step
	})
	small.Store, small.Supply, small.Block, store.Block = &store, nil, block, block
	return small
}
