package distsort

import (
	"slices"
	"testing"

	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/stats"
	"emsort/internal/testkit/sorttest"
)

// firstPass samples a case.
func firstPass(t *testing.T, c sorttest.Case, blocks int, textbook bool) *level {
	l := newLevel(sorttest.NewEnv(t, c.Kind, nil, blocks, textbook), 1)
	sorttest.Must(t, l.sampleLoads(c.Pipe(), l.Mem))
	return l
}

// subsets returns the bytes of c between the splitters that l selects.
func subsets(t *testing.T, l *level, c sorttest.Case) (sizes []int) {
	bounds, err := l.selectSplitters(newParams(l.Shape, l.data.Size, l.data.Longest()), l.NewBoundStore(l.Mem))
	sorttest.Must(t, err)
	before := 0
	for _, b := range bounds {
		rank := c.Kind.Rank(c.Order, b)
		sizes, before = append(sizes, rank-before), rank
	}
	return append(sizes, len(c.Order)-before)
}

func phase(e *engine.Env, name string) stats.Phase {
	phases := sorttest.Figures(e).Phases
	return phases[slices.IndexFunc(phases, func(p stats.Phase) bool { return p.Name == name })]
}

func TestTextbookParameters(t *testing.T) {
	const keys = 200_000
	for _, dist := range []string{"uniform", "sorted"} {
		c := sorttest.BareKeys.Case(nil, sorttest.Keys(dist, keys, 1))
		for blocks, want := range map[int]struct{ fanOut, g int }{64: {8, 2}, 256: {16, 4}} {
			l := firstPass(t, c, blocks, true)
			if got := int(l.sample.Size.Count); got < keys/want.g-20 || got > keys/want.g+20 {
				t.Errorf("M = %dB: a sample of %d, want one key in %d", blocks, got, want.g)
			}
			sample := l.sample.Size.Bytes
			sizes := subsets(t, l, c)
			// No load is off by more than g keys at a splitter.
			if len(sizes) != want.fanOut || slices.Max(sizes)-slices.Min(sizes) > 4*20*want.g*ram.KeyBytes {
				t.Errorf("%s, M = %dB: subsets of %v bytes, want %d even ones", dist, blocks, sizes, want.fanOut)
			}
			if read := phase(l.Env, phaseSelect).IO.BytesRead; read < int64(want.fanOut-1)*sample {
				t.Errorf("M = %dB: %d bytes were read of a sample of %d, too few to select each splitter", blocks, read, sample)
			}
			if l.Store.InUse() > l.data.Size.Bytes*11/10 {
				t.Errorf("M = %dB: the sample still has temp space", blocks)
			}
		}
	}
}

func TestTextbookDistributesBySortingHalfItsM(t *testing.T) {
	c := sorttest.BareKeys.Case(nil, sorttest.Keys("uniform", 100_000, 1))
	l := newLevel(sorttest.NewEnv(t, c.Kind, nil, 64, true), 1)
	area := ram.Batch(l.Mem[:newParams(l.Shape, c.File().Size, ram.Grain).area])
	var out sorttest.Collector
	sorttest.Must(t, l.sortLoads(c.Pipe(), area, &out))
	want := slices.Clone(c.Input)
	for load := range slices.Chunk(want.Keys(), l.Asked.M/4/ram.KeyBytes) {
		slices.Sort(load)
	}
	sorttest.Equal(t, out.Got, want)
}

// Loads of like elements have like quantiles, so a sample of the same few ranks
// of each would have wide gaps.
func TestLoadsOfFewElementsTakeOneLevel(t *testing.T) {
	blocks, bytes := 128, 10<<20
	if sorttest.Thorough() {
		blocks, bytes = 512, 60<<20
	}
	c := sorttest.Shuffled(1000, bytes)
	e := sorttest.NewEnv(t, c.Kind, nil, blocks, false)
	if got := c.Run(t, Sort, e, c.File()); got.Levels != 1 || Cost(e.Shape, c.File().Size).Levels != 1 || got.TempPeakBytes > int64(bytes)*115/100 {
		t.Errorf("%d levels, in %d bytes of temp space", got.Levels, got.TempPeakBytes)
	}
}

func TestEachLoadIsSampledFromARandomStart(t *testing.T) {
	// All loads are the same, and have two strides.
	const loads = 100
	e := sorttest.NewEnv(t, ram.NewKeys(nil), nil, 16, false)
	l := newLevel(e, 1)
	var sample sorttest.Collector
	data := ram.SinkFunc(func(ram.Batch) error { return nil })
	for range loads {
		keys := sorttest.Keys("sorted", 2*leastStride, 1)
		sorttest.Must(t, l.sampleLoad(ram.Batch(e.Mem), copy(e.Mem, ram.KeyBatch(keys)), data, &sample))
	}
	kept := sample.Got.Keys()
	slices.Sort(kept)
	if all, distinct := len(kept), len(slices.Compact(kept)); all != 2*loads || distinct < 3*leastStride/2 {
		t.Errorf("%d keys were kept, %d of them distinct", all, distinct)
	}
}

func TestASampleTooLargeForMemoryIsThinned(t *testing.T) {
	c := sorttest.BareKeys.Case(nil, sorttest.Keys("uniform", 600_000, 1))
	l := firstPass(t, c, 16, false)
	sample := l.sample.Size
	if l.IsBaseCase(sample) {
		t.Fatal("the sample fits")
	}
	sizes := subsets(t, l, c)
	if len(sizes) < 10 || slices.Max(sizes) > slices.Min(sizes)*11/10 {
		t.Errorf("subsets of %v bytes", sizes)
	}
	if read := phase(l.Env, phaseSelect).IO.BytesRead; read > 2*sample.Bytes {
		t.Errorf("%d bytes were read of a sample of %d", read, sample.Bytes)
	}
}

func TestALoadUnderAStrideStillGivesASample(t *testing.T) {
	c := sorttest.Shuffled(4000, 4000)
	for seed := range 5 {
		l := newLevel(sorttest.NewEnv(t, c.Kind, nil, 16, false), 1)
		for range seed {
			l.Rand.Uint64()
		}
		sorttest.Must(t, l.sampleLoads(c.Pipe(), l.Mem))
		if l.sample.Size.Count != 1 {
			t.Fatalf("a sample of %d", l.sample.Size.Count)
		}
	}
}
