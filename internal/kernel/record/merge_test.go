package record_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
	"emsort/internal/kernel/record"
	"emsort/internal/testkit/sorttest"
)

// A prefixField is a field that can skip shared digits, and counts those it derives.
type prefixField struct {
	field
	derived *int
}

func (f prefixField) Digit(line []byte, depth int) (uint64, bool) {
	*f.derived++
	return f.field.Digit(line, depth)
}

func (f prefixField) Shared(a, b []byte) int { return order.SharedDigits(f.of(a), f.of(b)) }

// nestedLines returns lines of three fields. The first two share prefixes of many
// lengths, up to longest.
func nestedLines(rng *rand.Rand, n, longest int) (lines [][]byte) {
	stems := [][]byte{nil}
	for range 40 {
		stem := append(bytes.Clone(stems[rng.IntN(len(stems))]), random(rng, rng.IntN(1+longest>>rng.IntN(6)))...)
		stems = append(stems, stem[:min(len(stem), longest)])
	}
	for range n {
		a, b := stems[rng.IntN(len(stems))], stems[rng.IntN(4)]
		lines = append(lines, fmt.Appendf(nil, "%s%s,%s,%d\n", a, random(rng, rng.IntN(3)), b, rng.IntN(3)))
	}
	return lines
}

// byHeads merges by taking the first of the least heads, again and again.
func byHeads(k ram.Kind, runs []ram.Batch) (merged ram.Batch) {
	for runs = slices.Clone(runs); ; {
		least := -1
		for i, run := range runs {
			if len(run) > 0 && (least < 0 || k.Compare(run, runs[least]) < 0) {
				least = i
			}
		}
		if least < 0 {
			return merged
		}
		merged, runs[least] = append(merged, k.First(runs[least])...), k.Skip(runs[least], 1)
	}
}

func TestMergesTakeTheLeastHeadWhateverIsShared(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	skipping := func(f field) order.Key { return prefixField{f, new(int)} }
	orders := [][]order.Key{
		{order.Bytes{}}, {order.Bytes{Reverse: true}}, {field(0)}, {skipping(0)},
		{field(1), skipping(0)}, {skipping(1), field(2), order.Bytes{Reverse: true}},
	}
	for round := range 144 {
		k := record.Lines(nil, order.Order{Keys: orders[round%6], Stable: true}, '\n', 1<<20)
		longest, runs := []int{6, 30, 700, 70_000}[round/6%4], make([]ram.Batch, 1+rng.IntN(9)+round/96*32)
		count := min(400, 400_000/longest)
		if len(runs) > 32 {
			count = max(count/8, 1)
		}
		sorted := round/24%2 == 0
		for i := range runs {
			lines := nestedLines(rand.New(rand.NewPCG(uint64(round), 0)), count, longest)
			lines = slices.DeleteFunc(lines, func([]byte) bool { return rng.IntN(2) == 0 })
			slices.SortStableFunc(lines, func(a, b []byte) int { return k.Compare(a, b) })
			for swaps := rng.IntN(1 << rng.IntN(8)); !sorted && swaps > 0 && len(lines) > 0; swaps-- {
				a, b := rng.IntN(len(lines)), rng.IntN(len(lines))
				lines[a], lines[b] = lines[b], lines[a]
			}
			runs[i] = slices.Concat(lines...)
		}
		want := byHeads(k, runs)
		for i, verify := range []bool{true, !sorted, true, !sorted} {
			forIndex := i / 2 * 48 * k.Count(want)
			if got, ok := k.Merge(runs, make(ram.Batch, 2*len(want)+forIndex), verify); ok || sorted {
				sorttest.Equal(t, got, want)
			}
		}
		got := make(ram.Batch, len(want))
		for n := 0; n < len(got); {
			n += k.MergeHeads(got[n:], runs)
		}
		sorttest.Equal(t, got, want)
	}
}

func TestACommonPrefixIsNotDerivedAgainAndAgain(t *testing.T) {
	const count, prefix = 4000, 200
	rng, derived := rand.New(rand.NewPCG(1, 1)), 0
	k := record.Lines(nil, order.Order{Keys: []order.Key{prefixField{0, &derived}}, Stable: true}, '\n', 1<<20)
	var want ram.Batch
	runs := make([]ram.Batch, 64)
	for i := range count {
		line, run := fmt.Appendf(nil, "%d%0*d,\n", i/1000, prefix, i), rng.IntN(len(runs))
		want, runs[run] = append(want, line...), append(runs[run], line...)
	}
	got, _ := k.Merge(runs, make(ram.Batch, 2*len(want)), true)
	sorttest.Equal(t, got, want)
	if derived > 8*count {
		t.Errorf("a merge derived %d digits for each line", derived/count)
	}
	got, derived = make(ram.Batch, len(want)), 0
	for n := 0; n < len(got); {
		n += k.MergeHeads(got[n:], runs)
	}
	sorttest.Equal(t, got, want)
	if derived > 8*count {
		t.Errorf("a queue derived %d digits for each line", derived/count)
	}
}

// BenchmarkMerge merges one range: by a tree, since its scratch is the least, and with
// room for an index.
func BenchmarkMerge(b *testing.B) {
	const count = 8000
	for name, key := range map[string]order.Key{"lines": order.Bytes{}, "keys": struct{ order.BatchKey }{order.Bytes{}}} {
		for _, n := range []int{2, 32, 256} {
			k, rng := record.Lines(nil, order.Order{Keys: []order.Key{key}}, '\n', 100), rand.New(rand.NewPCG(1, 1))
			runs, bytes := make([]ram.Batch, n), 0
			for i := range count {
				line, run := fmt.Appendf(nil, "/srv/%04d/%016x\n", i/10, i*i), rng.IntN(n)
				runs[run], bytes = append(runs[run], line...), bytes+len(line)
			}
			for _, times := range []int{2, 8} {
				b.Run(fmt.Sprintf("%s/runs=%d/scratch=%d", name, n, times), func(b *testing.B) {
					for scratch := make(ram.Batch, times*bytes); b.Loop(); {
						k.Merge(runs, scratch, true)
					}
					b.ReportMetric(float64(b.Elapsed())/float64(b.N)/count, "ns/element")
				})
			}
		}
	}
}
