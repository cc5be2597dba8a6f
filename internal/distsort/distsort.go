// Package distsort is the distribution-sort of Aggarwal and Vitter. A level
// takes two passes. The first sorts each memory load and keeps every g-th
// element, and the splitters are selected from those: no input can mislead such
// a sample by more than g elements a load. The second distributes sorted loads
// by cutting them at the splitters.
//
// The textbook parameters have √(M/B) subsets, g = √(M/B)/4, and sort loads in
// both passes. The default ones have a subset for each buffer and a sparser
// sample, and keep the loads sorted from the first pass.
package distsort

import (
	"cmp"
	"sort"

	"emsort/internal/engine"
	"emsort/internal/ram"
	"emsort/internal/temp"
)

// Sort is an engine.Sorter.
func Sort(e *engine.Env, in engine.Input, out ram.Sink) error {
	head, done, err := e.SortInMemory(in, out)
	if done || err != nil {
		return err
	}
	l := newLevel(e, 1)
	if head != nil {
		if err := l.sampleHead(head); err != nil {
			return err
		}
	}
	if err := l.sampleLoads(in, e.Mem); err != nil {
		return err
	}
	return l.sort(out)
}

func sortStream(e *engine.Env, s *temp.Stream, depth int, out ram.Sink) error {
	l, mem := newLevel(e, depth), e.Mem
	if e.Textbook {
		l.data, l.saved = s, true
	}
	src := e.Open(&mem, !l.saved, s)
	if err := l.sampleLoads(src, mem); err != nil {
		return err
	}
	return l.sort(out)
}

// A level is one distribution of a set into subsets.
type level struct {
	*engine.Env
	depth int
	// data is the set, for the second pass. Unless it was saved already, the
	// first pass writes it.
	data  *temp.Stream
	saved bool
	// sorted lists the bytes of the loads in data, if they were saved sorted.
	sorted []int
	sample *temp.Stream
}

func newLevel(e *engine.Env, depth int) *level {
	return &level{Env: e, depth: depth, data: e.Store.NewStream(), sample: e.Store.NewStream()}
}

// sort follows the first pass with the rest of the level.
func (l *level) sort(out ram.Sink) error {
	bounds, err := l.selectSplitters()
	if err != nil {
		return err
	}
	p := l.NewPartition(bounds)
	if err := l.distribute(p); err != nil {
		return err
	}
	l.Stats.CountLevel(l.depth, p.Streams())
	return p.Finish(out, func(s *temp.Stream) error { return sortStream(l.Env, s, l.depth+1, out) })
}

// distribute is the second pass.
func (l *level) distribute(p *engine.Partition) error {
	l.Stats.Enter(engine.PhaseDistribute)
	mem := l.Mem
	p.Open(l.Store.NewPool(mem.Take(len(mem) - passBytes(l.Shape))))
	src := l.Store.NewReader(mem.Take(l.Depth(l.Memory)), temp.Consume, l.data)
	area := ram.Batch(mem)
	cut := ram.SinkFunc(func(b ram.Batch) error { return l.cut(p, b) })
	for _, bytes := range l.sorted {
		for bytes > 0 {
			n, err := src.Read(area[:min(bytes, len(area))])
			if err = cmp.Or(err, cut(area[:n])); err != nil {
				return err
			}
			bytes -= n
		}
	}
	for eof := !l.Textbook; !eof; {
		var n int
		var err error
		if n, eof, err = l.Load(src, area, paperM(l.Shape)/2); err == nil {
			err = l.Kind.Sort(area, n, cut)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// cut adds each part of a sorted batch to its subset.
func (l *level) cut(p *engine.Partition, b ram.Batch) error {
	for len(b) > 0 {
		first, n := l.Kind.First(b), len(b)
		i := sort.Search(len(p.Bounds), func(i int) bool { return l.Kind.Rank(first, p.Bounds[i]) > 0 })
		if i < len(p.Bounds) {
			n = max(l.Kind.Rank(b, p.Bounds[i]), len(first))
		}
		if err := p.Add(i, b[:n]); err != nil {
			return err
		}
		b = b[n:]
	}
	return nil
}
