package splitsort

import (
	"testing"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/testkit/sorttest"
)

func TestALargeInputThatFitsIsSplitWithinMemory(t *testing.T) {
	sorttest.SkipIfShort(t)
	const mib, block = 1 << 20, 64 << 10
	team := ram.NewTeam(2)
	defer team.Close()
	c := sorttest.BareKeys.Case(team, sorttest.Keys("uniform", 110*mib/ram.KeyBytes, 1))
	for name, test := range map[string]struct {
		memory  int
		mislead func(*engine.Input)
		spills  bool
	}{
		"as it is": {232 * mib, func(*engine.Input) {}, false},
		"by a sample that tells nothing": {360 * mib, func(in *engine.Input) {
			in.Sample = func(dst ram.Batch, _ int, _ budget.Region) (int, error) { return copy(dst, c.Order[:ram.Grain]), nil }
		}, false},
		"with too low an estimate": {162 * mib, func(in *engine.Input) { in.Size, in.Exact = engine.Scale(in.Size, 0.59), false }, true},
	} {
		t.Run(name, func(t *testing.T) {
			e := sorttest.NewEnvWithBlock(t, c.Kind, team, test.memory/block, block, false)
			in := c.FileIn(e)
			if test.mislead(&in); e.Resident(in) == nil {
				t.Fatal("the input is sorted as one load")
			}
			if got := c.Run(t, Sort, e, in); (got.TempPeakBytes > 0) != test.spills || (got.Levels > 0) != test.spills {
				t.Errorf("%d levels took %d bytes of temp space", got.Levels, got.TempPeakBytes)
			}
		})
	}
}
