package process

import (
	"emsort/internal/budget"
	"emsort/internal/inherit"
	"emsort/internal/job"
	"emsort/internal/job/plan"
)

// raisedBuffer is what an -S that is too small becomes, so that it still takes
// lines of 64 KiB.
const raisedBuffer = 1 << 20

// Wishes are the resources as a command line gives them. Zero is the default
// for Memory, Block and Workers, and nil for TempDirs.
type Wishes struct {
	job.Resources

	bufferSize    int64
	hasBufferSize bool
}

// ParseSize reads an -M or a -B. It never returns 0, which would mean the default.
// 1 is refused later, with the least size that will do.
func ParseSize(s string) (int64, error) {
	size, err := budget.ParseSize(s)
	return max(size, 1), err
}

// SetBufferSize takes the value of an -S. As in GNU sort, the largest counts.
// Memory overrides it.
func (w *Wishes) SetBufferSize(text string) error {
	size, err := budget.ParseBufferSize(text, budget.OwnLimits().Machine)
	w.bufferSize, w.hasBufferSize = max(w.bufferSize, size), true
	return err
}

// Given returns the resources with -S turned into M, and no default filled in.
func (w *Wishes) Given() job.Resources {
	res := w.Resources
	if res.Memory != 0 || !w.hasBufferSize {
		return res
	}
	least := plan.LeastMemory(res.Block)
	res.Memory = w.bufferSize
	if res.Memory < least {
		res.Memory = max(least, raisedBuffer)
	}
	return res
}

// Resolve fills in the defaults for this machine, and checks that M can be had.
func (w *Wishes) Resolve() (job.Resources, error) {
	res, err := w.resolve(budget.SystemLimits())
	res.Workers = inherit.Threads().Workers(res.Workers)
	return res, err
}

func (w *Wishes) resolve(limits budget.Limits) (job.Resources, error) {
	res := w.Given()
	switch {
	case res.Memory == 0:
		res.Memory = limits.Default()
		if !res.Textbook { // whose counts should repeat
			res.Free = budget.FreeNow
		}
	case w.Memory == 0: // to GNU sort, -S is only an upper limit
		res.Memory = min(res.Memory, limits.Most())
	}
	if len(res.TempDirs) == 0 {
		res.TempDirs = []string{job.DefaultTempDir()}
	}
	if err := res.Validate(); err != nil {
		return res, err
	}
	return res, limits.Check(res.Memory)
}
