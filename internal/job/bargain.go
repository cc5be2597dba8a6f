package job

import (
	"time"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/job/plan"
)

// Under a hypervisor that takes back the pages which its guest has freed, fresh memory
// can be several times slower than the disk. A run that was given no M then stops
// growing, and spills.
const (
	// slowMemory is the time for a MiB under which the disk is not even tried. It is
	// several times what a machine takes that has its memory.
	slowMemory = time.Millisecond
	// spillCost is how many writes of a byte a spill counts as: the write, the read
	// and a margin.
	spillCost = 3
	// spillRoom times the input must be at hand in temp space, so that the output has
	// room beside it.
	spillRoom = 2
	// trialBytes is written to time the disk.
	trialBytes = 8 << 20
)

// A bargain tells whether an input is sorted sooner with more memory or with temp space.
type bargain struct {
	run   *Run
	input int64 // its size, or 0 if it is not to spill for speed
	// diskTime is that of a MiB, once tried. It is 0 for a disk that is no way out.
	diskTime time.Duration
	tried    bool
}

func (r *Run) newBargain(in engine.Input) *bargain {
	if r.sys.PageTime == nil || r.reduction().Any() { // whose results may be few
		return &bargain{}
	}
	return &bargain{run: r, input: in.Size.Bytes}
}

// takes reports whether the memory that an engine holds should grow by a fresh step.
func (b *bargain) takes(held, step budget.Region) bool {
	rest := b.input - int64(len(held))
	if rest <= 0 || len(held) < plan.ToSpill(b.input) {
		return true
	}
	memoryTime := b.run.sys.PageTime(step)
	if memoryTime < slowMemory {
		return true
	}
	if !b.tried {
		b.diskTime, b.tried = b.run.disk.WriteTime(b.run.res.TempDirs[0], held[:trialBytes], spillRoom*b.input), true
	}
	return b.diskTime == 0 || memoryTime.Seconds()*float64(rest) < spillCost*b.diskTime.Seconds()*float64(b.input)
}
