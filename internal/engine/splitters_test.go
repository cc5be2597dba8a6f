package engine_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/testkit/sorttest"
)

func line(rank, length int) ram.Batch {
	return append(fmt.Appendf(nil, "%03d", rank), append(bytes.Repeat([]byte{'.'}, length-4), '\n')...)
}

func linesEnv(t *testing.T, blocks int) *engine.Env {
	return sorttest.NewEnv(t, sorttest.LinesCase(nil, false, nil, blocks*sorttest.Block/engine.MinLongest).Kind, nil, blocks, false)
}

func describe(bounds []ram.Bound) (s string) {
	for _, b := range bounds {
		s += fmt.Sprintf("%s%s ", b.Elem[:3], map[bool]string{true: "+"}[b.After])
	}
	return s
}

func TestSplittersTakeWhatTheyCanAffordEvenly(t *testing.T) {
	const block, kib = sorttest.Block, 1 << 10
	tenths := []int{1, 2, 3, 4, 5, 6, 7, 8, 9}
	for _, test := range []struct {
		ranks               []int
		length, room, spare int
		want                string
	}{
		{tenths, 10, 0, 10 * block, "001 002 003 004 005 006 007 008 009 "},
		{[]int{1, 2, 2, 2, 3}, 10, 0, 10 * block, "001 002 002+ 003 "},
		// The heap holds two of these, and the room two more.
		{tenths, 128 * kib, 0, 1024 * kib, "004 007 "},
		{tenths, 128 * kib, 256 * kib, 1024 * kib, "002 004 006 008 "},
		// And here the buffers leave room for two.
		{tenths, 128 * kib, 1024 * kib, 256*kib + 5*block, "002 004 006 008 "},
	} {
		e := linesEnv(t, 512)
		s := e.NewSplitters(e.NewBoundStore(e.Mem), len(test.ranks)+1, test.room, test.spare)
		for _, rank := range test.ranks {
			s.Add(line(rank, test.length))
		}
		if got := describe(s.Bounds); got != test.want {
			t.Errorf("%+v: got %q", test, got)
		}
	}
}

func TestQuantilesAreByBytes(t *testing.T) {
	var sample ram.Batch
	for rank := 99; rank >= 0; rank-- { // 3,600 bytes under rank 90, and 10,800 from there
		sample = append(sample, line(rank, 40+rank/90*1040)...)
	}
	e := linesEnv(t, 64)
	sorting, marking := e.NewSplitters(e.NewBoundStore(e.Mem), 4, 0, e.Memory), e.NewSplitters(e.NewBoundStore(e.Mem), 4, 0, e.Memory)
	sorttest.Must(t, sorting.AddQuantiles(ram.Batch(e.Mem), copy(e.Mem, sample)))
	before := slices.Clone(sample)
	marking.AddQuantilesOf(sample)
	sorttest.Equal(t, sample, before)
	if got := describe(sorting.Bounds); got != "090 093 096 " || describe(marking.Bounds[1:]) != "093 096 " {
		t.Errorf("got %q by sorting, and %q by marks", got, describe(marking.Bounds))
	}
}

func TestABoundStoreGrowsFromTheEndOnceTheHeapIsFull(t *testing.T) {
	const length = 100 << 10
	e := linesEnv(t, 256)
	boundStore := e.NewBoundStore(e.Mem)
	var kept []ram.Batch
	for i, want := range []int{e.Memory, e.Memory, e.Memory - length, e.Memory - 2*length} {
		free := boundStore.Free()
		elem := ram.Batch(free[len(free)-length-10:][:length]) // it may overlap its new place
		copy(elem, line(i, length))
		promised := boundStore.FreeAfter(length)
		kept = append(kept, boundStore.Keep(elem))
		if len(boundStore.Free()) != want || promised != want {
			t.Errorf("after %d: %d bytes are free, and %d were promised; want %d", i+1, len(boundStore.Free()), promised, want)
		}
	}
	clear(boundStore.Free())
	for i, elem := range kept {
		sorttest.Equal(t, elem, line(i, length))
	}
}

func TestRepeat(t *testing.T) {
	for _, test := range []struct{ length, count, buf int }{{8, 0, 64}, {8, 1000, 100}, {3000, 700, 2 << 20}, {1<<20 + 1, 3, 2 << 20}} {
		var out sorttest.Collector
		elem := line(7, test.length)
		sorttest.Must(t, engine.Repeat(elem, int64(test.count), make(ram.Batch, test.buf), &out))
		sorttest.Equal(t, out.Got, bytes.Repeat(elem, test.count))
	}
}

func TestAnElementTooLongForTheMemoryIsAnError(t *testing.T) {
	e := linesEnv(t, 16)
	src := &ram.BatchSource{Kind: e.Kind, Rest: line(1, e.Memory)}
	if _, _, err := e.Load(src, ram.Batch(e.Mem), e.Memory); err == nil {
		t.Error("it was loaded")
	}
}
