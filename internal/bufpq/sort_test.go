package bufpq

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/stats"
	"emsort/internal/testkit/sorttest"
)

// sortCase sorts with M = blocks·B, and checks the result byte for byte.
func sortCase(t *testing.T, c sorttest.Case, in engine.Input, blocks int, textbook bool) (*engine.Env, stats.Report) {
	t.Helper()
	e := sorttest.NewEnv(t, c.Kind, nil, blocks, textbook)
	e.Store.Pack = false // so that bytes can be compared with the input's
	var out sorttest.Collector
	sorttest.Must(t, Sort(e, in, &out))
	sorttest.Equal(t, out.Got, c.Order)
	if held := e.Store.InUse(); held != 0 {
		t.Errorf("%d bytes of temp space were never freed", held)
	}
	return e, sorttest.Figures(e)
}

func TestSortKeepsTiesInOrder(t *testing.T) {
	dists := []string{"zipf", "few", "equal"}
	if sorttest.Thorough() {
		dists = sorttest.Distributions()
	}
	bothParameterSets(t, func(t *testing.T, textbook bool) {
		for i, dist := range dists {
			for _, layout := range []sorttest.Layout{sorttest.BareKeys, sorttest.StableLines, sorttest.StableRecords} {
				t.Run(dist+"/"+string(layout), func(t *testing.T) {
					c := layout.Case(nil, sorttest.Keys(dist, 20_000, uint64(i)))
					sortCase(t, c, c.Pipe(), 8, textbook)
					sortCase(t, c, c.File(), 24, textbook)
				})
			}
		}
	})
}

// longLines returns so many bytes of lines that agree in all but their ends.
func longLines(stable bool, total, longest int, length func(*rand.Rand) int) sorttest.Case {
	const ending = 4 + 6 + 1 // what differs, what a stable case adds, and the terminator
	rng := rand.New(rand.NewPCG(5, 5))
	var lines [][]byte
	for n := 0; n < total; n += len(lines[len(lines)-1]) + ending {
		lines = append(lines, fmt.Appendf(bytes.Repeat([]byte{'x'}, max(length(rng)-ending, 0)), "%04d", rng.IntN(200)))
	}
	return sorttest.LinesCase(nil, stable, lines, longest)
}

// sortingBound returns (N/B)·log_{M/B}(N/B), for so many bytes.
func sortingBound(bytes, blocks int) float64 {
	n := float64(bytes) / sorttest.Block
	return n * math.Log(n) / math.Log(float64(blocks))
}

func TestLongLinesKeepToTheBound(t *testing.T) {
	bothParameterSets(t, func(t *testing.T, textbook bool) {
		const most = 24
		// The longest line is a sixteenth of M, or the eighth that an engine must cope with.
		for blocks, longest := range map[int]int{16: 8 << 10, 35: 17_001, 128: 32 << 10} {
			for name, length := range map[string]func(*rand.Rand) int{
				"all":  func(*rand.Rand) int { return longest },
				"any":  func(rng *rand.Rand) int { return rng.IntN(longest + 1) },
				"some": func(rng *rand.Rand) int { return max(max(1-rng.IntN(100), 0)*longest, 100) },
			} {
				t.Run(fmt.Sprintf("M=%dB/%s", blocks, name), func(t *testing.T) {
					c := longLines(name != "all", min(12*blocks*sorttest.Block, 3<<20), longest, length)
					_, got := sortCase(t, c, c.Pipe(), blocks, textbook)
					ratio := float64(got.IO.Reads+got.IO.Writes) / sortingBound(len(c.Input), blocks)
					t.Logf("%.1f·(N/B)·log_{M/B}(N/B)", ratio)
					if ratio > most {
						t.Errorf("want at most %v", most)
					}
				})
			}
		}
	})
}

func TestLongBoundsStayInTempSpace(t *testing.T) {
	bothParameterSets(t, func(t *testing.T, textbook bool) {
		const longest = 16 << 10
		c := longLines(true, 5<<20, longest, func(*rand.Rand) int { return longest })
		q := newSortQueue(t, c.Kind, 64, textbook)
		q.tree.mostResident = 0
		fill(t, q, c)
		if seen := checkTree(t, q.tree, nil); seen.longBounds != seen.leaves-1 || q.tree.root.level < 2 {
			t.Errorf("the tree has %d levels, and %+v", q.tree.root.level, seen)
		}
		var out sorttest.Collector
		sorttest.Must(t, q.popLeaves(&out))
		sorttest.Equal(t, out.Got, c.Order)
	})
}

func TestPlanIsWithinAQuarter(t *testing.T) {
	type size struct{ blocks, loads int }
	sizes := []size{{32, 2}, {32, 20}, {128, 3}}
	if sorttest.Thorough() {
		sizes = append(sizes, size{16, 4}, size{16, 30}, size{16, 150}, size{32, 8}, size{32, 100}, size{64, 20}, size{128, 14}, size{128, 40}, size{1024, 2})
	}
	bothParameterSets(t, func(t *testing.T, textbook bool) {
		for _, s := range sizes {
			c := sorttest.BareKeys.Case(nil, sorttest.Keys("uniform", s.loads*s.blocks*sorttest.Block/ram.KeyBytes, 1))
			in, n := c.File(), float64(len(c.Input))
			e, got := sortCase(t, c, in, s.blocks, textbook)
			plan := Cost(e.Shape, in.Size)
			for name, pair := range map[string][2]float64{
				"moves": {plan.Moves, 2 + float64(got.IO.BytesRead+got.IO.BytesWritten)/n},
				"I/Os":  {plan.IOs, float64(got.IO.Reads + got.IO.Writes)},
				"temp":  {plan.Temp, float64(got.TempPeakBytes) / n},
			} {
				if planned, done := pair[0], pair[1]; math.Abs(planned-done) > done/4 {
					t.Errorf("%+v: %s: planned %.2f, and took %.2f", s, name, planned, done)
				}
			}
			if plan.FanOut > got.FanOut*5/4+1 || plan.Levels > got.Levels+1 || plan.Levels < got.Levels-1 {
				t.Errorf("%+v: planned %+v, and took %d levels with a fan-out of %d", s, plan, got.Levels, got.FanOut)
			}
		}
	})
}

func TestOneLevelMovesTheInputOnce(t *testing.T) {
	sorttest.SkipIfShort(t)
	for _, layout := range []sorttest.Layout{sorttest.BareKeys, sorttest.Records} {
		c := layout.Case(nil, sorttest.Keys("uniform", 400_000, 1))
		_, got := sortCase(t, c, c.File(), 128, false)
		n := float64(len(c.Input))
		moved, temp := float64(got.IO.BytesRead+got.IO.BytesWritten)/n, float64(got.TempPeakBytes)/n
		if got.Levels != 1 || moved > 2.3 || temp > 1.1 {
			t.Errorf("%s: %d levels moved %.2f N through %.2f N of temp space", layout, got.Levels, moved, temp)
		}
	}
}

// A countingKind counts how often a single element is taken from a batch.
type countingKind struct {
	ram.Kind
	firsts *int
}

func (k countingKind) First(b ram.Batch) ram.Batch {
	*k.firsts++
	return k.Kind.First(b)
}

func TestTextbookSortInsertsAndDeletesEachElement(t *testing.T) {
	const n = 30_000
	c := sorttest.BareKeys.Case(nil, sorttest.Keys("uniform", n, 1))
	var firsts int
	c.Kind = countingKind{c.Kind, &firsts}
	sortCase(t, c, c.File(), 16, true)
	if firsts < 2*n {
		t.Errorf("%d elements were handled singly, want %d pushes and as many pops", firsts, n)
	}
}
