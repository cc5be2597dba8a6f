package splitsort

import (
	"cmp"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// seed chooses the splitters that the level starts with: none for the textbook,
// else from a sample of the whole input or, failing that, of its first load. It also
// distributes the first load.
func (l *level) seed(in engine.Input, first *engine.FirstLoad) (err error) {
	if l.Textbook {
		l.partition = l.NewPartition(nil)
		return nil
	}
	l.Stats.Enter(engine.PhaseSample)
	var bounds []ram.Bound
	if first == nil && in.Sample != nil {
		if bounds, err = l.boundsFromSample(in.Sample); err != nil {
			return err
		}
	}
	if bounds != nil {
		l.partition = l.NewPartition(bounds)
		return nil
	}
	if first == nil {
		if first, err = l.loadFirst(in); err != nil {
			return err
		}
	}
	if bounds, err = l.boundsBesideFirst(in, first); err != nil {
		return err
	}
	l.partition = l.NewPartition(bounds)
	return l.distributeFirst(first)
}

// newSplitters returns splitters that may take room bytes of the level's memory.
func (l *level) newSplitters(room int) *engine.Splitters {
	return l.NewSplitters(l.boundStore, l.fanOut, room, l.BufferRoom(len(l.boundStore.Free())-l.splitArea))
}

// boundsFromSample has all of the level's memory. It returns nil if it gets no
// sample.
func (l *level) boundsFromSample(sample engine.Sampler) ([]ram.Bound, error) {
	mem := l.boundStore.Free()
	area, places := ram.Batch(mem), spots(l.Shape, l.size, l.fanOut)
	dst := engine.SampleRoom(area[:sampleArea.Of(len(area))], places, engine.MeanLength(l.size), l.longest)
	n, err := sample(dst, places, mem[budget.AlignDown(len(mem)-sampleScratch.Of(len(mem))):])
	if n == 0 || err != nil {
		return nil, err
	}
	footprint := int(ram.Footprint(l.Kind, int64(n)))
	room := budget.AlignDown(min(engine.BoundsShare.Of(len(area)), len(area)-footprint))
	splitters := l.newSplitters(room)
	err = splitters.AddQuantiles(area[:len(area)-room], n)
	return splitters.Bounds, err
}

// boundsBesideFirst goes by the first load, unless there is room for a sample of the
// whole input, and that is large enough or shows the first load to be unlike the rest.
// The first load lies where the store of bounds would grow, so the bounds have only the heap.
func (l *level) boundsBesideFirst(in engine.Input, first *engine.FirstLoad) ([]ram.Bound, error) {
	best := first.Area[:first.N]
	free := budget.Region(first.Area[min(budget.AlignUp(first.N), len(first.Area)):])
	if in.Sample != nil && len(free) >= 4*ram.Grain {
		places, scratch := spots(l.Shape, l.size, l.fanOut), free.Take(sampleScratch.Of(len(free)))
		dst := ram.Batch(free[:min(len(free), places*2*budget.AlignUp(engine.MeanLength(l.size)))])
		n, err := in.Sample(dst, places, scratch)
		if err != nil {
			return nil, err
		}
		sample, enough := dst[:n], l.fanOut*elemsPerSubset(l.Shape, l.size, l.fanOut)
		if l.Kind.Count(sample) >= enough || !l.Resembles(sample, best) {
			best = sample
		}
	}
	splitters := l.newSplitters(0)
	splitters.AddQuantilesOf(best)
	return splitters.Bounds, nil
}

// loadFirst reads the start of an input, as its sample.
func (l *level) loadFirst(in engine.Input) (first *engine.FirstLoad, err error) {
	mem := l.boundStore.Free()
	limit := firstShare.Of(len(mem))
	area := ram.Batch(mem.Take(engine.Half.Of(len(mem))))
	n, _, err := l.Load(in, area, limit)
	return &engine.FirstLoad{Area: area, N: n, Pool: l.Store.NewPool(mem)}, err
}

// distributeFirst distributes a load that leaves no room for a buffer a subset.
func (l *level) distributeFirst(first *engine.FirstLoad) error {
	l.Stats.Enter(engine.PhaseDistribute)
	p := l.partition
	first.Pool.Crowded = true
	p.Open(first.Pool)
	return cmp.Or(l.SplitInPlace(first.Area, first.N, l.Kind.NewSplitter(p.Bounds), p.Add), p.Close())
}
