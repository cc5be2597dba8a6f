package engine_test

import (
	"bytes"
	"testing"

	"emsort/internal/kernel/ram"
	"emsort/internal/testkit/sorttest"
)

func TestOnlyShortCopiesAreCounted(t *testing.T) {
	for length, counted := range map[int]bool{256: true, 257: false} {
		e, elem := linesEnv(t, 16), line(1, length)
		bound := ram.Batch(bytes.Clone(elem))
		p := e.NewPartition([]ram.Bound{{Elem: bound}, {Elem: bound, After: true}})
		p.Open(e.Store.NewPool(e.Mem))
		sorttest.Must(t, p.Add(1, bytes.Repeat(elem, 3)))
		if ties := p.Subsets[1]; (ties.Stream == nil) != counted || ties.Size() != (ram.Size{Bytes: 3 * int64(length), Count: 3}) {
			t.Errorf("copies of %d bytes: %+v", length, ties)
		}
		clear(bound) // as the memory of a store of bounds is
		var out sorttest.Collector
		sorttest.Must(t, p.Finish(&out, nil))
		sorttest.Equal(t, out.Got, bytes.Repeat(elem, 3))
	}
}
