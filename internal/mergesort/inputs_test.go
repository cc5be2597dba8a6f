package mergesort

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"emsort/internal/engine"
	"emsort/internal/ram"
	"emsort/internal/sorttest"
)

// files are Inputs in memory, whose reads stop anywhere.
type files struct {
	contents    []ram.Batch
	width, open int
	rng         *rand.Rand
}

func (f *files) Len() int   { return len(f.contents) }
func (f *files) Width() int { return f.width }

func (f *files) Open(from, to int) (sources []ram.Source, err error) {
	f.open += to - from
	if f.open > f.width {
		return nil, errors.New("too many open files")
	}
	for _, b := range f.contents[from:to] {
		sources = append(sources, &ragged{b, f.rng})
	}
	return sources, nil
}

func (f *files) Close() error {
	f.open = 0
	return nil
}

type ragged struct {
	rest ram.Batch
	rng  *rand.Rand
}

func (r *ragged) Read(dst ram.Batch) (int, error) {
	if len(r.rest) == 0 {
		return 0, io.EOF
	}
	n := copy(dst[:1+r.rng.IntN(min(len(dst), 30_000))], r.rest)
	r.rest = r.rest[n:]
	return n, nil
}

// filesOf cuts c into so many sorted files, so that merging them gives its order.
func filesOf(c sorttest.Case, count, width int) *files {
	f := &files{width: width, rng: rand.New(rand.NewPCG(1, 1))}
	elems := sorttest.Elements(c.Kind, c.Input)
	for i := range count {
		part := elems[len(elems)*i/count : len(elems)*(i+1)/count]
		slices.SortStableFunc(part, c.Kind.Compare)
		f.contents = append(f.contents, slices.Concat(part...))
	}
	return f
}

func (f *files) merge(e *engine.Env, _ engine.Input, out ram.Sink) error {
	return MergeInputs(e, f, out)
}

func TestMergeInputs(t *testing.T) {
	const blocks, longest = 64, 32 << 10
	for _, test := range []struct {
		files, width int
		long         int     // the length of every 500th line
		passes       float64 // through temp space, at most
	}{
		{0, 4, 0, 0}, {1, 4, 0, 0}, {12, 12, 0, 0}, {13, 12, 0, 1}, {100, 3, 0, 2},
		{4, 4, longest - 100, 0},   // it fits the windows
		{20, 20, longest - 100, 2}, // it does not
		{30, 12, longest - 100, 4},
		{3, 3, 600 << 10, 2}, // over the Longest, and over the memory
	} {
		t.Run(fmt.Sprintf("%+v", test), func(t *testing.T) {
			strs := sorttest.Strings(sorttest.Keys("zipf", min(test.files, 1)*5000, 1))
			for i := 250; i < len(strs); i += 500 {
				strs[i] = append(strs[i], make([]byte, test.long)...)
			}
			c := sorttest.LinesCase(nil, true, strs, longest)
			e, spy := spiedEnv(t, c, blocks, false)
			f := filesOf(c, test.files, test.width)
			c.Run(t, f.merge, e, engine.Input{})
			if got := passes(e, c); got > test.passes || spy.rounds > 0 || f.open > 0 {
				t.Errorf("%.2f passes, %d rounds, %d files left open", got, spy.rounds, f.open)
			}
		})
	}
}

func TestInputsOutOfOrderMergeByTheirHeads(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, long := range []int{0, 30_000} { // which is longer than a window
		strs := sorttest.LongStrings(rng, 20_000+4*long, 1000, func() int { return 8 + long*(rng.IntN(500)/499) })
		c := sorttest.LinesCase(nil, true, strs, 32<<10)
		elems := sorttest.Elements(c.Kind, c.Input)
		var contents []ram.Batch
		for part := range slices.Chunk(elems, len(elems)/60) {
			contents = append(contents, slices.Concat(part...))
		}
		c.Order = nil
		for rest := slices.Clone(contents); len(rest) > 0; {
			least := slices.MinFunc(rest, c.Kind.Compare) // the first of equals
			i := slices.IndexFunc(rest, func(b ram.Batch) bool { return &b[0] == &least[0] })
			c.Order, rest[i] = append(c.Order, c.Kind.First(least)...), c.Kind.Skip(least, 1)
			rest = slices.DeleteFunc(rest, func(b ram.Batch) bool { return len(b) == 0 })
		}
		for _, width := range []int{2, 25} {
			f := &files{contents: contents, width: width, rng: rng}
			c.Run(t, f.merge, sorttest.NewEnv(t, c.Kind, nil, 64, false), engine.Input{})
		}
	}
}

func TestAnInputThatEndsWithinAnElementIsAnError(t *testing.T) {
	c := sorttest.LinesCase(nil, false, nil, ram.Grain)
	f := filesOf(c, 0, 2)
	f.contents = []ram.Batch{ram.Batch("a\nb"), ram.Batch("c\n")}
	if err := MergeInputs(sorttest.NewEnv(t, c.Kind, nil, 16, false), f, new(sorttest.Collector)); !errors.Is(err, io.ErrUnexpectedEOF) || f.open > 0 {
		t.Errorf("got %v, with %d files open", err, f.open)
	}
}
