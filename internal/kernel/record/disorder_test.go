package record_test

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"emsort/internal/kernel/order"
	"emsort/internal/kernel/record"
)

// A front is a key of the first bytes of an element.
type front int

func (f front) Digit(elem []byte, depth int) (uint64, bool) {
	return order.StringDigit(elem[:f], depth)
}
func (f front) Compare(a, b []byte) int { return cmp.Compare(string(a[:f]), string(b[:f])) }

func TestFirstDisorder(t *testing.T) {
	const width = 13
	rng := rand.New(rand.NewPCG(1, 1))
	for round := range 400 {
		by := order.Order{Keys: [][]order.Key{{order.Bytes{}}, {front(2), order.Bytes{Reverse: true}}, {front(1), front(10)}}[round%3]}
		lines := make([][]byte, rng.IntN(800))
		for i := range lines {
			lines[i] = make([]byte, width)
			for j := range width - 1 {
				lines[i][j] = 'a' + byte(rng.IntN(2))
			}
		}
		compare := func(a, b []byte) int { return by.Compare(a[:width-1], b[:width-1]) }
		slices.SortFunc(lines, compare)
		strict := round%2 == 0
		if strict {
			lines = slices.CompactFunc(lines, func(a, b []byte) bool { return compare(a, b) == 0 })
		}
		for range min(rng.IntN(3), len(lines)) {
			i := rng.IntN(len(lines))
			lines[i] = lines[max(i-rng.IntN(4), 0)]
		}
		want := min(1, len(lines))
		for want < len(lines) && (compare(lines[want-1], lines[want]) < 0 || !strict && compare(lines[want-1], lines[want]) == 0) {
			want++
		}
		if got := record.Lines(nil, by, 0, width).FirstDisorder(slices.Concat(lines...), strict); got != want*width {
			t.Fatalf("round %d: line %d of %d is out of order, not %d", round, want, len(lines), got/width)
		}
	}
}

// The length of these does not fit in a span, and they differ only at their ends.
func TestDisorderAmongHugeLines(t *testing.T) {
	line := func(last string) []byte { return []byte(strings.Repeat("x", order.HugeSize+100) + last + "\n") }
	lines := record.Lines(nil, order.Order{Keys: []order.Key{order.Bytes{}}}, '\n', 1<<20)
	if got, want := lines.FirstDisorder(slices.Concat(line("a"), line("c"), line("b")), false), 2*len(line("a")); got != want {
		t.Errorf("the disorder is at %d, want %d", got, want)
	}
}
