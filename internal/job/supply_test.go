package job

import (
	"testing"
	"time"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/stats"
	"emsort/internal/testkit/sorttest"
)

func TestARunSpillsIfMemoryIsSlowerThanItsDisk(t *testing.T) {
	sorttest.SkipIfShort(t)
	t.Parallel()
	w := keyWorkload("sorted", 100<<20/8)
	for _, c := range []struct {
		algo     Algo
		pageTime time.Duration
		temp     string
		spills   bool
	}{
		{Split, time.Hour, "tmp", true},
		{Merge, time.Hour, "tmp", true},
		{Split, time.Hour, "none", false},
		{Split, slowMemory - 1, "tmp", false},
	} {
		b := newBench(t, w, c.algo, 512<<20)
		b.spec.Block, b.spec.Direct, b.spec.TempDirs = 0, blockfile.DirectAuto, []string{b.path(c.temp)}
		b.spec.Free = func() budget.Free { return budget.Free{Bytes: 4 << 30, Spare: 2 << 30} }
		b.sys.FS, b.sys.PageTime = blockfile.System{}, func(budget.Region) time.Duration { return c.pageTime }
		skipUnlessTimed(t, b.path("tmp"))
		if got := b.sort(); got.TempPeakBytes > 0 != c.spills {
			t.Errorf("%+v: %d bytes of temp space", c, got.TempPeakBytes)
		}
	}
}

func skipUnlessTimed(t *testing.T, dir string) {
	arena, err := budget.NewArena(budget.Align)
	sorttest.Must(t, err)
	defer func() { sorttest.Must(t, arena.Release()) }()
	disk := blockfile.NewDisk(blockfile.Config{FS: blockfile.System{}, Stats: stats.New("start"), Guard: new(blockfile.Guard), Block: budget.Align})
	defer disk.Close()
	if disk.WriteTime(dir, arena.Region(), 1<<30) == 0 {
		t.Skip("temp space is not on ext4 or XFS, or is short")
	}
}
