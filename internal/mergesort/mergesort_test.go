package mergesort

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/testkit/sorttest"
)

// A spy counts how a Kind is asked to merge and to sort.
type spy struct {
	ram.Kind
	rounds, queues int
	widest         int // the most runs in the queue
	loads          []int
}

func (s *spy) Merge(runs []ram.Batch, scratch ram.Batch, verify bool) (ram.Batch, bool) {
	s.rounds++
	return s.Kind.Merge(runs, scratch, verify)
}

func (s *spy) MergeHeads(dst ram.Batch, runs []ram.Batch) int {
	s.queues, s.widest = s.queues+1, max(s.widest, len(runs))
	return s.Kind.MergeHeads(dst, runs)
}

func (s *spy) Sort(area ram.Batch, n int, out ram.Sink) error {
	s.loads = append(s.loads, n)
	return s.Kind.Sort(area, n, out)
}

// spiedEnv returns surroundings that pack nothing, so that bytes tell passes.
func spiedEnv(t *testing.T, c sorttest.Case, blocks int, textbook bool) (*engine.Env, *spy) {
	e, s := sorttest.NewEnv(t, c.Kind, nil, blocks, textbook), &spy{Kind: c.Kind}
	e.Kind, e.Store.Pack = s, false
	return e, s
}

// passes returns how often the input went to temp space.
func passes(e *engine.Env, c sorttest.Case) float64 {
	return float64(sorttest.Figures(e).TempIO.ElementsWritten) / float64(c.Kind.Count(c.Input))
}

func TestTextbookMergesWholePhasesThroughTheQueue(t *testing.T) {
	const blocks, run, runs = 32, 14 * sorttest.Block, 24
	c := sorttest.Shuffled(ram.KeyBytes, runs*(run-200))
	e, s := spiedEnv(t, c, blocks, true)
	got := c.Run(t, Sort, e, c.File())
	if len(s.loads) != runs || slices.Max(s.loads) > run {
		t.Errorf("runs of %v bytes, want half of the memory beside the write-behind", s.loads)
	}
	// Each run has a block and a window of one, which leaves room for 12 of them.
	if s.rounds > 0 || s.widest != 12 || got.Levels != 2 || passes(e, c) != 2 {
		t.Errorf("%d rounds, a queue of %d, %d levels, %.2f passes", s.rounds, s.widest, got.Levels, passes(e, c))
	}
	if got.TempPeakBytes > runs*run*11/10 || e.Store.InUse() > 0 {
		t.Errorf("%d bytes of temp space, %d at the end", got.TempPeakBytes, e.Store.InUse())
	}
}

func TestTheDefaultMergesNoMoreThanItMust(t *testing.T) {
	// One merge takes ten runs of nearly all of the memory.
	for _, test := range []struct{ loads, least, most float64 }{{1.15, 0.7, 0.95}, {5, 0.9, 1}, {9.2, 1.1, 1.4}} {
		c := sorttest.Shuffled(ram.KeyBytes, int(test.loads*32*sorttest.Block))
		e, s := spiedEnv(t, c, 32, false)
		c.Run(t, Sort, e, c.File())
		if got := passes(e, c); got < test.least || got > test.most || s.queues > 0 {
			t.Errorf("%+v: %.2f passes, %d calls of the queue", test, got, s.queues)
		}
	}
}

func TestEarlyMergesCostNoMorePasses(t *testing.T) {
	for _, layout := range []sorttest.Layout{sorttest.BareKeys, sorttest.StableRecords} {
		c := layout.Case(nil, sorttest.Keys("zipf", 150_000, 1))
		for _, textbook := range []bool{false, true} {
			var got [2]float64
			for i, most := range []int{maxRuns, 14} {
				e, _ := spiedEnv(t, c, 8, textbook)
				s := &sorter{Env: e}
				in := c.Pipe()
				in.Source = watched{in.Source, func() {
					if len(s.runs) > most {
						t.Fatalf("%d runs", len(s.runs))
					}
				}}
				c.Run(t, func(_ *engine.Env, in engine.Input, out ram.Sink) error { return s.sort(in, most, out) }, e, in)
				got[i] = passes(e, c)
			}
			if got[1] > got[0]+0.1 {
				t.Errorf("%s, textbook = %v: %.2f passes with a short list of runs, and %.2f without", layout, textbook, got[1], got[0])
			}
		}
	}
}

type watched struct {
	ram.Source
	look func()
}

func (w watched) Read(dst ram.Batch) (int, error) {
	w.look()
	return w.Source.Read(dst)
}

// addRuns gives s the elements of c as so many sorted runs.
func addRuns(t *testing.T, s *sorter, c sorttest.Case, runs int) {
	for rest := c.Input; runs > 0; runs-- {
		load := c.Kind.Fit(rest, len(rest)/runs)
		area := slices.Concat(load, make(ram.Batch, len(load)+2*ram.Grain))
		sorttest.Must(t, s.addRun(s.Store.NewPool(s.Mem[:s.Block]), 0, func(w ram.Sink) error { return c.Kind.Sort(area, len(load), w) }))
		rest = rest[len(load):]
	}
}

func (s *sorter) finishAsSorter(_ *engine.Env, _ engine.Input, out ram.Sink) error {
	return s.finish(out)
}

func TestTheWidestMergeGoesByLargeRounds(t *testing.T) {
	c := sorttest.Shuffled(ram.KeyBytes, 4<<20)
	for more, levels := range map[int]int{0: 1, 40: 2} { // those are merged first, into one long run
		e, spy := spiedEnv(t, c, 512, false)
		s, runs := &sorter{Env: e}, fanIn(e.Shape, e.Memory, ram.Grain)
		addRuns(t, s, c, runs+more)
		got := c.Run(t, s.finishAsSorter, e, engine.Input{})
		if each := len(c.Input) / max(spy.rounds, 1) / runs; runs < 150 || got.Levels != levels || spy.queues > 0 || each < leastStep(e.Shape)/3 {
			t.Errorf("%d runs took %d levels, %d calls of the queue, and rounds of %d bytes from each", runs+more, got.Levels, spy.queues, each)
		}
	}
}

func TestASmallMLimitsRunsAndMerges(t *testing.T) {
	// The engine has 16 blocks, but was asked to keep to 8.
	c := sorttest.Shuffled(ram.KeyBytes, 1<<20)
	e, s := spiedEnv(t, c, 8, false)
	c.Run(t, Sort, e, c.Pipe())
	if slices.Max(s.loads) > e.Asked.M {
		t.Errorf("a run of %d bytes", slices.Max(s.loads))
	}
	e.Textbook, e.Asked.M = true, 4*e.Block
	if got := fanIn(e.Shape, e.Memory, ram.Grain); got != 2 {
		t.Errorf("%d runs are merged at M = 4B", got)
	}
}

func TestTextbookWritesItsLastRunToo(t *testing.T) {
	c := sorttest.Shuffled(ram.KeyBytes, 130*sorttest.Block)
	e, _ := spiedEnv(t, c, 128, true)
	c.Run(t, Sort, e, c.File())
	if got := passes(e, c); got != 1 {
		t.Errorf("%.2f passes", got)
	}
}

func TestOnlyItsOwnRunPaysForALongLine(t *testing.T) {
	const blocks, longest = 128, 32 << 10
	strs := sorttest.Strings(sorttest.Keys("zipf", 60_000, 1))
	for _, at := range []int{5, 30_000, 30_001} {
		strs[at] = append(bytes.Clone(strs[at]), make([]byte, longest-100)...)
	}
	c := sorttest.LinesCase(nil, true, strs, longest)
	e, spy := spiedEnv(t, c, blocks, false)
	s := &sorter{Env: e}
	addRuns(t, s, c, 30)
	got := c.Run(t, s.finishAsSorter, e, engine.Input{})
	if got.Levels != 1 || spy.queues > 0 {
		t.Errorf("%d levels, and %d calls of the queue", got.Levels, spy.queues)
	}
}

func TestRunsOfLongLinesGoThroughTheQueueAFewAtATime(t *testing.T) {
	strs := sorttest.LongStrings(rand.New(rand.NewPCG(1, 1)), 3<<20, 5, func() int { return 20_000 })
	c := sorttest.LinesCase(nil, true, strs, 32<<10)
	e, s := spiedEnv(t, c, 64, false)
	c.Run(t, Sort, e, c.File())
	if s.rounds > 0 || s.queues == 0 || s.widest*(20_000+e.Block) > e.Memory {
		t.Errorf("%d rounds, and %d calls of a queue of up to %d", s.rounds, s.queues, s.widest)
	}
}
