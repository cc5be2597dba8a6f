package record_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
	"emsort/internal/kernel/record"
	"emsort/internal/testkit/sorttest"
)

// shapes are lines that strain the kernels' memory and their digits.
var shapes = map[string]func(rng *rand.Rand, i int) (line []byte, more bool){
	"empty and tiny": func(rng *rand.Rand, i int) ([]byte, bool) { return random(rng, rng.IntN(3)), i < 60_000 },
	"past the last digit": func(rng *rand.Rand, i int) ([]byte, bool) {
		common := order.MaxDepth*order.DigitBytes - 8 + rng.IntN(16)
		return append(make([]byte, common), random(rng, 4)...), i < 3000
	},
	"longer than a span says": func(rng *rand.Rand, i int) ([]byte, bool) {
		return append(make([]byte, 65_530+rng.IntN(8)), random(rng, 2)...), i < 70
	},
	"a few long among many short": func(rng *rand.Rand, i int) ([]byte, bool) {
		if i%10_000 == 0 {
			return random(rng, 300_000), true
		}
		return random(rng, 9), i < 50_000
	},
	"one that is most of the load": func(rng *rand.Rand, i int) ([]byte, bool) {
		if i == 700 {
			return random(rng, 1<<20), true
		}
		return random(rng, 5), i < 30_000
	},
	"paths of a few words": func(rng *rand.Rand, i int) (line []byte, more bool) {
		for range rng.IntN(14) {
			line = append(line, "/usr/share\x00\xfflib"[rng.IntN(3):][:1+rng.IntN(4)*4]...)
		}
		return line, i < 30_000
	},
	"every length": func(rng *rand.Rand, i int) ([]byte, bool) { return random(rng, rng.IntN(1<<rng.IntN(15))), i < 3000 },
}

func random(rng *rand.Rand, n int) []byte {
	line := make([]byte, n)
	for i := range line {
		line[i] = "\x00\x01\t\xff"[rng.IntN(4)]
	}
	return line
}

func TestLinesOfEveryShape(t *testing.T) {
	few := ram.NewTeam(3)
	defer few.Close()
	many := ram.NewScheduledTeam(64, func(n int, body func(worker, i int)) {
		for i := n - 1; i >= 0; i-- {
			body(i%64, i)
		}
	})
	for name, shape := range shapes {
		for stable, team := range map[bool]*ram.Team{false: few, true: many} {
			t.Run(fmt.Sprintf("%s/stable=%v", name, stable), func(t *testing.T) {
				if stable || name != "every length" && name != "empty and tiny" && name != "paths of a few words" {
					sorttest.SkipIfShort(t)
				}
				rng := rand.New(rand.NewPCG(1, 2))
				var lines [][]byte
				for more := true; more; {
					var line []byte
					line, more = shape(rng, len(lines))
					lines = append(lines, line)
				}
				sorttest.CheckKernels(t, sorttest.LinesCase(team, stable, lines, 2<<20), rng)
			})
		}
	}
}

func TestEveryLayoutAndDistribution(t *testing.T) {
	team := ram.NewTeam(3)
	defer team.Close()
	for _, layout := range sorttest.Layouts[1:] {
		for _, dist := range append(sorttest.Distributions(), "sorted", "almost-sorted") {
			for i, n := range []int{1, 2, 24, 25, 48, 49, 130, 1000, 13_000, 100_000} {
				if n > 13_000 && !sorttest.Thorough() {
					continue
				}
				t.Run(fmt.Sprintf("%s/%s/%d", layout, dist, n), func(t *testing.T) {
					c := layout.Case([]*ram.Team{team, nil, team}[i%3], sorttest.Keys(dist, n, uint64(i)))
					sorttest.CheckKernels(t, c, rand.New(rand.NewPCG(uint64(n), 0)))
				})
			}
		}
	}
}

// field is a key that is one of a line's fields.
type field int

func (f field) of(line []byte) []byte { return bytes.Split(line, []byte{','})[f] }

func (f field) Digit(line []byte, depth int) (uint64, bool) {
	return order.StringDigit(f.of(line), depth)
}

func (f field) Compare(a, b []byte) int { return bytes.Compare(f.of(a), f.of(b)) }

func TestLaterKeysBreakTies(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	var lines []string
	for range 5000 {
		lines = append(lines, fmt.Sprintf("%d,%.*s,%d\x00", rng.IntN(100), rng.IntN(4)*6, "a key of three digits", rng.IntN(10)))
	}
	c := sorttest.Case{
		Kind:  record.Lines(nil, order.Order{Keys: []order.Key{field(1), field(2), order.Bytes{Reverse: true}}}, 0, 100),
		Input: ram.Batch(strings.Join(lines, "")),
	}
	slices.SortFunc(lines, func(a, b string) int {
		x, y := strings.Split(a, ","), strings.Split(b, ",")
		return slices.Compare([]string{x[1], x[2], b}, []string{y[1], y[2], a})
	})
	c.Order = ram.Batch(strings.Join(lines, ""))
	sorttest.CheckKernels(t, c, rng)
}

func TestOneLineOutOfPlaceIsFoundAnywhere(t *testing.T) {
	team := ram.NewTeam(2)
	defer team.Close()
	var lines [][]byte
	for i := range 1 << 14 {
		lines = append(lines, fmt.Appendf(nil, "%015d", i))
	}
	// Shares of the check meet at or just after these lines.
	for _, at := range []int{1, 1<<12 - 1, 1 << 12, 1<<12 + 1, 1 << 13, 1<<13 + 1, 1<<14 - 1} {
		swapped := slices.Clone(lines)
		swapped[at-1], swapped[at] = swapped[at], swapped[at-1]
		sorttest.CheckSort(t, sorttest.LinesCase(team, false, swapped, 16))
	}
}

func TestFitAndSkipFindEveryBoundary(t *testing.T) {
	k := record.Lines(nil, order.Order{}, '\n', 100)
	text := ram.Batch(strings.Repeat("\n\x8a\x0b\n0123456789abcdefghij\n\n\n", 40) + "no end")
	for limit := range len(text) + 2 {
		if got, want := len(k.Fit(text, limit)), bytes.LastIndexByte(text[:min(limit, len(text))], '\n')+1; got != want {
			t.Fatalf("%d bytes fit within %d, want %d", got, limit, want)
		}
	}
	for n, rest := 0, []byte(text); n <= 200; n++ {
		sorttest.Equal(t, k.Skip(text, n), ram.Batch(rest))
		_, rest, _ = bytes.Cut(rest, []byte{'\n'})
	}
	if left := len(k.Skip(bytes.Repeat([]byte{'\n'}, 100), 60)); left != 40 {
		t.Errorf("%d of 100 empty lines are left after 60", left)
	}
}

func BenchmarkSort(b *testing.B) {
	for _, layout := range sorttest.Layouts[1:] {
		b.Run(string(layout), func(b *testing.B) {
			const n = 200_000
			c := layout.Case(nil, sorttest.Keys("uniform", n, 1))
			area := make(ram.Batch, 2*len(c.Input))
			for b.Loop() {
				sorttest.Must(b, c.Kind.Sort(area, copy(area, c.Input), ram.SinkFunc(func(ram.Batch) error { return nil })))
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/n, "ns/element")
		})
	}
}
