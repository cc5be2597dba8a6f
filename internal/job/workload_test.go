package job

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/key/sortkey"
	"emsort/internal/testkit/sorttest"
)

// A workload is an input, how to read it, and the right output.
type workload struct {
	name        string
	data        Data
	input, want []byte
}

func defaults() codec.Options { return codec.Options{Format: codec.Auto, OutputFormat: codec.Auto} }

func keyWorkload(dist string, n int) workload {
	keys := sorttest.Keys(dist, n, 5)
	sorted := slices.Clone(keys)
	slices.Sort(sorted)
	o := defaults()
	o.Format = codec.Bin
	return workload{"keys", Keys(o), budget.Bytes(keys), budget.Bytes(sorted)}
}

// lineData is the Data of a command line with these flags and -k options.
func lineData(o codec.Options, keys ...string) Data {
	rules := sortkey.Options{
		Global: sortkey.Modifiers{Reverse: o.Reverse}, Separator: sortkey.NoSeparator, Stable: o.Stable || o.Unique || o.Count,
	}
	for _, text := range keys {
		key, err := sortkey.ParseKey(text)
		if err != nil {
			panic(err)
		}
		rules.Keys = append(rules.Keys, key)
	}
	return Lines(o, rules)
}

// lineWorkload has n lines for -n, most with the same number and a few of them long.
func lineWorkload(n, longest int) workload {
	var lines [][]byte
	for i, key := range sorttest.Keys("uniform", n, 6) {
		padding := 0
		if i%100 == 0 {
			padding = longest - 40
		}
		lines = append(lines, fmt.Appendf(nil, "%d %*s%x\n", 1+key%64/60*(key>>61), padding, "", key))
	}
	// The numbers have one digit, so the order is that of the bytes.
	return workload{"lines", lineData(defaults(), "1n"), bytes.Join(lines, nil), bytes.Join(slices.SortedFunc(slices.Values(lines), bytes.Compare), nil)}
}

// A shape is a kind of input that users have, with its order written out plainly.
type shape struct {
	name    string
	element func(rng *rand.Rand) []byte
	data    func(o codec.Options) Data
	// compareKeys leaves ties to the flags.
	compareKeys func(a, b []byte) int
}

func firstField(line []byte) []byte { return line[:bytes.IndexByte(line, ' ')] }

func recordData(size, keySize int) func(codec.Options) Data {
	return func(o codec.Options) Data {
		o.RecordSize, o.KeySize = size, keySize
		return Keys(o)
	}
}

func randomBytes(rng *rand.Rand, n int) (b []byte) {
	for len(b) < n {
		b = binary.LittleEndian.AppendUint64(b, rng.Uint64())
	}
	return b[:n]
}

func wholeLines(o codec.Options) Data { return lineData(o) }

var (
	urls = shape{"urls", func(rng *rand.Rand) []byte {
		return fmt.Appendf(nil, "https://www.host%d.example.org/archive/%d/page-%d.html\n", rng.IntN(1+rng.IntN(300)), rng.IntN(30), rng.IntN(5000))
	}, wholeLines, bytes.Compare}

	fields = shape{"fields", func(rng *rand.Rand) []byte {
		return fmt.Appendf(nil, "id%d %016x%016x\n", rng.IntN(1_000_000), rng.Uint64(), rng.Uint64())
	}, func(o codec.Options) Data { return lineData(o, "1,1") }, func(a, b []byte) int { return bytes.Compare(firstField(a), firstField(b)) }}

	events = shape{"events", func(rng *rand.Rand) []byte {
		return fmt.Appendf(nil, "%0300d%x\n", 0, randomBytes(rng, 4500+rng.IntN(2000)))
	}, wholeLines, bytes.Compare}

	pairs = shape{"pairs", func(rng *rand.Rand) []byte {
		return binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(nil, rng.Uint64N(4_000_000)), rng.Uint64())
	}, recordData(16, 0), func(a, b []byte) int {
		return cmp.Compare(binary.LittleEndian.Uint64(a), binary.LittleEndian.Uint64(b))
	}}

	benchmarkRecords = shape{"records-100", func(rng *rand.Rand) []byte { return randomBytes(rng, 100) },
		recordData(100, 10), func(a, b []byte) int { return bytes.Compare(a[:10], b[:10]) }}

	largeRecords = shape{"records-3000", func(rng *rand.Rand) []byte { return randomBytes(rng, 3000) },
		recordData(3000, 2), func(a, b []byte) int { return bytes.Compare(a[:2], b[:2]) }}
)

// elements returns so many bytes of the shape.
func (s shape) elements(size int) (elements [][]byte) {
	for rng := rand.New(rand.NewPCG(7, 7)); size > 0; size -= len(elements[len(elements)-1]) {
		elements = append(elements, s.element(rng))
	}
	return elements
}

// workload applies the flags, some of "sru", to the elements as GNU sort would.
func (s shape) workload(elements [][]byte, flags string) workload {
	o := defaults()
	for _, flag := range flags {
		*map[rune]*bool{'s': &o.Stable, 'r': &o.Reverse, 'u': &o.Unique}[flag] = true
	}
	places := make([]int, len(elements))
	for i := range places {
		places[i] = i
	}
	slices.SortFunc(places, func(i, j int) int {
		order := s.compareKeys(elements[i], elements[j])
		if order == 0 && !o.Stable && !o.Unique {
			order = bytes.Compare(elements[i], elements[j])
		}
		if o.Reverse {
			order = -order
		}
		return cmp.Or(order, i-j)
	})
	if o.Unique {
		places = slices.CompactFunc(places, func(i, j int) bool { return s.compareKeys(elements[i], elements[j]) == 0 })
	}
	var want []byte
	for _, i := range places {
		want = append(want, elements[i]...)
	}
	return workload{s.name + "/-" + flags, s.data(o), bytes.Join(elements, nil), want}
}
