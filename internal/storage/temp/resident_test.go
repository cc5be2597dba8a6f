package temp_test

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
	"emsort/internal/testkit/sorttest"
)

// memoryOf returns a Memory of so many steps, each of three blocks and a page.
func memoryOf(steps int) *temp.Memory {
	return temp.NewMemory(func() budget.Region {
		if steps--; steps < 0 {
			return nil
		}
		return blocks(4)[:3*block+page]
	})
}

func TestPagesGoToDiskOnlyOnceMemoryHasRunOut(t *testing.T) {
	c := mixedLines(300)
	for _, steps := range []int{1, 10, 1000} {
		r := newRig(t, c.Kind, 2)
		r.Memory = memoryOf(steps)
		s := r.write(c.Input)
		want := max(len(c.Input)-steps*3*block, 0)
		if got := int(r.report().IO.BytesWritten); got < want || got > want*11/10+min(want, block) {
			t.Errorf("with %d steps of memory, %d of %d bytes were written", steps, got, len(c.Input))
		}
		sample := ram.Batch(blocks(16))
		n, err := r.Sample(s, sample, 40, rand.New(rand.NewPCG(1, 2)), blocks(4))
		if sorttest.Must(t, err); n == 0 {
			t.Errorf("with %d steps of memory, the sample is empty", steps)
		}
		for line := range bytes.Lines(sample[:n]) {
			if !bytes.HasPrefix(c.Input, line) && !bytes.Contains(c.Input, append([]byte{'\n'}, line...)) {
				t.Fatalf("the sample has %.40q, which is no line of the stream", line)
			}
		}
		r.expect(c.Input, temp.Consume, s)
		if r.InUse() != 0 {
			t.Errorf("%d bytes are still in use", r.InUse())
		}
	}
}

func TestBlocksAreReadAsTheyWereWritten(t *testing.T) {
	c := uniformKeys(200_000)
	r := newRig(t, c.Kind, 1)
	pool := r.NewPool(blocks(4))
	streams := []*temp.Stream{r.NewStream(), r.NewStream()}
	writers := []*temp.Writer{pool.NewWriter(streams[0]), pool.NewWriter(streams[1])}
	for at := 0; at < len(c.Input); at += 1000 {
		for _, w := range writers {
			sorttest.Must(t, w.Write(c.Input[at:][:1000]))
			if at < 5000 { // as when a first load is distributed
				sorttest.Must(t, w.Flush())
			}
		}
	}
	sorttest.Must(t, pool.Sync())
	r.expect(bytes.Repeat(c.Input, 2), temp.Consume, streams...)
	if io := r.report().IO; io.Reads > io.Writes {
		t.Errorf("%d writes took %d reads", io.Writes, io.Reads)
	}
}
