package process

import (
	"os"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/job"
)

const (
	// smallInput is sorted before more threads have repaid their start.
	smallInput = 4 << 20
	// smallMemory holds a smallInput, be it all newlines or one line.
	smallMemory = 64 << 20
	// tinyInput takes little more memory than the program, so any cgroup will do.
	tinyInput = 256 << 10
)

// ResolveSmall is Resolve for inputs that look so small that setting up would be much
// of the work. They get one worker and the page cache, and should get a SmallSystem.
// For other inputs it is just Resolve. A wrong guess only costs time.
func (w *Wishes) ResolveSmall(inputs []string) (res job.Resources, small bool, err error) {
	switch size := foresee(inputs); {
	case size == blockfile.UnknownSize:
		res, err = w.Resolve()
		return res, false, err
	case size <= tinyInput:
		res, err = w.resolve(budget.OwnLimits())
	default:
		res, err = w.resolve(budget.SystemLimits())
	}
	res.Memory, res.Free, res.Workers, res.Direct = min(res.Memory, smallMemory), nil, 1, blockfile.DirectOff
	return res, true, err
}

// foresee returns the bytes of the inputs, or UnknownSize if they may not be small.
func foresee(inputs []string) (total int64) {
	for _, path := range job.Paths(inputs, os.Stdin) {
		size := path.Foresee()
		if total += size; size == blockfile.UnknownSize || total > smallInput {
			return blockfile.UnknownSize
		}
	}
	return total
}
