package job

import (
	"time"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/job/plan"
	"emsort/internal/kernel/ram"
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

// A supply is an engine.Supply. It tells whether an input is sorted sooner with more
// memory or with temp space.
type supply struct {
	run   *Run
	kind  ram.Kind
	most  engine.Shape
	input int64 // its size, or 0 if unknown
	// diskTime is that of a MiB, once tried. It is 0 for a disk that is no way out.
	diskTime time.Duration
	tried    bool
}

func (s *supply) Most() engine.Shape { return s.most }

func (s *supply) Grow(e *engine.Env, bytes int) {
	s.run.plan.Grow(s.kind, bytes, s.takes)
	grown := s.run.envFor(s.kind)
	e.Shape, e.Mem, e.Store.Block = grown.Shape, grown.Mem, grown.Block
}

// takes reports whether the memory that an engine holds should grow by a fresh step.
func (s *supply) takes(held, step budget.Region) bool {
	r, rest := s.run, s.input-int64(len(held))
	// The results of a reduction may be few.
	if r.sys.PageTime == nil || r.reduction().Any() || rest <= 0 || len(held) < plan.ToSpill(s.input) {
		return true
	}
	memoryTime := r.sys.PageTime(step)
	if memoryTime < slowMemory {
		return true
	}
	if !s.tried {
		s.diskTime, s.tried = r.disk.WriteTime(r.res.TempDirs[0], held[:trialBytes], spillRoom*s.input), true
	}
	return s.diskTime == 0 || memoryTime.Seconds()*float64(rest) < spillCost*s.diskTime.Seconds()*float64(s.input)
}
