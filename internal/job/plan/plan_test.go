package plan

import (
	"testing"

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
		p, err := New(Request{Memory: c.memory, Block: c.block, Workers: 1000, InputSize: c.input})
		sorttest.Must(t, err)
		if p.Block != c.wantBlock || p.Transfer != c.wantTransfer || p.Transfer%p.Page != 0 || p.Workers > max(int(c.memory/workerShare), freeWorkers) {
			t.Errorf("%+v gives B = %d, transfers of %d, pages of %d and %d workers", c, p.Block, p.Transfer, p.Page, p.Workers)
		}
		p.Release()
	}
}
