package engine_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"emsort/internal/engine"
	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
	"emsort/internal/kernel/record"
	"emsort/internal/storage/temp"
	"emsort/internal/testkit/sorttest"
)

func store(t *testing.T, e *engine.Env, b ram.Batch) *temp.Stream {
	s := e.Store.NewStream()
	sorttest.Must(t, e.Store.NewPool(e.Mem).Append(s, b))
	return s
}

// sorted consumes s, and returns its elements in order.
func sorted(t *testing.T, e *engine.Env, s *temp.Stream) ram.Batch {
	area := make(ram.Batch, 2*s.Size.Bytes+2*ram.Grain)
	n, err := engine.ReadWhole(e.Store.NewReader(e.Mem[:e.Block], temp.Consume, s), s.Size, area)
	sorttest.Must(t, err)
	var out sorttest.Collector
	sorttest.Must(t, e.Kind.Sort(area, n, &out))
	return out.Got
}

func ios(e *engine.Env) int64 {
	io := sorttest.Figures(e).IO
	return io.Reads + io.Writes
}

func TestSelectFindsEveryOffset(t *testing.T) {
	sorttest.SkipIfShort(t)
	for _, dist := range sorttest.Distributions() {
		for _, layout := range []sorttest.Layout{sorttest.BareKeys, sorttest.StableRecords, sorttest.Lines} {
			c := layout.Case(nil, sorttest.Keys(dist, 30_000, 3))
			e := sorttest.NewEnv(t, c.Kind, nil, 16, true)
			s, n := store(t, e, c.Input), len(c.Input)
			pass, miss := ios(e), 0
			if layout == sorttest.Lines {
				miss = e.Memory / 20
			}
			offsets := []int{0, 14, n / 4, n / 2, n - 1}
			for _, offset := range offsets {
				got, err := e.Select(s, int64(offset), e.Mem)
				sorttest.Must(t, err)
				from, to := c.Kind.Rank(c.Order, ram.Bound{Elem: got}), c.Kind.Rank(c.Order, ram.Bound{Elem: got, After: true})
				if from == to || offset < from-miss || offset >= to+miss {
					t.Errorf("%s, %s: for offset %d, got the element from %d to %d", dist, layout, offset, from, to)
				}
			}
			if passes := float64(ios(e)-pass) / float64(pass) / float64(len(offsets)); passes > 5 {
				t.Errorf("%s, %s: a selection took %.1f passes", dist, layout, passes)
			}
			sorttest.Equal(t, sorted(t, e, s), c.Order)
		}
	}
}

func TestSelectionsLeaveNoTempSpaceInUse(t *testing.T) {
	// Pages of sorted keys mislead the sample often.
	for _, dist := range []string{"sorted", "uniform", "two-valued"} {
		c := sorttest.BareKeys.Case(nil, sorttest.Keys(dist, 20_000, 3))
		e := sorttest.NewEnv(t, c.Kind, nil, 8, true)
		s := store(t, e, c.Input)
		before := e.Store.InUse()
		for offset := 0; offset < len(c.Input); offset += 8000 {
			got, err := e.Select(s, int64(offset), e.Mem)
			sorttest.Must(t, err)
			sorttest.Equal(t, got, c.Order[offset:][:ram.KeyBytes])
		}
		if after := e.Store.InUse(); after != before {
			t.Errorf("%s: %d bytes are in use, and %d were", dist, after, before)
		}
	}
}

func TestHalveIsEvenAndStable(t *testing.T) {
	for _, dist := range []string{"uniform", "zipf", "two-valued"} {
		for _, layout := range sorttest.Layouts {
			for _, n := range []int{2, 3, 1000, 12_000} {
				c := layout.Case(nil, sorttest.Keys(dist, n, 5))
				e := sorttest.NewEnv(t, c.Kind, nil, 16, true)
				h, err := e.Halve(store(t, e, c.Input), e.Mem)
				sorttest.Must(t, err)
				low, high := sorted(t, e, h.Low), sorted(t, e, h.High)
				sorttest.Equal(t, append(bytes.Clone(low), high...), c.Order)
				slack := len(c.Kind.First(c.Order))
				if layout == sorttest.Lines || layout == sorttest.StableLines {
					slack = len(c.Input)/10 + 100
				}
				if len(low) == 0 || len(high) == 0 || max(len(low)-len(high), len(high)-len(low)) > slack {
					t.Fatalf("%s, %s: halves of %d and %d bytes", dist, layout, len(low), len(high))
				}
				if c.Kind.Compare(c.Kind.Last(low), h.Median) > 0 || c.Kind.Compare(high, h.Median) < 0 {
					t.Errorf("%s, %s, %d elements: the median is not between the halves", dist, layout, n)
				}
			}
		}
	}
}

func TestTheMedianIsByBytes(t *testing.T) {
	// The least lines are few, and have two thirds of the bytes.
	for _, scale := range []int{1, 20} {
		var strs [][]byte
		for i, key := range sorttest.Keys("uniform", 660*scale, 1) {
			format := "b%07x"
			if i%11 == 0 {
				format = "a%0179x"
			}
			strs = append(strs, fmt.Appendf(nil, format, key>>36))
		}
		c := sorttest.LinesCase(nil, false, strs, ram.Grain)
		e := sorttest.NewEnv(t, c.Kind, nil, 16, true)
		h, err := e.SplitAtMedian(store(t, e, c.Input), e.Mem)
		sorttest.Must(t, err)
		if share := float64(h.Low.Size.Bytes) / float64(len(c.Input)); share < 0.45 || share > 0.55 {
			t.Errorf("%d lines: %.2f of the bytes are under the median", len(strs), share)
		}
	}
}

func TestOnlyManyTiesOfAMedianAreKeptApart(t *testing.T) {
	for _, test := range []struct {
		layout        sorttest.Layout
		ties          int
		apart, stream bool
	}{
		{sorttest.BareKeys, 1, false, false}, {sorttest.BareKeys, 2, true, false},
		{sorttest.StableRecords, 100, false, false}, {sorttest.StableRecords, 400, true, true},
	} {
		keys := make([]uint64, 2000)
		for i, rank := range rand.New(rand.NewPCG(1, 1)).Perm(len(keys)) {
			keys[i] = uint64(rank)
			if rank >= 1000 && rank < 1000+test.ties {
				keys[i] = 1000
			}
		}
		c := test.layout.Case(nil, keys)
		e := sorttest.NewEnv(t, c.Kind, nil, 16, true)
		h, err := e.SplitAtMedian(store(t, e, c.Input), e.Mem)
		sorttest.Must(t, err)
		if apart := h.Ties != nil; apart != test.apart || apart && (h.Ties.Size().Count != int64(test.ties) || (h.Ties.Stream != nil) != test.stream) {
			t.Fatalf("%+v: the ties are %+v", test, h.Ties)
		}
		high := 1000
		if test.apart {
			high += test.ties
		}
		sorttest.Equal(t, sorted(t, e, h.Low), c.Order[:len(c.Order)/2])
		sorttest.Equal(t, sorted(t, e, h.High), c.Kind.Skip(c.Order, high))
	}
}

func TestAShortTieDoesNotOvertakeALongOne(t *testing.T) {
	// All tie on their first byte. They are read back in several batches, and one
	// of those may start with a line that would still fit the low half.
	kind := record.Lines(nil, order.Order{Keys: []order.Key{firstByte{}}, Stable: true}, '\n', ram.Grain)
	e := sorttest.NewEnv(t, kind, nil, 16, true)
	for range 40 {
		var input ram.Batch
		for i := range 40 {
			input = fmt.Appendf(input, "=%0*d\n", e.Rand.IntN(3000), i)
		}
		h, err := e.Halve(store(t, e, input), e.Mem)
		sorttest.Must(t, err)
		sorttest.Equal(t, append(sorted(t, e, h.Low), sorted(t, e, h.High)...), input)
	}
}

type firstByte struct{}

func (firstByte) Digit(elem []byte, _ int) (uint64, bool) { return uint64(elem[0]), false }
func (firstByte) Compare(a, b []byte) int                 { return bytes.Compare(a[:1], b[:1]) }
