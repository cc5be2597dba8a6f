package cluster

import (
	"testing"

	"emsort/internal/budget"
	"emsort/internal/job"
)

func TestATaskFitsItselfToWhatItIsGiven(t *testing.T) {
	const m = 512 << 20
	for _, percent := range []int64{150, 100, 99, 90, 10} {
		for _, block := range []int64{0, 1 << 20, m / 8} {
			limits := budget.Limits{Machine: 1 << 40, Ulimit: 1 << 40, Cgroup: (m + budget.Overhead) * percent / 100}
			got := fitted(job.Resources{Memory: m, Block: block}, limits)
			if limits.Check(got.Memory) != nil || got.Validate() != nil || got.Memory < min(m, limits.Most()-1<<20) || (got.Block == 0) != (block == 0) {
				t.Errorf("with %d%% and blocks of %d, it takes %+v", percent, block, got)
			}
		}
	}
}
