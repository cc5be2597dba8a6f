// Package distsort is the distribution-sort of Aggarwal and Vitter. A level
// takes two passes. The first sorts each memory load and keeps every g-th
// element, and the splitters are selected from those: no input can mislead such
// a sample by more than g elements a load. The second distributes sorted loads
// by cutting them at the splitters.
//
// The textbook parameters have √(M/B) subsets, g = √(M/B)/4, a selection for
// each splitter, and sort loads in both passes. The default ones have a subset
// for each buffer, sort a sparser sample, and keep the loads sorted from the
// first pass.
//
// Subsets are measured in bytes. It takes O((N/B)·log_{M/B}(N/B)) I/Os and temp
// space for N and the sample, and keeps ties in their input order.
package distsort

import (
	"cmp"
	"sort"

	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

// Sort is an engine.Sorter.
func Sort(e *engine.Env, in engine.Input, out ram.Sink) error {
	first, done, err := e.SortInMemory(in, out)
	if done || err != nil {
		return err
	}
	l := newLevel(e, 1)
	if first != nil {
		if err := cmp.Or(l.EachLoad(first, l.firstPass(first.Pool)), first.Pool.Sync()); err != nil {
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
	p, boundStore := newParams(l.Shape, l.data.Size, l.data.Longest()), l.NewBoundStore(l.Mem)
	bounds, err := l.selectSplitters(p, boundStore)
	if err != nil {
		return err
	}
	partition := l.NewPartition(bounds)
	if err := l.distribute(partition, p, boundStore); err != nil {
		return err
	}
	l.Stats.CountLevel(l.depth, partition.Streams())
	return partition.Finish(out, func(s *temp.Stream) error { return sortStream(l.Env, s, l.depth+1, out) })
}

// distribute is the second pass.
func (l *level) distribute(partition *engine.Partition, p params, boundStore *engine.BoundStore) error {
	l.Stats.Enter(engine.PhaseDistribute)
	mem, ahead := boundStore.Free(), l.Depth(l.Memory)
	partition.Open(l.Store.NewPool(mem.Take(len(mem) - ahead - p.area)))
	src := l.Store.NewReader(mem.Take(ahead), temp.Consume, l.data)
	cut := ram.SinkFunc(func(b ram.Batch) error { return l.cut(partition, b) })
	if l.Textbook {
		return l.sortLoads(src, ram.Batch(mem), cut)
	}
	for _, bytes := range l.sorted {
		if err := engine.Forward(src, int64(bytes), ram.Batch(mem), cut); err != nil {
			return err
		}
	}
	return nil
}

// sortLoads sends src to out in sorted loads of up to M/2.
func (l *level) sortLoads(src ram.Source, area ram.Batch, out ram.Sink) error {
	return l.eachLoadOf(src, area, l.HalfM(l.Memory), func(area ram.Batch, n int) error { return l.Kind.Sort(area, n, out) })
}

// cutShare is the least of a batch that is worth waking a worker for.
const cutShare = 32 << 10

// cut adds each part of a sorted batch to its subset, on all workers.
func (l *level) cut(p *engine.Partition, b ram.Batch) error {
	type part struct {
		subset int
		elems  ram.Batch
	}
	var parts []part
	shares := l.Store.Team.Shares(len(b), cutShare)
	for len(b) > 0 {
		first, n := l.Kind.First(b), len(b)
		i := sort.Search(len(p.Bounds), func(i int) bool { return l.Kind.Rank(first, p.Bounds[i]) > 0 })
		if i < len(p.Bounds) {
			n = l.Kind.Rank(b, p.Bounds[i])
		}
		parts, b = append(parts, part{i, b[:n]}), b[n:]
	}
	shares = min(shares, len(parts))
	return l.Store.Team.Try(shares, func(share int) error {
		for _, part := range ram.Share(parts, share, shares) {
			if err := p.Add(part.subset, part.elems); err != nil {
				return err
			}
		}
		return nil
	})
}
