package splitsort

import (
	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// seed chooses the splitters that the level starts with: none for the textbook,
// else from a sample of the whole input or, failing that, of its head. It also
// distributes the head.
func (l *level) seed(in engine.Input, head *engine.Head) (err error) {
	if l.Textbook {
		l.partition = l.NewPartition(nil)
		return nil
	}
	l.Stats.Enter(engine.PhaseSample)
	var bounds []ram.Bound
	if head == nil && in.Sample != nil {
		if bounds, err = l.boundsFromSample(in.Sample); err != nil {
			return err
		}
	}
	if bounds != nil {
		l.partition = l.NewPartition(bounds)
		return nil
	}
	if head == nil {
		if head, err = l.loadHead(in); err != nil {
			return err
		}
	}
	if bounds, err = l.boundsBesideHead(in, head); err != nil {
		return err
	}
	l.partition = l.NewPartition(bounds)
	return l.distributeHead(head)
}

// newSplitters returns splitters that may take room bytes of the level's memory.
func (l *level) newSplitters(room int) *engine.Splitters {
	return l.NewSplitters(l.shelf, l.fanOut, room, l.BufferRoom(len(l.shelf.Free())-l.bench))
}

// boundsFromSample has all of the level's memory. It returns nil if it gets no
// sample.
func (l *level) boundsFromSample(sample engine.Sampler) ([]ram.Bound, error) {
	// The sample and its scratch have two thirds. The rest is for reading it, and
	// then for the bounds.
	mem := l.shelf.Free()
	area, places := ram.Batch(mem), spots(l.Shape, l.size, l.fanOut)
	dst := engine.SampleRoomFor(area[:len(area)*2/3], places, engine.MeanLength(l.size), l.longest)
	n, err := sample(dst, places, mem[budget.AlignDown(len(mem)*3/4):])
	if n == 0 || err != nil {
		return nil, err
	}
	footprint := int(ram.Footprint(l.Kind, int64(n)))
	room := budget.AlignDown(min(len(area)/2, len(area)-footprint))
	splitters := l.newSplitters(room)
	err = splitters.AddQuantiles(area[:len(area)-room], n)
	return splitters.Bounds, err
}

// boundsBesideHead goes by the head, unless there is room for a sample of the
// whole input, and that is large enough or shows the head to be unlike the rest.
// The head lies where the shelf would grow, so the bounds have only the heap.
func (l *level) boundsBesideHead(in engine.Input, head *engine.Head) ([]ram.Bound, error) {
	best := head.Area[:head.N]
	free := budget.Region(head.Area[min(budget.AlignUp(head.N), len(head.Area)):])
	if in.Sample != nil && len(free) >= 4*ram.Grain {
		places, scratch := spots(l.Shape, l.size, l.fanOut), free.Take(len(free)/4)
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

// loadHead reads the start of an input, as its sample. That is a small part of
// the memory, so that it is distributed in one step.
func (l *level) loadHead(in engine.Input) (head *engine.Head, err error) {
	mem := l.shelf.Free()
	area := ram.Batch(mem.Take(len(mem) / 2))
	n, _, err := l.Load(in, area, len(area)/4)
	return &engine.Head{Area: area, N: n, Pool: l.Store.NewPool(mem)}, err
}

// distributeHead distributes a load that leaves no room for a buffer a subset.
func (l *level) distributeHead(head *engine.Head) error {
	l.Stats.Enter(engine.PhaseDistribute)
	p := l.partition
	p.Open(head.Pool)
	if err := l.SplitInPlace(head.Area, head.N, l.Kind.NewSplitter(p.Bounds), p.AddAndFlush); err != nil {
		return err
	}
	return p.Close()
}
