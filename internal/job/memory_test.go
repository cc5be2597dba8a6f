package job

import (
	"reflect"
	"testing"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/job/plan"
	"emsort/internal/kernel/ram"
	"emsort/internal/testkit/sorttest"
)

// Every region comes from the arena, so this bounds the data memory of any run.
func TestRegionsStayWithinM(t *testing.T) {
	o := defaults()
	o.Header = 1
	for _, memory := range []int64{32 << 10, 1 << 20, budget.SmallM - 1, budget.SmallM, 5_000_000, 64 << 20, 1 << 30} {
		for _, block := range []int64{0, plan.MinBlock, memory / 8, max(memory/37, plan.MinBlock)} {
			for _, workers := range []int{1, 1000} {
				r, err := Start(Resources{Memory: memory, Block: block, Workers: workers}, lineData(o), 0, System{})
				sorttest.Must(t, err)
				r.newSpool(ram.NewKeys(r.team))
				// The engine's region is the last, and the Ring the first.
				mem := r.Env().Mem
				used, allowed := int64(distance(r.plan.Ring, mem)+len(mem)), memory
				used += int64(r.disk.Threads-blockfile.LeastThreads) * blockfile.ThreadBytes
				if memory < budget.SmallM {
					allowed += budget.Overhead / 8
				}
				if r.Close(); used > allowed {
					t.Errorf("M = %d, B = %d: the regions take %d", memory, block, used)
				}
			}
		}
	}
}

func distance(from, to budget.Region) int {
	return int(reflect.ValueOf(to).Pointer() - reflect.ValueOf(from).Pointer())
}
