package sorttest

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/stats"
)

// FileIn is File, sampled as a real one is: at random offsets, each of which
// counts as a read of e, and gives the elements that start soon after it.
func (c Case) FileIn(e *engine.Env) engine.Input {
	in := c.File()
	span := max(ram.Grain, engine.MeanLength(in.Size))
	in.Sample = func(dst ram.Batch, spots int, scratch budget.Region) (n int, err error) {
		clear(scratch)
		spots = min(spots, max(len(dst)/span, 1), len(c.Input))
		for _, i := range e.Rand.Perm(spots) {
			from, to := len(c.Input)*i/spots, len(c.Input)*(i+1)/spots
			at := from + e.Rand.IntN(to-from)
			n += copy(dst[n:], c.Kind.Fit(c.Input[c.startFrom(at):c.startFrom(at+span)], len(dst)-n))
			e.Stats.CountRead(0)
		}
		return n, nil
	}
	return in
}

// startFrom returns the first offset from at on where an element starts.
func (c Case) startFrom(at int) int {
	if at >= len(c.Input) {
		return len(c.Input)
	}
	start := len(c.Kind.Fit(c.Input, at))
	if start == at {
		return at
	}
	return start + len(c.Kind.First(c.Input[start:]))
}

// Preload returns in, which must be c's and unread, with up to so many bytes of
// it in the memory of e.
func (c Case) Preload(e *engine.Env, in engine.Input, bytes int) engine.Input {
	in.Loaded = copy(e.Mem, c.Kind.Fit(c.Input, bytes))
	in.Source = &ram.BatchSource{Kind: c.Kind, Rest: c.Input[in.Loaded:]}
	return in
}

// Run sorts in, which must be c's, checks every byte of the result, and returns
// the statistics.
func (c Case) Run(t testing.TB, sort engine.Sorter, e *engine.Env, in engine.Input) stats.Report {
	t.Helper()
	out := Collector{Got: make(ram.Batch, 0, len(c.Order))}
	Must(t, sort(e, in, &out))
	Must(t, e.Store.Err())
	Equal(t, out.Got, c.Order)
	return Figures(e)
}

// LongStrings returns strings of so many bytes in all, each of a length that
// length draws. All but their last eight bytes are the same letter, and those are
// one of so many values.
func LongStrings(rng *rand.Rand, total, values int, length func() int) (strs [][]byte) {
	for total > 0 {
		s := fmt.Appendf(bytes.Repeat([]byte{'a'}, max(length()-8, 0)), "%08x", rng.IntN(values))
		strs, total = append(strs, s), total-len(s)-1
	}
	return strs
}

// SortingBound returns (N/B)·log_{M/B}(N/B) for so many bytes in e.
func SortingBound(e *engine.Env, bytes int) float64 {
	blocks := float64(bytes) / float64(e.Asked.B)
	return blocks * math.Log(blocks) / math.Log(float64(e.Asked.M/e.Asked.B))
}

// CheckPlan fails the test unless the transfers and the temp space of a sort of
// size are within a quarter of its plan. The sort must not have packed.
func CheckPlan(t testing.TB, plan engine.Cost, size ram.Size, got stats.Report) {
	t.Helper()
	n := float64(size.Bytes)
	for _, figure := range []struct {
		name         string
		planned, got float64
	}{
		{"I/Os", plan.IOs, float64(got.IO.Reads + got.IO.Writes)},
		{"moves", plan.Moves, 2 + float64(got.IO.BytesRead+got.IO.BytesWritten)/n},
		{"temp space", plan.Temp, float64(got.TempPeakBytes) / n},
	} {
		ratio := figure.planned / figure.got
		t.Logf("%s: planned %.2f of %.2f", figure.name, ratio, figure.got)
		if ratio < 0.75 || ratio > 1.25 {
			t.Errorf("%s: planned %.2f, got %.2f", figure.name, figure.planned, figure.got)
		}
	}
}

// CheckPlans holds an engine to its plans with both parameter sets, for short
// and long elements, and inputs from just over M to several levels.
func CheckPlans(t *testing.T, sort engine.Sorter, plan func(engine.Shape, ram.Size) engine.Cost) {
	type setting struct{ length, blocks, block, kib int }
	settings := []setting{{8, 64, Block, 500}, {8, 32, Block, 3000}, {100, 64, 4 * Block, 4000}}
	if Thorough() {
		for _, length := range []int{8, 100, 3000} {
			for _, kib := range []int{1500, 5000, 16_000} {
				settings = append(settings, setting{length, 32, 2 * Block, kib}, setting{length, 64, 4 * Block, kib}, setting{length, 256, Block, kib})
			}
		}
	}
	var c Case
	for i, s := range settings {
		if i == 0 || s.length != settings[i-1].length || s.kib != settings[i-1].kib {
			c = Shuffled(s.length, s.kib<<10)
		}
		for _, textbook := range []bool{false, true} {
			if textbook && s.length > 1000 {
				continue // selections among so few elements are a matter of luck
			}
			t.Run(fmt.Sprintf("%+v/textbook=%v", s, textbook), func(t *testing.T) {
				// A textbook's selections miss by chance, which shows if they are few, as in a
				// small input. The run with the median cost counts then.
				runs := make([]stats.Report, 1)
				if textbook && s.kib <= 5000 && Thorough() {
					runs = make([]stats.Report, 7)
				}
				var shape engine.Shape
				for seed := range runs {
					e := NewEnvWithBlock(t, c.Kind, nil, s.blocks, s.block, textbook)
					e.Store.Pack, e.Rand = false, rand.New(rand.NewPCG(uint64(seed)+1, 2))
					shape, runs[seed] = e.Shape, c.Run(t, sort, e, c.FileIn(e))
				}
				slices.SortFunc(runs, func(a, b stats.Report) int { return cmp.Compare(a.IO.BytesRead, b.IO.BytesRead) })
				size := ram.SizeOf(c.Kind, c.Input)
				CheckPlan(t, plan(shape, size), size, runs[len(runs)/2])
			})
		}
	}
}

// Shuffled returns about so many bytes of distinct elements of one length, in
// random order: bare keys if that is theirs, or else lines of at least 17 bytes.
func Shuffled(length, bytes int) Case {
	keys := Keys("uniform", bytes/length, 1)
	if length == ram.KeyBytes {
		return BareKeys.Case(nil, keys)
	}
	strs := make([][]byte, len(keys))
	for i, key := range keys {
		strs[i] = fmt.Appendf(make([]byte, 0, length), "%016x", key)[:length-1]
	}
	return LinesCase(nil, false, strs, max(length, ram.Grain))
}
