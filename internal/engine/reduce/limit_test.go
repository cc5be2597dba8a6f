package reduce

import (
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/splitsort"
	"emsort/internal/testkit/sorttest"
)

// Ties of the last result go on coming long after there is a cut-off. They add
// to its count, and never take its place.
func TestLateTiesOfTheLastResult(t *testing.T) {
	team, rng := newTeam(t), rand.New(rand.NewPCG(1, 2))
	for _, layout := range sorttest.Layouts {
		c := layout.Case(team, draw(rng, 12_000, 40))
		for _, o := range []Options{count.limitedTo(7), unique.limitedTo(7), Options{}.limitedTo(500)} {
			t.Run(fmt.Sprint(layout, o), func(t *testing.T) { reduce(t, c, team, 24, splitsort.Sort, c.Pipe(), o) })
		}
	}
}

// Whatever the marks are, all that is not past the last result gets through.
func TestACutOffDropsNoResult(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, layout := range sorttest.Layouts {
		for run := range 30 {
			keys := draw(rng, 60, 20)
			if run%3 == 0 {
				slices.Sort(keys)
			}
			c, o := layout.Case(nil, keys), []Options{count, {}}[run%2].limitedTo(1+rng.IntN(9))
			bitmap := map[bool][]byte{true: make([]byte, 4096)}[o.Count]
			passed := c
			passed.Input = oneByOne(t, newCutOff(newValues(c.Kind, nil, o), bitmap), c)
			elems := sorttest.Elements(c.Kind, passed.Input)
			slices.SortStableFunc(elems, c.Kind.Compare)
			passed.Order = slices.Concat(elems...)
			got := expect(passed, o)
			got.check(t, expect(c, o))
		}
	}
}

// oneByOne returns what gets past a cut-off that is shown an element at a time.
func oneByOne(t *testing.T, cut *cutOff, c sorttest.Case) (passed ram.Batch) {
	buf := ram.KeyBatch(make([]uint64, c.Kind.Longest()/8+1))
	src := cut.apply(&singles{sorttest.Elements(c.Kind, c.Input)}, len(buf))
	sorttest.Must(t, ram.Drain(src, buf, ram.SinkFunc(func(b ram.Batch) error {
		passed = append(passed, b...)
		return nil
	})))
	return passed
}

type singles struct{ elems []ram.Batch }

func (s *singles) Read(dst ram.Batch) (int, error) {
	if len(s.elems) == 0 {
		return 0, io.EOF
	}
	n := copy(dst, s.elems[0])
	s.elems = s.elems[1:]
	return n, nil
}

func TestALimitOfZeroStillReadsTheInput(t *testing.T) {
	c := sorttest.BareKeys.Case(nil, sorttest.Keys("uniform", 5000, 1))
	reduce(t, c, nil, 24, splitsort.Sort, engine.Input{Source: c.Pipe()}, Options{}.limitedTo(0))
}

// Nothing lies before the least key, and one less than that is the greatest.
func TestABoundAtTheLeastKeyKeepsNothing(t *testing.T) {
	if kept := ram.NewKeys(nil).KeepBefore(ram.KeyBatch([]uint64{3, 1, 2}), ram.Bound{Elem: ram.KeyBatch([]uint64{0})}); len(kept) > 0 {
		t.Errorf("it kept %v", kept.Keys())
	}
}
