package job

import (
	"testing"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
	"emsort/internal/testkit/sorttest"
)

func TestPlans(t *testing.T) {
	const mib = 1 << 20
	for _, c := range []struct {
		memory, block, input int64
		wantBlock            int64
		wantTransfer         int
	}{
		{memory: 64 * mib, input: 1 << 30, wantBlock: mib, wantTransfer: mib},
		{memory: 64 * mib, input: 2 << 30, wantBlock: mib / 2, wantTransfer: mib / 2}, // to save a pass
		{memory: 64 * mib, input: 1 << 50, wantBlock: mib, wantTransfer: mib},         // none can be saved
		{memory: 32 << 10, input: -1, wantBlock: MinBlock, wantTransfer: MinBlock},
		{memory: 8 * mib, block: mib + 1, wantBlock: mib, wantTransfer: mib / 4},
	} {
		p, err := NewPlan(Resources{Memory: c.memory, Block: c.block, Workers: 1000}, c.input)
		sorttest.Must(t, err)
		if p.Block != c.wantBlock || p.Transfer != c.wantTransfer || p.Transfer%p.Page != 0 || p.Workers > max(int(c.memory/workerShare), freeWorkers) {
			t.Errorf("%+v gives %+v", c, p)
		}
	}
}

// Every region comes from the arena, so this bounds the data memory of any run.
func TestRegionsStayWithinM(t *testing.T) {
	o := defaults()
	o.Header = 1
	for _, memory := range []int64{32 << 10, 1 << 20, smallMemory - 1, smallMemory, 5_000_000, 64 << 20, 1 << 30} {
		for _, block := range []int64{0, MinBlock, memory / 8, max(memory/37, MinBlock)} {
			for _, workers := range []int{1, 1000} {
				plan, err := NewPlan(Resources{Memory: memory, Block: block, Workers: workers}, 0)
				sorttest.Must(t, err)
				r, err := Start(plan, lineData(o), System{})
				sorttest.Must(t, err)
				r.newSpool(ram.NewKeys(r.team))
				used, allowed := int64(len(r.Env().Mem)+r.mem.taken), memory
				used += int64(r.disk.Threads-blockfile.LeastThreads) * blockfile.ThreadBytes
				if memory < smallMemory {
					allowed += budget.Overhead / 8
				}
				if r.Close(); used > allowed {
					t.Errorf("M = %d, B = %d: the regions take %d", memory, block, used)
				}
			}
		}
	}
}
