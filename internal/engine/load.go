package engine

import (
	"io"

	"emsort/internal/budget"
	"emsort/internal/ram"
	"emsort/internal/temp"
)

// Fill reads into dst until there may be no room for the next element.
func (e *Env) Fill(src ram.Source, dst ram.Batch) (n int, eof bool, err error) {
	for grain := e.Kind.Longest(); len(dst)-n >= grain; {
		got, err := src.Read(dst[n:])
		if err == io.EOF {
			return n, true, nil
		}
		if err != nil {
			return 0, false, err
		}
		n += got
	}
	return n, false, nil
}

// Load reads up to limit bytes into area, and no more than can be sorted there.
func (e *Env) Load(src ram.Source, area ram.Batch, limit int) (n int, eof bool, err error) {
	limit = max(min(limit, e.M), e.Kind.Longest())
	for size := (ram.Size{}); !eof && err == nil; {
		// No element needs more scratch than its own size.
		room := min((len(area)-e.spare()-int(ram.Footprint(e.Kind, size)))/2, limit-n)
		if room < e.Kind.Longest() {
			break
		}
		var got int
		got, eof, err = e.Fill(src, area[n:n+room])
		size, n = size.Plus(ram.SizeOf(e.Kind, area[n:n+got])), n+got
	}
	return n, eof, err
}

// spare is the bytes that a load leaves free beyond its scratch: enough to
// sort a sample of one element, or to split one.
func (s Shape) spare() int { return s.Kind.Longest() + 64 }

// headBlocks are kept free beside the first load, to write it out with.
const headBlocks = 2

// A Head is the start of an input that turned out not to fit in memory. It
// fills the engine's memory, and must be written out before anything else.
type Head struct {
	// Area[:N] holds the elements; the rest is enough scratch to sort them.
	Area ram.Batch
	N    int
	Pool *temp.Pool
}

// SortInMemory sorts an input that fits in memory, and reports done. Otherwise
// it returns what it has read, or nil if the size told it not to try.
func (e *Env) SortInMemory(in Input, out ram.Sink) (head *Head, done bool, err error) {
	least := in.Size
	if !in.Exact {
		least = ram.Size{Bytes: least.Bytes / 2, Count: least.Count / 2}
	}
	if !e.InMemory(least) {
		return nil, false, nil
	}
	e.Stats.Enter(PhaseRead)
	mem := e.Mem
	area := ram.Batch(mem.Take(len(mem) - headBlocks*e.Block))
	n, eof, err := e.Load(in, area, len(area))
	if err != nil {
		return nil, false, err
	}
	if whole := eof || in.Exact && int64(n) == in.Size.Bytes; !whole {
		return &Head{area, n, e.Store.NewPool(mem)}, false, nil
	}
	e.Stats.Enter(PhaseSort)
	return nil, true, e.Kind.Sort(area, n, out)
}

// Append adds what produce writes to s, through pool, and waits for it.
func Append(pool *temp.Pool, s *temp.Stream, produce func(w ram.Sink) error) error {
	w := pool.NewWriter(s)
	if err := produce(w); err != nil {
		return err
	}
	if err := w.Flush(); err != nil {
		return err
	}
	return pool.Wait()
}

// Save appends the head to s as it is.
func (h *Head) Save(s *temp.Stream) error {
	return Append(h.Pool, s, func(w ram.Sink) error { return w.Write(h.Area[:h.N]) })
}

// ReadWhole reads the next stream of r, which has the given size, into area.
func ReadWhole(r *temp.Reader, size ram.Size, area ram.Batch) (int, error) {
	if size.Bytes == 0 {
		return 0, nil
	}
	return r.Read(area[:size.Bytes])
}

// Open starts reading streams, with read-ahead taken from mem.
func (e *Env) Open(mem *budget.Region, consume bool, streams ...*temp.Stream) *temp.Reader {
	return e.Store.NewReader(mem.Take(e.Depth(len(*mem))), consume, streams...)
}

// Repeat writes count copies of elem to out, through buf.
func Repeat(elem ram.Batch, count int64, buf ram.Batch, out ram.Sink) error {
	for most := int64(min(len(buf), 1<<20) / len(elem)); count > 0; count -= most {
		b := buf[:min(count, most)*int64(len(elem))]
		for n := copy(b, elem); n < len(b); {
			n += copy(b[n:], b[:n])
		}
		if err := out.Write(b); err != nil {
			return err
		}
	}
	return nil
}
