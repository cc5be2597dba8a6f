package mergesort

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"emsort/internal/engine"
	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
	"emsort/internal/kernel/record"
	"emsort/internal/testkit/sorttest"
)

// files are Inputs in memory, whose reads stop anywhere.
type files struct {
	contents    []ram.Batch
	width, open int
	rng         *rand.Rand
	pipes       bool
}

func (f *files) AreFiles() bool { return !f.pipes }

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
		strs := sorttest.Strings(sorttest.Keys("zipf", min(test.files, 1)*5000, 1))
		for i := 250; i < len(strs); i += 500 {
			strs[i] = append(strs[i], make([]byte, test.long)...)
		}
		c := sorttest.LinesCase(nil, true, strs, longest)
		for _, pipes := range []bool{false, true} {
			t.Run(fmt.Sprintf("%+v/pipes=%v", test, pipes), func(t *testing.T) {
				e, _ := spiedEnv(t, c, blocks, false)
				f := filesOf(c, test.files, test.width)
				f.pipes = pipes
				c.Run(t, f.merge, e, engine.Input{})
				if got := passes(e, c); got > test.passes || f.open > 0 {
					t.Errorf("%.2f passes, %d files left open", got, f.open)
				}
			})
		}
	}
}

// A tap is a pipe whose writer waits until the merge cannot go on without it.
type tap struct {
	ragged
	t     *testing.T
	given int // the elements that were read whole
	taken *int
}

func (p *tap) Read(dst ram.Batch) (int, error) {
	if *p.taken < p.given {
		p.t.Fatalf("a pipe is read again while %d of its lines are held back", p.given-*p.taken)
	}
	n, err := p.ragged.Read(dst)
	p.given += bytes.Count(dst[:n], []byte{'\n'})
	return n, err
}

// One process may write to all the pipes, and then waits for us to read another.
func TestAPipeIsReadOnlyWhenAllOfItIsWritten(t *testing.T) {
	for _, falls := range []bool{false, true} {
		c := sorttest.LinesCase(nil, false, nil, ram.Grain)
		rng, contents, taken := rand.New(rand.NewPCG(1, 1)), make([]ram.Batch, 3), make([]int, 3)
		for i := range 60_000 {
			pipe := rng.IntN(len(contents))
			if falls {
				i %= 25_000
			}
			contents[pipe] = fmt.Appendf(contents[pipe], "%06d %d\n", i, pipe)
		}
		var sources []ram.Source
		for i, b := range contents {
			sources = append(sources, &tap{ragged: ragged{b, rng}, t: t, taken: &taken[i]})
		}
		var got ram.Batch
		e, _ := spiedEnv(t, c, 64, false)
		sorttest.Must(t, newInputSorter(e).mergeSources(sources, false, ram.SinkFunc(func(b ram.Batch) error {
			for line := range bytes.Lines(b) {
				taken[line[7]-'0']++
			}
			got = append(got, b...)
			return nil
		})))
		sorttest.Equal(t, got, byHeads(c.Kind, contents))
	}
}

// byHeads is the merge of GNU sort, which takes the first of the least heads.
func byHeads(k ram.Kind, contents []ram.Batch) (merged ram.Batch) {
	for rest := slices.Clone(contents); len(rest) > 0; {
		least := slices.MinFunc(rest, k.Compare)
		i := slices.IndexFunc(rest, func(b ram.Batch) bool { return &b[0] == &least[0] })
		merged, rest[i] = append(merged, k.First(least)...), k.Skip(least, 1)
		rest = slices.DeleteFunc(rest, func(b ram.Batch) bool { return len(b) == 0 })
	}
	return merged
}

func TestFilesMergeByRoundsUpToTheirFirstDisorder(t *testing.T) {
	team, rng := ram.NewTeam(3), rand.New(rand.NewPCG(1, 1))
	defer team.Close()
	for _, layout := range sorttest.Layouts {
		for _, dist := range []string{"uniform", "few"} {
			c := layout.Case(team, sorttest.Keys(dist, 40_000, 1))
			for fallAt := range 4 {
				f := filesOf(c, 3, 3)
				if fallAt < len(f.contents) { // that file starts again, late
					b := f.contents[fallAt]
					f.contents[fallAt] = slices.Concat(c.Kind.Fit(b, len(b)-rng.IntN(len(b)/4)), b)
				}
				e, spy := spiedEnv(t, c, 64, false)
				var out sorttest.Collector
				sorttest.Must(t, MergeInputs(e, f, &out))
				sorttest.Equal(t, out.Got, byHeads(c.Kind, f.contents))
				if spy.rounds == 0 && dist == "uniform" {
					t.Errorf("%s: there were no rounds", layout)
				}
			}
		}
	}
}

// A window may end just before a fall, and among ties that a later file has too.
func TestTiesOfALaterFileWaitForAFall(t *testing.T) {
	c := sorttest.LinesCase(nil, false, nil, ram.Grain)
	e := sorttest.NewEnv(t, c.Kind, nil, 64, false)
	first := ram.Chain{&ram.BatchSource{Kind: c.Kind, Rest: ram.Batch("b\nb\n")}, &ram.BatchSource{Kind: c.Kind, Rest: ram.Batch("a\n")}}
	m := &merger{Env: e, prefetch: func() {}, mayFall: true, inputs: []input{
		{Source: &first, room: make(ram.Batch, ram.Grain)},
		{Source: &ram.BatchSource{Kind: c.Kind, Rest: ram.Batch("b\nc\n")}, room: make(ram.Batch, ram.Grain)},
	}}
	var out sorttest.Collector
	m.shareEqually(ram.Grain / 2)
	sorttest.Must(t, m.byRounds(ram.Batch(e.Mem), &out))
	sorttest.Equal(t, out.Got, ram.Batch("b\nb\na\nb\nc\n"))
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
		c.Order = byHeads(c.Kind, contents)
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

func TestLongLinesMoveAnInputToItsReserve(t *testing.T) {
	const files, long = 150, 200 << 10
	strs := sorttest.Strings(sorttest.Keys("uniform", 3000, 1))
	for i := 0; i < len(strs); i += 500 {
		strs[i] = append(strs[i], make([]byte, long)...)
	}
	c := sorttest.LinesCase(nil, true, strs, 2*long)
	e, _ := spiedEnv(t, c, 16<<10, false)
	c.Run(t, filesOf(c, files, files).merge, e, engine.Input{})
	if got := passes(e, c); got > 0 {
		t.Errorf("%.2f passes through temp space", got)
	}
}

// A countingKind counts the searches and comparisons that a merger makes itself.
type countingKind struct {
	ram.Kind
	calls int
}

func (k *countingKind) Compare(a, b ram.Batch) int {
	k.calls++
	return k.Kind.Compare(a, b)
}

func (k *countingKind) Rank(sorted ram.Batch, bound ram.Bound) int {
	k.calls++
	return k.Kind.Rank(sorted, bound)
}

func TestInputsThatAreNotDueCostNothing(t *testing.T) {
	const count, each = 20, 2000
	logs := files{width: count, rng: rand.New(rand.NewPCG(1, 1))}
	var want ram.Batch
	for day := range count {
		from := len(want)
		for i := range each {
			want = fmt.Appendf(want, "2026-12-%02d %060d\n", day, i)
		}
		logs.contents = slices.Insert(logs.contents, day%3*len(logs.contents)/2, want[from:])
	}
	kind := &countingKind{Kind: record.Lines(nil, order.Order{Keys: []order.Key{order.Bytes{}}}, '\n', 100)}
	var out sorttest.Collector
	sorttest.Must(t, MergeInputs(sorttest.NewEnv(t, kind, nil, 128, false), &logs, &out))
	sorttest.Equal(t, out.Got, want)
	if kind.calls > 8*count*count {
		t.Errorf("%d calls for %d inputs, one after the other", kind.calls, count)
	}
}
