package lines_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"emsort/internal/codec"
	"emsort/internal/codec/lines"
	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
	"emsort/internal/testkit/codectest"
)

type input = codectest.Input

func options(o codec.Options) lines.Options {
	return lines.Options{Options: o, Order: order.Order{Keys: []order.Key{order.Bytes{}}}, Separator: -1}
}

func open(t *testing.T, c codec.Codec, in input) codec.Reader {
	t.Helper()
	r, err := c.Open(in.Open(), codectest.Memory(4096))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// randomLines returns distinct lines of up to longest bytes with their ends.
func randomLines(rng *rand.Rand, count, longest int) (all []string) {
	for i := range count {
		all = append(all, fmt.Sprintf("%07d%s\n", i, strings.Repeat("x", rng.IntN(longest-7))))
	}
	return all
}

func TestLinesAreReadAsTheyAre(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, longest := range []int{20, 300, 9000} {
		all := randomLines(rng, 600_000/longest, longest)
		data := strings.Join(all, "")
		for _, chunk := range []int{100, 4096, 256 << 10} {
			for _, unaligned := range []bool{false, true} {
				run := codectest.NewRun(t, 16*int64(longest-1))
				r := open(t, lines.New(options(codec.Options{}), run.Env), input{Data: data[:len(data)-1], Chunk: chunk})
				src := ram.Source(r)
				if unaligned {
					src = r.Unaligned()
				}
				got, err := codectest.ReadAll(src, max(chunk, ram.Grain))
				if err != nil || string(got) != data || run.Stats.KeysIn.Load() != int64(len(all)) {
					t.Errorf("lines of %d in chunks of %d, unaligned %v: %v, or they differ", longest, chunk, unaligned, err)
				}
			}
		}
	}
}

func TestALineThatIsTooLong(t *testing.T) {
	data := strings.Repeat("a\n", 100) + strings.Repeat("b", 64) + "\n" + strings.Repeat("c", 65) + "\nd\n"
	for chunk := 1; chunk <= len(data); chunk += 7 {
		c := lines.New(options(codec.Options{}), codectest.NewSerialRun(1024).Env)
		in := input{Data: data, Chunk: chunk}
		for _, src := range []ram.Source{open(t, c, in), open(t, c, in).Unaligned()} {
			_, err := codectest.ReadAll(src, ram.Grain)
			codectest.Expect(t, "the error", codectest.Text(err), `in:102: "`+strings.Repeat("c", 60)+`"... is too long: a line of 65 bytes needs -M 1MiB`)
		}
		c = lines.New(options(codec.Options{AnyLength: true}), codectest.NewSerialRun(16).Env)
		for _, src := range []ram.Source{open(t, c, in), open(t, c, in).Unaligned()} {
			if got, err := codectest.ReadAll(src, ram.Grain); string(got) != data || err != nil {
				t.Errorf("at any length: %q, %v", got, err)
			}
		}
	}
}

func TestAChainGoesOnWithMoreMemory(t *testing.T) {
	data := "\xef\xbb\xbfa\n" + strings.Repeat("b", 1000) + "\nc"
	for _, chunk := range []int{1, 50, 5000} {
		run := codectest.NewSerialRun(16)
		verbatim := options(codec.Options{Verbatim: true})
		chain, err := codectest.Chain(lines.New(verbatim, run.Env), input{Data: data, Chunk: chunk}, input{Data: "\xff\xfed\n"})
		var all ram.Batch
		for err == nil {
			var got ram.Batch
			got, err = codectest.ReadAll(chain, ram.Grain)
			all = append(all, got...)
			var long *codec.TooLong
			if !errors.As(err, &long) {
				break
			}
			run.Memory *= 4
			err = chain.Switch(lines.New(verbatim, run.Env), nil)
		}
		if err != nil || string(all) != data+"\n\xff\xfed\n" || run.Notes() != "" || run.Stats.KeysIn.Load() != 4 {
			t.Errorf("in chunks of %d: %q, %v", chunk, all, err)
		}
	}
}

func TestHeaderAndMarks(t *testing.T) {
	c := lines.New(options(codec.Options{Header: 1}), codectest.NewRun(t, 1<<20).Env)
	got, err := codectest.Sort(c, input{Data: "\xef\xbb\xbfname\r\nb\r\n"}, input{Data: "\xff\xfen\x00a\x00m\x00e\x00\r\x00\n\x00a\x00"}, input{Data: "name\n"})
	if err != nil || got != "name\r\na\nb\r\nname\n" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestSamplesAreFairToLinesOfAnyLength(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	short, long := randomLines(rng, 40_000, 12), randomLines(rng, 100, 22_000)
	mixed := slices.Concat(short, long)
	rng.Shuffle(len(mixed), func(i, j int) { mixed[i], mixed[j] = mixed[j], mixed[i] })
	for name, all := range map[string][]string{"short": short, "long": long, "long after short": slices.Concat(short, long), "mixed": mixed} {
		data, known := strings.Join(all, ""), map[string]bool{}
		for _, line := range all {
			known[line] = true
		}
		f := open(t, lines.New(options(codec.Options{}), codectest.NewRun(t, 1<<20).Env), input{Data: data[:len(data)-1]}).File()
		dst, sampled := make(ram.Batch, 512<<10), ""
		for range 20 {
			n, err := f.Sample(dst, 24, codectest.Memory(8192), rng)
			if err != nil || n == 0 {
				t.Fatalf("%s: sampled %d bytes, %v", name, n, err)
			}
			sampled += string(dst[:n])
		}
		for line := range strings.Lines(sampled) {
			if !known[line] {
				t.Fatalf("%s: %.40q is no line", name, line)
			}
		}
		if got, want := longShare(sampled), longShare(data); math.Abs(got-want) > 0.1 {
			t.Errorf("%s: long lines are %.2f of the bytes, and %.2f of the sample", name, want, got)
		}
	}
}

func longShare(text string) float64 {
	long := 0
	for line := range strings.Lines(text) {
		if len(line) > 12 {
			long += len(line)
		}
	}
	return float64(long) / float64(len(text))
}

func TestASmallFileIsSampledWholeAndSliced(t *testing.T) {
	const data = "id\nb\n\nccc\na"
	f := open(t, lines.New(options(codec.Options{Header: 1}), codectest.NewRun(t, 1<<20).Env), input{Data: data}).File()
	dst, scratch := make(ram.Batch, 1<<16), codectest.Memory(4096)
	if n, err := f.Sample(dst, 8, scratch, rand.New(rand.NewPCG(1, 1))); err != nil || string(dst[:n]) != data[3:]+"\n" {
		t.Errorf("the sample is %q, %v", dst[:n], err)
	}
	for at, want := range []int64{3, 3, 3, 3, 5, 5, 6, 10, 10, 10, 10, 11, 11} {
		if got, err := f.Boundary(int64(at), scratch); got != want || err != nil {
			t.Errorf("from %d the next line is at %d, %v", at, got, err)
		}
	}
}

func TestNotes(t *testing.T) {
	binary := make([]byte, 5000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(binary)
	for _, c := range []struct {
		flags, data, note string
	}{
		{"", "b\na\n", ""}, {"", "b\r\na\r\n", ""}, {"", "one line", ""}, {"", strings.Repeat("東京\n\x93\x8c\x8b\x9e\n", 500), ""},
		{"", "b\ra\rc\r", "end with CR alone"}, {"header", "id\rb\ra\r", "end with CR alone"}, {"", "b\x00a\x00", "use -z"}, {"z", "b\na\n", "drop -z"}, {"z", "b\n\n\x00a\x00", ""},
		{"", "b\x00\n\x00a\x00\n\x00", "UTF-16 with no byte order mark"}, {"", string(binary), "looks binary"},
		{"", strings.Repeat("word ", 5000), "a single line"}, {"", strings.Repeat("word ", 5000) + "\nb\n", ""},
		{"n", "3 1 2\n", `tr ' ' '\n'`}, {"n", "3 1 2\n4 5 6\n", ""}, {"n", "id\n 2 a\n-1.5\n3,x\n", ""},
		{"n", "9f3a\nc01d\n77be\n5\n", `such as "9f3a", are no number to -n`}, {"n", "1e3\n2e1\n+4\n", "-g reads"},
		{",", "a,1\n\"b,c\",2\n", "--csv"}, {",", "a;1\nb;2\nc;3\n", `the separator of -t, ","`}, {",", "a,1\nb\"x\n5\n", ""},
	} {
		for _, verbatim := range []bool{false, true} {
			o, run := options(codec.Options{ZeroTerminated: c.flags == "z", Verbatim: verbatim}), codectest.NewRun(t, 1<<20)
			o.BareNumeric = c.flags == "n"
			if c.flags == "header" {
				o.Header = 1
			}
			if c.flags == "," {
				o.Separator = ','
			}
			if _, err := codectest.Sort(lines.New(o, run.Env), input{Data: c.data}); err != nil {
				t.Fatal(err)
			}
			if verbatim {
				c.note = ""
			}
			codectest.Expect(t, c.data, run.Notes(), c.note)
		}
	}
}

func TestABinaryKeyFileIsNeverSortedAsLines(t *testing.T) {
	const ten, two = "\n\x00\x00\x00", "\x02\x00\x00\x00"
	keys := input{Named: "k.u32", Data: ten + two + ten}
	for _, c := range []struct {
		numeric  bool
		format   codec.Format
		inputs   []input
		out, err string
	}{
		{true, codec.Auto, []input{keys, {}}, two + ten + ten, ""},
		{false, codec.Auto, []input{keys}, "", "k.u32: it is a binary file of keys"},
		{true, codec.Auto, []input{keys, {Data: "1\n"}}, "", "only one is a binary file"},
		{true, codec.Auto, []input{{Data: "1\n"}, keys}, "", "only one is a binary file"},
		{true, codec.Text, []input{keys}, "\n\x00\x00\x00\n\x00\x00\x00" + two + "\n", ""},
	} {
		o := options(codec.Options{Format: c.format})
		o.BareNumeric = c.numeric
		out, err := codectest.Sort(lines.New(o, codectest.NewRun(t, 1<<20).Env), c.inputs...)
		codectest.Expect(t, "the output", out, c.out)
		codectest.Expect(t, "the error", codectest.Text(err), c.err)
	}
}
