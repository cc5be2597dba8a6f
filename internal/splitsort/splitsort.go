// Package splitsort is the paper's split-sort. Each level distributes its input
// over splitters in linear time, without sorting, and adds splitters online: a
// subset that reaches 2N/s elements is split at its exact median. Subsets that
// fit in memory are then sorted there, and the others get a level of their own.
//
// The textbook parameters start every level with no splitters. The default ones
// start with as many as there are buffers, from a sample, so a level is one
// read and one write, and the online split is the guarantee behind the sample.
//
// Subsets are measured in bytes. It takes O((N/B)·log_{M/B}(N/B)) I/Os and about
// N of temp space, and keeps ties in their input order.
package splitsort

import (
	"cmp"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

// Sort is an engine.Sorter.
func Sort(e *engine.Env, in engine.Input, out ram.Sink) error {
	if resident := e.Resident(in); resident != nil {
		return sortInput(resident, in, nil, out)
	}
	first, done, err := e.SortInMemory(in, out)
	if done || err != nil {
		return err
	}
	if e.Textbook && (first != nil || !in.Exact) {
		// 2N/s needs N, so an input of unknown length is counted first.
		s, err := spool(e, first, in)
		if err != nil {
			return err
		}
		return sortStream(e, s, 1, out)
	}
	if first != nil && in.Size.Bytes <= int64(first.N) {
		in.Size = ram.Size{} // the estimate was wrong
	}
	return sortInput(e, in, first, out)
}

// sortInput is the first level. first is what has been read of the input, if anything.
func sortInput(e *engine.Env, in engine.Input, first *engine.FirstLoad, out ram.Sink) error {
	l := newLevel(e, e.Mem, in.Size, e.Kind.Longest())
	if err := l.seed(in, first); err != nil {
		return err
	}
	return l.sort(in, 1, out)
}

func sortStream(e *engine.Env, s *temp.Stream, depth int, out ram.Sink) error {
	mem := e.Mem
	own := mem.Take(e.AreaOf(len(mem))) // the rest is read-ahead
	l := newLevel(e, own, s.Size, s.Longest())
	err := l.seed(engine.Input{Sample: func(dst ram.Batch, spots int, scratch budget.Region) (int, error) {
		// A place here is a page, which may hold several Grains.
		mean := engine.MeanLength(s.Size)
		pages := min(spots*max(ram.Grain, mean)/max(e.Store.Page(), mean)+l.fanOut, spots)
		return e.Store.Sample(s, dst, pages, e.Rand, scratch)
	}}, nil)
	if err != nil {
		return err
	}
	return l.sort(e.Store.NewReader(mem, temp.Consume, s), depth, out)
}

// sort distributes src, and sorts the subsets.
func (l *level) sort(src ram.Source, depth int, out ram.Sink) error {
	if err := l.distribute(src); err != nil {
		return err
	}
	if l.Store.Memory == nil || l.Store.InUse() > 0 { // else the sort is in memory after all
		l.Stats.CountLevel(depth, l.partition.Streams())
	}
	return l.partition.Finish(out, func(s *temp.Stream) error { return sortStream(l.Env, s, depth+1, out) })
}

// spool copies first, if any, and the rest of the input to a stream.
func spool(e *engine.Env, first *engine.FirstLoad, in engine.Input) (*temp.Stream, error) {
	e.Stats.Enter(engine.PhaseRead)
	s, mem := e.Store.NewStream(), e.Mem
	if first != nil {
		if err := first.Save(s); err != nil {
			return nil, err
		}
	}
	pool := e.Store.NewPool(mem.Take(e.Depth(len(mem)) + e.Block))
	buf := ram.TakeBatch(&mem, max(e.CacheLoad(len(mem)), e.Kind.Longest()))
	return s, cmp.Or(ram.Drain(in, buf, pool.NewWriter(s)), pool.Sync())
}
