package reduce

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"emsort/internal/bufpq"
	"emsort/internal/codec/keygen"
	"emsort/internal/distsort"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/mergesort"
	"emsort/internal/splitsort"
	"emsort/internal/stats"
	"emsort/internal/testkit/sorttest"
)

var engines = []engine.Sorter{splitsort.Sort, mergesort.Sort, distsort.Sort, bufpq.Sort}

var (
	unique = Options{Unique: true}
	count  = Options{Count: true}
)

func (o Options) limitedTo(n int) Options {
	o.Limited, o.Limit = true, int64(n)
	return o
}

func newTeam(t *testing.T) *ram.Team {
	team := ram.NewTeam(3)
	t.Cleanup(team.Close)
	return team
}

// A result is a Writer that keeps everything, and spoils what it is given.
type result struct {
	sorttest.Collector
	counts []int64
}

func (r *result) WriteCounted(b ram.Batch, counts []int64) error {
	r.counts = append(r.counts, counts...)
	clear(counts)
	return r.Write(b)
}

// expect works out the result from a case's order, one element at a time.
func expect(c sorttest.Case, o Options) (want result) {
	tie := func(a, b ram.Batch) bool {
		if o.Canonical != nil {
			return o.Canonical(a.Keys()[0]) == o.Canonical(b.Keys()[0])
		}
		return c.Kind.Compare(a, b) == 0
	}
	var last ram.Batch
	for _, elem := range sorttest.Elements(c.Kind, c.Order) {
		if o.distinct() && last != nil && tie(last, elem) {
			want.counts[len(want.counts)-1]++
			continue
		}
		if o.Limited && int64(len(want.counts)) == o.Limit {
			break
		}
		want.Got, want.counts, last = append(want.Got, elem...), append(want.counts, 1), elem
	}
	if !o.Count {
		want.counts = nil
	}
	return want
}

func (r *result) check(t *testing.T, want result) {
	t.Helper()
	sorttest.Equal(t, r.Got, want.Got)
	if !slices.Equal(r.counts, want.counts) {
		t.Fatalf("the %d counts are not the %d that are wanted", len(r.counts), len(want.counts))
	}
}

// An outcome is what a reduction cost.
type outcome struct {
	stats.Report
	// sorted counts the elements that the engine was given.
	sorted int
}

// reduce checks a reduction in M = blocks·B, and that every element is accounted for.
func reduce(t *testing.T, c sorttest.Case, team *ram.Team, blocks int, sort engine.Sorter, in engine.Input, o Options) (got outcome) {
	t.Helper()
	e := sorttest.NewEnv(t, c.Kind, team, blocks, false)
	// A job has about a fifth of M for other things.
	if memory := blocks * 4 / 5 * sorttest.Block; memory >= engine.LeastMemory(e.Block, c.Kind.Longest()) {
		e.Mem, e.Memory = e.Mem[:memory], memory
	}
	for i := range e.Mem {
		e.Mem[i] = 0xa5
	}
	var out result
	dropped, err := Sort(e, func(e *engine.Env, in engine.Input, out ram.Sink) error {
		fed := &countingSource{Source: in.Source, kind: c.Kind, count: int64(c.Kind.Count(ram.Batch(e.Mem[:in.Loaded])))}
		defer func() { got.sorted = int(fed.count) }()
		in.Source = fed
		return sort(e, in, out)
	}, in, o, &out)
	sorttest.Must(t, errors.Join(err, e.Store.Err()))
	out.check(t, expect(c, o))
	if in, written := c.Kind.Count(c.Input), c.Kind.Count(out.Got); int64(in-written) != dropped {
		t.Fatalf("%d went in and %d came out, but %d were dropped", in, written, dropped)
	}
	got.Report = sorttest.Figures(e)
	return got
}

// draw returns n keys, of at most so many values.
func draw(rng *rand.Rand, n, values int) []uint64 {
	keys := make([]uint64, n)
	for i := range keys {
		keys[i] = keygen.Mix(uint64(rng.IntN(values)))
	}
	return keys
}

func TestRandomReductionsAgreeWithAPlainWalk(t *testing.T) {
	team, runs := newTeam(t), 100
	if sorttest.Thorough() {
		runs = 300
	}
	for seed := range runs {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(uint64(seed), 0))
			n := rng.IntN(1 + 30_000>>(rng.IntN(3)*rng.IntN(7)))
			keys := draw(rng, n, 1+4*n>>rng.IntN(8))
			switch rng.IntN(6) {
			case 0:
				slices.Sort(keys)
			case 1:
				slices.Sort(keys)
				slices.Reverse(keys)
			case 2:
				keys = sorttest.Keys("extremes", n, rng.Uint64())
			}
			layout := sorttest.Layouts[seed%len(sorttest.Layouts)]
			c := layout.Case(team, keys)
			o := []Options{unique, count, count, {}}[rng.IntN(4)]
			if !o.Any() || rng.IntN(3) == 0 {
				o = o.limitedTo(rng.IntN(1 + 2*n>>rng.IntN(10)))
			}
			if layout == sorttest.BareKeys && o.distinct() && rng.IntN(2) == 0 {
				shift := 40 + rng.IntN(15)
				o.Canonical = func(key uint64) uint64 { return key>>shift<<shift | 1 }
			}
			in := []engine.Input{c.File(), c.Pipe()}[rng.IntN(2)]
			reduce(t, c, team, []int{8, 24, 64, 160}[rng.IntN(4)], engines[rng.IntN(len(engines))], in, o)
		})
	}
}

// filtered is enough blocks for a filter.
const filtered = 400

// lines returns n lines of about so many bytes, of at most so many values.
func lines(team *ram.Team, stable bool, n, values, length int) sorttest.Case {
	var strs [][]byte
	for _, key := range draw(rand.New(rand.NewPCG(1, 2)), n, values) {
		strs = append(strs, fmt.Appendf(nil, "%s%07x", strings.Repeat("a", int(key%uint64(2*length-15))), key>>36))
	}
	return sorttest.LinesCase(team, stable, strs, filtered*sorttest.Block/16)
}

func TestResultsWithinHalfOfMUseNoTempSpace(t *testing.T) {
	sorttest.SkipIfShort(t)
	team := newTeam(t)
	const half = filtered * sorttest.Block / 2
	distinct := sorttest.Keys("uniform", half/8, 1)
	for name, c := range map[string]sorttest.Case{
		"few keys":         sorttest.BareKeys.Case(team, draw(rand.New(rand.NewPCG(1, 2)), 200_000, 3000)),
		"M/2 of keys":      sorttest.BareKeys.Case(team, slices.Concat(distinct, distinct)),
		"short lines":      lines(team, false, 120_000, 6000, 12),
		"M/2 of lines":     lines(team, false, 50_000, half/42, 40),
		"ties that differ": lines(team, true, 40_000, half/50, 40),
		"long lines":       lines(team, false, 200, 12, 50_000),
	} {
		for _, o := range []Options{unique, count} {
			t.Run(name, func(t *testing.T) {
				if size := len(expect(c, o).Got); size > half {
					t.Fatalf("the case has %d bytes of results", size)
				}
				if got := reduce(t, c, team, filtered, splitsort.Sort, c.File(), o); got.sorted > 0 || got.IO.Writes > 0 {
					t.Errorf("%d elements went to the engine, and there were %d writes", got.sorted, got.IO.Writes)
				}
			})
		}
	}
}

// The filter has counted copies by the time that the values become too many.
func TestCountsSurviveTheHandOver(t *testing.T) {
	team, rng := newTeam(t), rand.New(rand.NewPCG(1, 2))
	keys := slices.Concat(draw(rng, 100_000, 5000), draw(rng, 250_000, 400_000))
	for _, c := range []sorttest.Case{sorttest.BareKeys.Case(team, keys), lines(team, false, 3000, 1500, 1500)} {
		for _, o := range []Options{count, count.limitedTo(1000), count.limitedTo(130_000)} {
			got := reduce(t, c, team, filtered, splitsort.Sort, c.File(), o)
			if !o.Limited && got.sorted == 0 {
				t.Error("no engine ran")
			}
		}
	}
}

// The copies of one element must not let a tie from later in the input go first.
func TestTheFilterKeepsTheFirstOfTiesThatDiffer(t *testing.T) {
	team := newTeam(t)
	c := lines(team, true, 4000, 1000, 12)
	elems := sorttest.Elements(c.Kind, c.Input)
	rng := rand.New(rand.NewPCG(1, 2))
	var drawn []ram.Batch
	for i := range 60_000 {
		drawn = append(drawn, elems[rng.IntN(1+i/15)])
	}
	c.Input = slices.Concat(drawn...)
	slices.SortStableFunc(drawn, c.Kind.Compare)
	c.Order = slices.Concat(drawn...)
	for _, o := range []Options{unique, count, count.limitedTo(300)} {
		reduce(t, c, team, filtered, splitsort.Sort, c.Pipe(), o)
	}
}

func TestDistinctElementsAreWrittenOnce(t *testing.T) {
	sorttest.SkipIfShort(t)
	team := newTeam(t)
	keys := sorttest.Keys("uniform", 60_000, 1)
	for name, keys := range map[string][]uint64{"shuffled": keys, "in order": slices.Sorted(slices.Values(keys))} {
		var strs [][]byte
		for _, key := range keys {
			strs = append(strs, fmt.Appendf(nil, "%040x", key))
		}
		c := sorttest.LinesCase(team, false, strs, ram.Grain)
		for _, o := range []Options{unique, count} {
			got := reduce(t, c, team, 160, splitsort.Sort, c.File(), o)
			if n := float64(len(c.Input)); float64(got.IO.BytesWritten) > 1.15*n || got.Levels != 1 {
				t.Errorf("%s: %.2f N were written to temp space, in %d levels", name, float64(got.IO.BytesWritten)/n, got.Levels)
			}
		}
	}
}

func TestALimitPrunes(t *testing.T) {
	team := newTeam(t)
	const n, blocks = 100_000, 24
	for _, layout := range []sorttest.Layout{sorttest.BareKeys, sorttest.StableRecords} {
		c := layout.Case(team, sorttest.Keys("uniform", n, 1))
		fits := blocks * sorttest.Block / 2 / (len(c.Input) / n)
		if got := reduce(t, c, team, blocks, splitsort.Sort, c.Pipe(), Options{}.limitedTo(fits)); got.sorted > 0 || got.IO.Writes > 0 {
			t.Errorf("%s: a limit that fits gave the engine %d elements, and made %d writes", layout, got.sorted, got.IO.Writes)
		}
		// The best cut-off there is passes on limit·(1 + ln(n/limit)), a third of these.
		if got := reduce(t, c, team, blocks, splitsort.Sort, c.Pipe(), Options{}.limitedTo(n/10)); got.sorted == 0 || got.sorted > n/2 {
			t.Errorf("%s: a larger limit gave the engine %d of %d elements", layout, got.sorted, n)
		}
	}
	c := sorttest.BareKeys.Case(team, sorttest.Keys("uniform", n, 1))
	if got := reduce(t, c, team, blocks, splitsort.Sort, c.Pipe(), unique.limitedTo(n/10)); got.sorted > n*2/3 {
		t.Errorf("with Unique, a larger limit gave the engine %d of %d elements", got.sorted, n)
	}
	c.Input = slices.Clone(c.Order)
	if got := reduce(t, c, team, blocks, splitsort.Sort, c.Pipe(), Options{}.limitedTo(n/10)); got.sorted > n/5 {
		t.Errorf("on an input in order, a larger limit gave the engine %d of %d elements", got.sorted, n)
	}
}

func TestASinkTakesBatchesOfAnySize(t *testing.T) {
	team, rng := newTeam(t), rand.New(rand.NewPCG(1, 2))
	for _, layout := range sorttest.Layouts {
		c := layout.Case(team, draw(rng, 12_000, 2000))
		for _, o := range []Options{unique, count, unique.limitedTo(700), count.limitedTo(700), Options{}.limitedTo(700), count.limitedTo(0)} {
			var out result
			sink, given := NewSink(c.Kind, team, o, nil, &out), 0
			var err error
			for rest := slices.Clone(c.Order); len(rest) > 0 && err == nil; {
				b := ram.Front(sink.Kind, rest, 1<<rng.IntN(18))
				rest, given = rest[len(b):], given+c.Kind.Count(b)
				err = sink.Write(b)
			}
			if errors.Is(err, ErrEnough) != o.Limited {
				t.Fatalf("%s, %+v: the last Write returned %v", layout, o, err)
			}
			sorttest.Must(t, sink.Close())
			out.check(t, expect(c, o))
			if want := int64(given - c.Kind.Count(out.Got)); sink.Dropped() != want {
				t.Errorf("%s, %+v: %d were dropped, want %d", layout, o, sink.Dropped(), want)
			}
		}
	}
}

func TestAnEngineThatLosesAnElementIsFoundOut(t *testing.T) {
	c := sorttest.BareKeys.Case(nil, sorttest.Keys("uniform", 30_000, 1))
	lossy := func(e *engine.Env, in engine.Input, out ram.Sink) error {
		lose := 8
		return mergesort.Sort(e, in, ram.SinkFunc(func(b ram.Batch) error {
			b, lose = b[lose:], 0
			return out.Write(b)
		}))
	}
	var out result
	dropped, err := Sort(sorttest.NewEnv(t, c.Kind, nil, 24, false), lossy, c.File(), unique, &out)
	if err != nil || int(dropped)+c.Kind.Count(out.Got) != 30_000-1 {
		t.Errorf("Unique: %d dropped and %d written, and error %v", dropped, c.Kind.Count(out.Got), err)
	}
	if _, err := Sort(sorttest.NewEnv(t, c.Kind, nil, 24, false), lossy, c.File(), count, new(result)); !errors.Is(err, errBug) {
		t.Errorf("Count: got %v", err)
	}
}
