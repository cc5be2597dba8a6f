package splitsort

import (
	"math/rand/v2"
	"testing"

	"emsort/internal/engine"
	"emsort/internal/testkit/sorttest"
)

// checkOneLevel sorts c in so many blocks, and wants it written and read once.
func checkOneLevel(t *testing.T, c sorttest.Case, blocks, block int, input func(*engine.Env) engine.Input) {
	t.Helper()
	e := sorttest.NewEnvWithBlock(t, c.Kind, nil, blocks, block, false)
	got, n := c.Run(t, Sort, e, input(e)), float64(len(c.Input))
	moved, temp := 2+float64(got.IO.BytesRead+got.IO.BytesWritten)/n, float64(got.TempPeakBytes)/n
	if got.Levels != 1 || moved > 4.3 || temp > 1.1 {
		t.Errorf("%d levels moved %.2f N through %.2f N of temp space", got.Levels, moved, temp)
	}
}

func TestSubsetsAreBalancedByBytes(t *testing.T) {
	sorttest.SkipIfShort(t)
	short, block := 150_000, 16<<10
	if sorttest.Thorough() {
		short, block = 1_200_000, 128<<10
	}
	c := mixed(short)
	checkOneLevel(t, c, 48, block, c.FileIn)
	checkOneLevel(t, c, 48, block, func(*engine.Env) engine.Input { return c.Pipe() })
}

// The engine has about 50 blocks of a memory of 64, as at -M 64MiB -B 1MiB.
func TestSixteenTimesTheMemoryTakesOneLevel(t *testing.T) {
	sorttest.SkipIfShort(t)
	const block = 16 << 10
	c := sorttest.Shuffled(100, 16*64*block)
	checkOneLevel(t, c, 50, block, c.FileIn)
}

func TestALoadedStartMisleadsNoSplitter(t *testing.T) {
	sorttest.SkipIfShort(t)
	for name, c := range map[string]sorttest.Case{
		"sorted":                 sorttest.BareKeys.Case(nil, sorttest.Keys("sorted", 600_000, 1)),
		"too long for a sample":  sorttest.Shuffled(11_000, 12<<20),
		"too long, and in order": inOrder(sorttest.Shuffled(2000, 8<<20)),
	} {
		t.Run(name, func(t *testing.T) {
			checkOneLevel(t, c, 128, 16<<10, func(e *engine.Env) engine.Input { return c.Preload(e, c.FileIn(e), e.MostLoaded()) })
		})
	}
}

func inOrder(c sorttest.Case) sorttest.Case {
	c.Input = c.Order
	return c
}

func TestTiesNeedNoSecondLevel(t *testing.T) {
	keys := sorttest.Keys("two-valued", 60_000, 1)
	c := sorttest.StableRecords.Case(nil, keys)
	checkOneLevel(t, c, 32, sorttest.Block, c.FileIn)

	long := sorttest.LongStrings(rand.New(rand.NewPCG(1, 1)), 1<<20, 2, func() int { return 1000 })
	c = sorttest.LinesCase(nil, false, long, 1001)
	checkOneLevel(t, c, 32, sorttest.Block, c.FileIn)

	c = sorttest.Records.Case(nil, keys)
	e := sorttest.NewEnv(t, c.Kind, nil, 32, false)
	if got := c.Run(t, Sort, e, c.FileIn(e)); got.TempPeakBytes > 0 {
		t.Errorf("short copies took %d bytes of temp space", got.TempPeakBytes)
	}
}

func TestTheStartOfAFileThatDidNotFitMisleadsNoSplitter(t *testing.T) {
	sorttest.SkipIfShort(t)
	c := sorttest.BareKeys.Case(nil, sorttest.Keys("sorted", 1_200_000, 1))
	checkOneLevel(t, c, 128, 16<<10, func(e *engine.Env) engine.Input {
		in := c.FileIn(e)
		in.Size, in.Exact = engine.Scale(in.Size, 0.4), false
		return in
	})
}
