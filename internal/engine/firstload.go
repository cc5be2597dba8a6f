package engine

import (
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

// firstLoadBlocks are kept free beside the first load, to write it out with.
const firstLoadBlocks = 2

// MostLoaded returns the largest Input.Loaded. It leaves room to sort the load
// in a handful of pieces.
func (s Shape) MostLoaded() int {
	return s.Memory - firstLoadBlocks*s.Block - max(loadedScratch.Of(s.Memory), 4*ram.Grain)
}

// UsefulArea returns the memory past which one sort of a whole input gets no
// faster. Scratch is touched for the first time then, and the page faults of more
// than a quarter of a large load cost more than the passes that it would save.
func (s Shape) UsefulArea(bytes int64) int64 {
	const cheapScratch = 32 << 20
	return bytes + max(s.Kind.Scratch(bytes), bytes/4, cheapScratch)
}

// A FirstLoad is the start of an input that turned out not to fit in memory. It has
// the engine's memory, and must be written out before anything else.
type FirstLoad struct {
	// Area[:N] holds the elements; the rest is scratch.
	Area ram.Batch
	N    int
	Pool *temp.Pool
}

// SortInMemory sorts an input that fits in memory, and reports done. Otherwise
// it returns the elements that are in memory by then, or nil if there are none.
func (e *Env) SortInMemory(in Input, out ram.Sink) (first *FirstLoad, done bool, err error) {
	defer e.Settle()
	area := func() ram.Batch {
		return ram.Batch(e.Mem[: e.Memory-firstLoadBlocks*e.Block : e.Memory-firstLoadBlocks*e.Block])
	}
	n := in.Loaded
	for more := e.Supply != nil || e.MayFit(in); more; more = e.Grow(e.Memory + 1) {
		e.Stats.Enter(PhaseRead)
		e.Touch(area()[n:max(min(int64(len(area())), in.Size.Bytes), int64(n))])
		var eof bool
		if n, eof, err = e.topUp(in, area(), n, e.Memory); err != nil {
			return nil, false, err
		}
		if eof || in.Exact && int64(n) == in.Size.Bytes {
			e.Stats.Enter(PhaseSort)
			useful := int(e.UsefulArea(int64(n)))
			e.Grow(useful)
			useful = min(len(area()), useful)
			e.Touch(area()[n:min(useful, 2*n)])
			return nil, true, e.Kind.Sort(area()[:useful], n, out)
		}
	}
	if n == 0 {
		return nil, false, nil
	}
	return &FirstLoad{area(), n, e.Store.NewPool(e.Mem[len(area()):])}, false, nil
}

// Save appends the first load to s as it is.
func (f *FirstLoad) Save(s *temp.Stream) error {
	return f.Pool.Append(s, f.Area[:f.N])
}

// EachLoad uses up the first load, and hands it to sort in order, in loads that
// SortLoad can sort. Only what was Loaded can take more than one.
func (e *Env) EachLoad(f *FirstLoad, sort func(area ram.Batch, n int) error) error {
	for ram.Footprint(e.Kind, int64(f.N)) > int64(len(f.Area)) {
		rest, free := f.Area[:f.N], f.Area[f.N:]
		load := e.Kind.Fit(rest, max(SortableIn(len(free)), 0))
		var err error
		if len(load) > 0 {
			err = sort(free, copy(free, load))
		} else {
			load = e.Kind.First(rest) // which needs no scratch
			err = sort(load[:len(load):len(load)], len(load))
		}
		if err != nil {
			return err
		}
		f.N = copy(f.Area, rest[len(load):])
	}
	return sort(f.Area, f.N)
}

// SortLoad is Kind.Sort, but needs no scratch for one element alone.
func (e *Env) SortLoad(area ram.Batch, n int, out ram.Sink) error {
	if n > 0 && len(e.Kind.First(area[:n])) == n {
		return out.Write(area[:n])
	}
	return e.Kind.Sort(area, n, out)
}
