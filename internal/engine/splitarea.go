package engine

import (
	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
)

// A SplitArea is where loads are split: room for one, and the scratch for it. An
// element that is longer than a load takes the place of both.
type SplitArea struct {
	Load, Scratch ram.Batch
	whole         ram.Batch
}

// SplitAreaBytes returns the memory that TakeSplitArea takes.
func SplitAreaBytes(load, longest int) int {
	return max(budget.AlignUp(load)+budget.AlignUp(ram.SplitScratch(load)), budget.AlignUp(longest))
}

// TakeSplitArea takes from mem a split area for loads, and for elements, of up to so
// many bytes.
func (e *Env) TakeSplitArea(mem *budget.Region, load, longest int) SplitArea {
	whole := ram.Batch(mem.Take(SplitAreaBytes(load, longest)))
	return SplitArea{Load: whole[:load:load], Scratch: whole[budget.AlignUp(load):], whole: whole}
}

// LargestLoad returns the bytes of the largest load whose split area fits in mem.
func LargestLoad(mem int) int { return budget.AlignDown(splitShare.Of(mem - budget.Align)) }

// workerLoad is as much as one worker splits within its cache.
const workerLoad = 512 << 10

// CacheLoad returns the bytes of a load that is split within the workers'
// caches, with a split area that takes a small part of mem.
func (s Shape) CacheLoad(mem int) int {
	return max(budget.AlignDown(min(s.Workers*workerLoad, LoadShare.Of(mem))), ram.Grain)
}

// An Emitter takes the part of a load that belongs to a subset: see ram.Splitter.
type Emitter = func(subset int, part ram.Batch) error

// Distribute splits all of src, a load at a time.
func (e *Env) Distribute(src ram.Source, s ram.Splitter, b SplitArea, emit Emitter) (err error) {
	for eof := false; !eof && err == nil; {
		eof, err = e.SplitNext(src, s, b, emit)
	}
	return err
}

// SplitNext splits the next load of src.
func (e *Env) SplitNext(src ram.Source, s ram.Splitter, b SplitArea, emit Emitter) (eof bool, err error) {
	n, eof, err := e.Fill(src, b.Load)
	if err != nil {
		return false, err
	}
	if n > 0 || eof {
		return eof, s.Split(b.Load[:n], b.Scratch, emit)
	}
	if n, eof, err = e.FillLong(src, b.whole); err != nil {
		return false, err
	}
	return eof, e.SplitInPlace(b.whole, n, s, emit)
}

// SplitInPlace splits area[:n], however little scratch follows it. What has been
// split is scratch for the rest, so the steps grow quickly.
func (e *Env) SplitInPlace(area ram.Batch, n int, s ram.Splitter, emit Emitter) error {
	scratch := area[min(budget.AlignUp(n), len(area)):]
	for done := 0; done < n; {
		if done > len(scratch) {
			scratch = area[:done:done]
		}
		step := ram.Front(e.Kind, area[done:n], max(ram.SplitLoad(len(scratch)), 0)) // one element needs no scratch
		if err := s.Split(step, scratch, emit); err != nil {
			return err
		}
		done += len(step)
	}
	return nil
}
