package engine_test

import (
	"fmt"
	"math"
	"testing"

	"pgregory.net/rapid"

	"emsort/internal/budget"
	"emsort/internal/bufpq"
	"emsort/internal/distsort"
	"emsort/internal/engine"
	"emsort/internal/mergesort"
	"emsort/internal/ram"
	"emsort/internal/sorttest"
	"emsort/internal/splitsort"
	"emsort/internal/stats"
	"emsort/internal/temp"
)

// A variant is an engine with one of its parameter sets.
type variant struct {
	name     string
	sort     engine.Sorter
	textbook bool
	// c bounds the I/Os on temp space by c·(N/B)·log_{M/B}(N/B).
	c float64
}

var variants = []variant{
	{"split", splitsort.Sort, false, 3}, {"split-textbook", splitsort.Sort, true, 14},
	{"merge", mergesort.Sort, false, 3}, {"merge-textbook", mergesort.Sort, true, 4},
	{"dist", distsort.Sort, false, 6}, {"dist-textbook", distsort.Sort, true, 30},
	{"pq", bufpq.Sort, false, 10}, {"pq-textbook", bufpq.Sort, true, 16},
}

func eachVariant(t *testing.T, test func(t *testing.T, v variant)) {
	for _, v := range variants {
		t.Run(v.name, func(t *testing.T) {
			t.Parallel()
			test(t, v)
		})
	}
}

// run sorts a case with M = blocks·B, and checks the result byte for byte.
func (v variant) run(t *testing.T, c sorttest.Case, in engine.Input, team *ram.Team, blocks int) stats.Report {
	t.Helper()
	e := sorttest.NewEnv(t, c.Kind, team, blocks, v.textbook)
	var out sorttest.Collector
	sorttest.Must(t, v.sort(e, in, &out))
	sorttest.Must(t, e.Store.Err())
	sorttest.Equal(t, out.Got, c.Order)
	return sorttest.Figures(e)
}

func TestEveryDistributionThreeLevelsDeep(t *testing.T) {
	eachVariant(t, func(t *testing.T, v variant) {
		for i, dist := range sorttest.Distributions() {
			if testing.Short() && i > 0 {
				break
			}
			for _, records := range []bool{false, true} {
				n := map[bool]int{false: 150_000, true: 60_000}[records]
				c := sorttest.NewCase(nil, records, sorttest.Keys(dist, n, uint64(i)))
				for name, in := range map[string]engine.Input{"file": c.File(), "pipe": c.Pipe()} {
					t.Run(fmt.Sprintf("%s/records=%v/%s", dist, records, name), func(t *testing.T) {
						if got := v.run(t, c, in, nil, 8); dist == "uniform" && got.Levels < 3 {
							t.Errorf("only %d levels", got.Levels)
						}
					})
				}
			}
		}
	})
}

func TestSizesAroundBlocksAndMemory(t *testing.T) {
	const block = sorttest.Block / 8
	eachVariant(t, func(t *testing.T, v variant) {
		for _, blocks := range []int{8, 32} {
			sizes := []int{0, 1, 2}
			for _, at := range []int{1, blocks / 2, blocks - 5, blocks - 4, blocks - 3, blocks - 1, blocks, 2 * blocks} {
				sizes = append(sizes, at*block-1, at*block, at*block+1)
			}
			for _, n := range sizes {
				t.Run(fmt.Sprintf("M=%dB/n=%d", blocks, n), func(t *testing.T) {
					c := sorttest.NewCase(nil, false, sorttest.Keys("extremes", n, uint64(n)))
					for _, in := range []engine.Input{c.File(), c.Pipe()} {
						if got := v.run(t, c, in, nil, blocks); n <= blocks*block*3/4 && got.TempPeakBytes > 0 {
							t.Error("an input that fits in memory went to temp space")
						}
					}
				})
			}
		}
	})
}

func TestRandomConfigurations(t *testing.T) {
	eachVariant(t, func(t *testing.T, v variant) {
		team := ram.NewTeam(3)
		defer team.Close()
		rapid.Check(t, func(r *rapid.T) {
			blocks := rapid.SampledFrom([]int{8, 9, 16, 17, 23, 64, 300}).Draw(r, "blocks")
			keys := sorttest.Keys(rapid.SampledFrom(sorttest.Distributions()).Draw(r, "dist"),
				rapid.IntRange(0, 40_000).Draw(r, "n"), rapid.Uint64().Draw(r, "seed"))
			c := sorttest.NewCase(team, rapid.Bool().Draw(r, "records"), keys)
			in := c.File()
			switch rapid.IntRange(0, 3).Draw(r, "known") {
			case 0:
				in = c.Pipe()
			case 1: // a wrong estimate
				scale := rapid.Int64Range(1, 100).Draw(r, "tenths")
				in.Size, in.Exact = ram.Size{Bytes: in.Size.Bytes * scale / 10, Count: in.Size.Count * scale / 10}, false
			case 2:
				in.Sample = nil
			}
			v.run(t, c, in, team, blocks)
		})
	})
}

func TestAllWorkersAtOnce(t *testing.T) {
	team := ram.NewTeam(4)
	defer team.Close()
	for records, n := range map[bool]int{false: 1_000_000, true: 200_000} {
		c := sorttest.NewCase(team, records, sorttest.Keys("uniform", n, 1))
		for _, v := range variants {
			t.Run(fmt.Sprintf("%s/records=%v", v.name, records), func(t *testing.T) {
				if v.run(t, c, c.Pipe(), team, 1500).TempPeakBytes == 0 {
					t.Error("the input fitted in memory")
				}
			})
		}
	}
}

func TestIOsKeepToTheSortingBound(t *testing.T) {
	if testing.Short() {
		t.Skip("sorts two million keys with each engine")
	}
	const blocks, block = 16, sorttest.Block / 8
	eachVariant(t, func(t *testing.T, v variant) {
		for _, n := range []int{20_000, 200_000, 2_000_000} {
			c := sorttest.NewCase(nil, false, sorttest.Keys("uniform", n, 1))
			io := v.run(t, c, c.File(), nil, blocks).IO
			unit := float64(n) / block * math.Log(float64(n)/block) / math.Log(blocks)
			got := float64(io.Reads+io.Writes) / unit
			t.Logf("N = %d: %.2f·(N/B)·log_{M/B}(N/B)", n, got)
			if got > v.c || got == 0 {
				t.Errorf("want at most %v", v.c)
			}
		}
	})
}

func TestBuffersDoNotMultiplyWithMemory(t *testing.T) {
	e := sorttest.NewEnv(t, ram.NewKeys(nil), nil, 8*temp.MaxBuffers, false)
	for name, cut := range map[string]func(budget.Region){
		"a pool":     func(mem budget.Region) { e.Store.NewPool(mem) },
		"a reader":   func(mem budget.Region) { e.Store.NewReader(mem, temp.Keep) },
		"a forecast": func(mem budget.Region) { e.Store.NewForecast(mem, nil) },
	} {
		allocations := func(mem budget.Region) float64 { return testing.AllocsPerRun(1, func() { cut(mem) }) }
		if all, quarter := allocations(e.Mem), allocations(e.Mem[:len(e.Mem)/4]); all > 1.1*quarter {
			t.Errorf("%s makes %v allocations, and %v in a quarter of the memory", name, all, quarter)
		}
	}
}

func TestTheWidestSplitHasItsBuffersAndItsBookkeeping(t *testing.T) {
	for m, want := range map[int]struct{ streams, heap int }{
		1 << 20: {240, 0}, 4 << 20: {320, 512 << 10}, 64 << 20: {1024, 6 << 20}, 1 << 40: {1024, 6 << 20},
	} {
		s := engine.Shape{Memory: m, M: m, Block: sorttest.Block}
		streams, heap := s.Streams(m), engine.Bookkeeping(m, s.Block)
		if streams != want.streams || heap != want.heap || streams+s.Depth(m)/s.Block > temp.MaxBuffers {
			t.Errorf("M = %d: %d streams and %d bytes of heap, want %v", m, streams, heap, want)
		}
	}
}

func TestSelectFindsEveryRank(t *testing.T) {
	for _, dist := range sorttest.Distributions() {
		for _, records := range []bool{false, true} {
			c := sorttest.NewCase(nil, records, sorttest.Keys(dist, 50_000, 3))
			e := sorttest.NewEnv(t, c.Kind, nil, 16, true)
			s := e.Store.NewStream()
			sorttest.Must(t, engine.Append(e.Store.NewPool(e.Mem), s, func(w ram.Sink) error { return w.Write(c.Input) }))
			written := sorttest.Figures(e).IO.Writes
			ranks := []int{0, 1, 12_345, 25_000, 49_999}
			for _, rank := range ranks {
				got, err := e.Select(s, int64(rank), e.Mem)
				sorttest.Must(t, err)
				sorttest.Equal(t, got, c.Kind.First(c.Kind.Skip(c.Order, rank)))
			}
			io := sorttest.Figures(e).IO
			if passes := float64(io.Reads+io.Writes-written) / float64(written) / float64(len(ranks)); passes > 5 {
				t.Errorf("%s, records=%v: a selection took %.1f passes", dist, records, passes)
			}
		}
	}
}
