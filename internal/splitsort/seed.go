package splitsort

import (
	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/ram"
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
		bounds, err = l.boundsFromSample(in.Sample, l.shelf.Free(), len(l.shelf.Free())/2)
	} else if in.Loaded > 0 && in.Sample != nil {
		// The head lies where the shelf would grow, so that has only the heap.
		bounds, err = l.boundsFromSample(in.Sample, budget.Region(head.Area[budget.AlignUp(head.N):]), 0)
	}
	if err == nil && bounds == nil && head == nil {
		head, err = l.loadHead(in)
	}
	if err != nil {
		return err
	}
	if bounds == nil && head.N > 0 {
		splitters := l.newSplitters(0)
		splitters.AddQuantilesOf(head.Area[:head.N])
		bounds = splitters.Bounds
	}
	l.partition = l.NewPartition(bounds)
	if head == nil {
		return nil
	}
	return l.distributeHead(head)
}

// newSplitters returns splitters that may take room bytes of the level's memory.
func (l *level) newSplitters(room int) *engine.Splitters {
	return l.NewSplitters(l.shelf, l.fanOut, room, l.BufferRoom(len(l.shelf.Free())-l.bench))
}

// boundsFromSample works in mem, and leaves the bounds in up to room bytes at
// its end. It returns nil if it gets no sample.
func (l *level) boundsFromSample(sample engine.Sampler, mem budget.Region, room int) ([]ram.Bound, error) {
	if len(mem) < 4*ram.Grain {
		return nil, nil
	}
	// The sample and its scratch have two thirds. The rest is for reading it, and
	// then for the bounds.
	area, scratch := ram.Batch(mem), mem[budget.AlignDown(len(mem)*3/4):]
	places := spots(l.size, l.fanOut)
	dst := engine.SampleRoomFor(area[:len(area)*2/3], places, engine.MeanLength(l.size), l.longest)
	n, err := sample(dst, places, scratch)
	if n == 0 || err != nil {
		return nil, err
	}
	footprint := int(ram.Footprint(l.Kind, ram.SizeOf(l.Kind, area[:n])))
	room = budget.AlignDown(min(room, len(area)-footprint))
	splitters := l.newSplitters(room)
	err = splitters.AddQuantiles(area[:len(area)-room], n)
	return splitters.Bounds, err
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
