package job

import (
	"emsort/internal/budget"
	"emsort/internal/engine"
)

// hugeInput is the input size from which huge pages repay their first touch.
const hugeInput = 4 << 20

// memory is a run's account of M. Buffers are cut from the front of the arena,
// and the engine gets what is left.
type memory struct {
	arena *budget.Arena
	free  budget.Region
	taken int
	// heap is what decoders or encoders keep outside the arena.
	heap int
}

func newMemory(m int64) (memory, error) {
	// What is mapped past M is touched only when M is small.
	arena, err := budget.NewArena(int(m) + smallMemory)
	if err != nil {
		return memory{}, err
	}
	return memory{arena: arena, free: arena.Region()}, nil
}

// Take sets memory aside for the rest of the run, out of the engine's share.
func (r *Run) Take(size int) budget.Region {
	part := r.mem.free.Take(size)
	r.mem.taken += len(part)
	return part
}

// TakeRing is Take for the read-ahead or write-behind of one more file.
func (r *Run) TakeRing() budget.Region { return r.Take(r.plan.Ring) }

// borrow is Take for the time of use, which must not Take for good.
func (r *Run) borrow(size int, use func(budget.Region) error) error {
	free, taken := r.mem.free, r.mem.taken
	err := use(r.Take(size))
	r.mem.free, r.mem.taken = free, taken
	return err
}

// engineMemory returns all that is left of M, for elements of up to longest bytes.
func (r *Run) engineMemory(longest int) budget.Region {
	free := r.mem.free
	size := r.plan.engineBytes(r.mem.taken, r.mem.heap, longest)
	if len(r.outgrown) > 0 { // M is more than was asked for, so use the least of it
		size = min(size, engine.LeastMemory(r.plan.Transfer, longest))
	}
	part := free.Take(size)
	r.mem.arena.Disown(free)
	return part
}

// expectBytes turns on huge pages once the input is known to be large.
func (r *Run) expectBytes(n int64) {
	if n >= hugeInput && r.plan.Memory >= smallMemory {
		r.mem.arena.UseHugePages()
	}
}
