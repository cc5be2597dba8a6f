package temp_test

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
	"emsort/internal/testkit/sorttest"
)

func TestAWideWriterStoresWhatAPlainOneDoes(t *testing.T) {
	sorted := func(c sorttest.Case) sorttest.Case {
		c.Input = c.Order
		return c
	}
	cases := map[string]sorttest.Case{
		"mixed": mixedLines(600), "keys that do not pack": uniformKeys(200_003), "keys in order": sorted(uniformKeys(200_003)),
	}
	for _, layout := range sorttest.Layouts[1:] {
		cases[string(layout)] = sorted(layout.Case(nil, sorttest.Keys("dense", 40_000, 1)))
	}
	for name, c := range cases {
		for _, shrink := range []bool{false, true} {
			t.Run(fmt.Sprint(name, shrink), func(t *testing.T) {
				r := newRigOf(t, c.Kind, 1, 16*page, 4)
				r.Pack, r.Compress = shrink && ram.IsBare(c.Kind), shrink
				write := func(sinkOf func(*temp.Writer) ram.Sink) (s *temp.Stream, stored int64) {
					before, pool := r.InUse(), r.NewPool(blocks(32))
					s = r.NewStream()
					w, input := pool.NewWriter(s), slices.Clone(c.Input)
					first, sink := c.Kind.Fit(input, len(input)/3), sinkOf(w)
					sorttest.Must(t, cmp.Or(sink.Write(first), sink.Write(input[len(first):]), pool.Sync()))
					return s, r.InUse() - before
				}
				plain, plainBytes := write(func(w *temp.Writer) ram.Sink { return w })
				wide, wideBytes := write(func(w *temp.Writer) ram.Sink {
					if w.Wide() == ram.Sink(w) {
						t.Fatal("the writer is not wide")
					}
					return w.Wide()
				})
				if wide.Size != plain.Size || wide.Longest() != plain.Longest() || wideBytes > plainBytes*21/20+int64(r.Page()) {
					t.Errorf("%v take %d bytes, want %v in about %d", wide.Size, wideBytes, plain.Size, plainBytes)
				}
				readInPieces(t, r.NewReader(blocks(32), temp.Consume, wide), wide.Longest(), c)
			})
		}
	}
}
