package engine_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"testing"
	"time"

	"emsort/internal/blockfile"
	"emsort/internal/bufpq"
	"emsort/internal/distsort"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/mergesort"
	"emsort/internal/splitsort"
	"emsort/internal/stats"
	"emsort/internal/storage/temp"
	"emsort/internal/testkit/sorttest"
)

// A variant is an engine with one of its parameter sets.
type variant struct {
	name     string
	sort     engine.Sorter
	textbook bool
	// c bounds the I/Os on temp space by c·(N/B)·log_{M/B}(N/B) for bare keys, and
	// long does for lines of up to M/16.
	c, long float64
}

var variants = []variant{
	{"split", splitsort.Sort, false, 3, 8}, {"split-textbook", splitsort.Sort, true, 15, 20},
	{"merge", mergesort.Sort, false, 3, 4}, {"merge-textbook", mergesort.Sort, true, 4, 4},
	{"dist", distsort.Sort, false, 6, 12}, {"dist-textbook", distsort.Sort, true, 30, 40},
	{"pq", bufpq.Sort, false, 10, 24}, {"pq-textbook", bufpq.Sort, true, 16, 24},
}

func eachVariant(t *testing.T, test func(t *testing.T, v variant)) {
	for _, v := range variants {
		t.Run(v.name, func(t *testing.T) { test(t, v) })
	}
}

// effort returns the first number in make test, and the second in make test-long.
func effort(quick, thorough int) int {
	if sorttest.Thorough() {
		return thorough
	}
	return quick
}

// run sorts a case with M = blocks·B, and checks the result byte for byte.
func (v variant) run(t *testing.T, c sorttest.Case, in engine.Input, team *ram.Team, blocks int) stats.Report {
	t.Helper()
	return c.Run(t, v.sort, sorttest.NewEnv(t, c.Kind, team, blocks, v.textbook), in)
}

func TestEveryDistributionThreeLevelsDeep(t *testing.T) {
	for i, dist := range sorttest.Distributions() {
		for j, layout := range sorttest.Layouts {
			if !sorttest.Thorough() && i > 0 && i != j%2+1 {
				continue // each layout gets the first distribution, and one more
			}
			n := effort(5000, 20_000)
			if layout == sorttest.BareKeys {
				n = 220_000
			}
			c := layout.Case(nil, sorttest.Keys(dist, n, uint64(i)))
			t.Run(fmt.Sprintf("%s/%s", dist, layout), func(t *testing.T) {
				eachVariant(t, func(t *testing.T, v variant) {
					for _, in := range []engine.Input{c.File(), c.Pipe()} {
						if got := v.run(t, c, in, nil, 8); dist == "uniform" && layout == sorttest.BareKeys && got.Levels < 3 {
							t.Errorf("only %d levels", got.Levels)
						}
					}
				})
			})
		}
	}
}

func TestSizesAroundBlocksAndMemory(t *testing.T) {
	const block = sorttest.Block / ram.KeyBytes
	for _, blocks := range []int{8, 32} {
		sizes := []int{0, 1, 2}
		for _, at := range []int{1, blocks / 2, blocks - 5, blocks - 4, blocks - 3, blocks - 1, blocks, 2 * blocks} {
			sizes = append(sizes, at*block-1, at*block, at*block+1)
		}
		for _, n := range sizes {
			c := sorttest.BareKeys.Case(nil, sorttest.Keys("extremes", n, uint64(n)))
			for _, v := range variants {
				t.Run(fmt.Sprintf("%s/M=%dB/n=%d", v.name, blocks, n), func(t *testing.T) {
					for _, in := range []engine.Input{c.File(), c.Pipe()} {
						if got := v.run(t, c, in, nil, blocks); n <= blocks*block*3/4 && got.TempPeakBytes > 0 {
							t.Error("an input that fits in memory went to temp space")
						}
					}
				})
			}
		}
	}
}

func oneOf[T any](rng *rand.Rand, all ...T) T { return all[rng.IntN(len(all))] }

// someInput returns a case as one of the inputs that an engine may be given.
func someInput(rng *rand.Rand, c sorttest.Case, e *engine.Env) engine.Input {
	in := c.FileIn(e)
	switch rng.IntN(4) {
	case 0:
		in = c.Pipe()
	case 1: // a wrong estimate
		in.Size, in.Exact = engine.Scale(in.Size, 0.1+10*rng.Float64()*rng.Float64()), false
	case 2:
		in.Sample = nil
	}
	if rng.IntN(3) == 0 {
		in = c.Preload(e, in, oneOf(rng, e.MostLoaded(), rng.IntN(e.MostLoaded())))
	}
	return in
}

func TestRandomConfigurations(t *testing.T) {
	team := ram.NewTeam(3)
	defer team.Close()
	for seed := range uint64(effort(16, 12)) {
		rng := rand.New(rand.NewPCG(seed, 0))
		blocks, team := oneOf(rng, 8, 9, 16, 17, 23, 64, 300), oneOf(rng, nil, nil, team)
		keys := sorttest.Keys(oneOf(rng, sorttest.Distributions()...), rng.IntN(effort(10_000, 40_000)), seed)
		c := oneOf(rng, sorttest.Layouts...).Case(team, keys)
		for _, v := range variants {
			t.Run(fmt.Sprintf("%s/seed=%d", v.name, seed), func(t *testing.T) {
				e := sorttest.NewEnv(t, c.Kind, team, blocks, v.textbook)
				c.Run(t, v.sort, e, someInput(rng, c, e))
				if left := e.Store.InUse(); left > 0 {
					t.Errorf("%d bytes of temp space are still in use", left)
				}
			})
		}
	}
}

// lengths are ways to draw the lengths of lines of up to so many bytes.
var lengths = []struct {
	name string
	draw func(rng *rand.Rand, most int) int
}{
	{"longest", func(_ *rand.Rand, most int) int { return most }},
	{"any", func(rng *rand.Rand, most int) int { return rng.IntN(most) }},
	{"any-scale", func(rng *rand.Rand, most int) int { return most >> rng.IntN(12) }},
	{"a-few-long", func(rng *rand.Rand, most int) int {
		if rng.IntN(most/400) == 0 {
			return most
		}
		return 400
	}},
}

// longLines returns lines of up to longest bytes that agree in all but their ends.
func longLines(rng *rand.Rand, draw func(*rand.Rand, int) int, total, longest, values int, stable bool) sorttest.Case {
	const added = 7 // a terminator, and what tells ties apart
	strs := sorttest.LongStrings(rng, total, values, func() int { return draw(rng, longest-added) })
	return sorttest.LinesCase(nil, stable, strs, longest)
}

func TestLongLinesInTheLeastMemory(t *testing.T) {
	sorttest.SkipIfShort(t)
	for seed := range uint64(effort(4, 30)) {
		rng := rand.New(rand.NewPCG(seed, 1))
		// Only in the larger memories are splitters too long for the heap.
		shape := oneOf(rng, [2]int{16, 4 << 10}, [2]int{19, 8 << 10}, [2]int{100, 4 << 10}, [2]int{16, 160 << 10}, [2]int{70, 32 << 10})
		blocks, block := shape[0], shape[1]
		m := blocks * block
		c := longLines(rng, oneOf(rng, lengths...).draw, m/2+rng.IntN(effort(2, 4)*m), m/engine.MinLongest, oneOf(rng, 1, 3, 1<<30), seed%2 == 0)
		for _, v := range variants {
			t.Run(fmt.Sprintf("%s/seed=%d", v.name, seed), func(t *testing.T) {
				e := sorttest.NewEnvWithBlock(t, c.Kind, nil, blocks, block, v.textbook)
				c.Run(t, v.sort, e, someInput(rng, c, e))
			})
		}
	}
}

func TestAllWorkersAtOnce(t *testing.T) {
	team := ram.NewTeam(4)
	defer team.Close()
	for layout, n := range map[sorttest.Layout]int{sorttest.BareKeys: 400_000, sorttest.StableLines: 90_000} {
		c := layout.Case(team, sorttest.Keys("uniform", n, 1))
		for _, v := range variants {
			t.Run(fmt.Sprintf("%s/%s", v.name, layout), func(t *testing.T) {
				if v.run(t, c, c.Pipe(), team, 700).TempPeakBytes == 0 {
					t.Error("the input fitted in memory")
				}
			})
		}
	}
}

// checkBound holds the I/Os of a sort of c under limit times the sorting bound.
func (v variant) checkBound(t *testing.T, c sorttest.Case, blocks, block int, limit float64) {
	t.Helper()
	e := sorttest.NewEnvWithBlock(t, c.Kind, nil, blocks, block, v.textbook)
	io := c.Run(t, v.sort, e, c.FileIn(e)).IO
	got := float64(io.Reads+io.Writes) / sorttest.SortingBound(e, len(c.Input))
	t.Logf("%.2f·(N/B)·log_{M/B}(N/B)", got)
	if got > limit || got == 0 {
		t.Errorf("want at most %v", limit)
	}
}

func TestIOsKeepToTheSortingBound(t *testing.T) {
	sorttest.SkipIfShort(t)
	for n := 20_000; n <= effort(200_000, 2_000_000); n *= 10 {
		c := sorttest.BareKeys.Case(nil, sorttest.Keys("uniform", n, 1))
		t.Run(fmt.Sprintf("N=%d", n), func(t *testing.T) {
			eachVariant(t, func(t *testing.T, v variant) { v.checkBound(t, c, 16, sorttest.Block, v.c) })
		})
	}
}

func TestLongLinesKeepToTheSortingBound(t *testing.T) {
	sorttest.SkipIfShort(t)
	type setting struct{ blocks, block, loads int }
	settings := []setting{{64, 4 << 10, 8}}
	if sorttest.Thorough() {
		settings = append(settings, setting{16, 4 << 10, 40}, setting{64, 4 << 10, 30}, setting{256, 16 << 10, 3})
	}
	for _, s := range settings {
		for i, length := range lengths {
			m := s.blocks * s.block
			c := longLines(rand.New(rand.NewPCG(1, 1)), length.draw, s.loads*m, m/16, 1<<30, i%2 == 0)
			t.Run(fmt.Sprintf("%v/%s", s, length.name), func(t *testing.T) {
				eachVariant(t, func(t *testing.T, v variant) {
					v.checkBound(t, c, s.blocks, s.block, v.long)
				})
			})
		}
	}
}

// slowReads is a filesystem on which a read is still going when its reader has
// moved on.
type slowReads struct{ blockfile.System }

func (fs slowReads) OpenUnnamed(dir string, perm os.FileMode) (blockfile.File, error) {
	f, err := fs.System.OpenUnnamed(dir, perm)
	return slowFile{f}, err
}

type slowFile struct{ blockfile.File }

func (f slowFile) ReadAt(p []byte, offset int64) (int, error) {
	time.Sleep(time.Millisecond)
	return f.File.ReadAt(p, offset)
}

func TestAFailingSinkEndsTheSortAndItsReads(t *testing.T) {
	c, full := sorttest.BareKeys.Case(nil, sorttest.Keys("uniform", 50_000, 1)), errors.New("full")
	eachVariant(t, func(t *testing.T, v variant) {
		e := sorttest.NewEnv(t, c.Kind, nil, 80, v.textbook)
		disk := blockfile.NewDisk(blockfile.Config{FS: slowReads{}, Stats: e.Stats, Guard: new(blockfile.Guard), Direct: blockfile.DirectOff, Block: e.Block})
		e.Store.Space = temp.New(disk, []string{t.TempDir()}, e.Block)
		defer e.Store.Close()
		writes := 0
		err := v.sort(e, c.File(), ram.SinkFunc(func(ram.Batch) error {
			writes++
			return full
		}))
		done := ios(e)
		disk.Close()
		if !errors.Is(err, full) || writes != 1 || ios(e) != done {
			t.Errorf("got %v after %d writes, and then %d more I/Os", err, writes, ios(e)-done)
		}
	})
}
