package reduce

import (
	"errors"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

// spare returns e without the last size bytes of its memory, and those. If an
// engine cannot do without them, they come from the heap; M is then tiny.
func spare(e *engine.Env, size int) (*engine.Env, budget.Region) {
	size = budget.AlignUp(size)
	page, memory := e.Store.Page(), len(e.Mem)-size
	if memory < engine.LeastMemory(page, e.Kind.Longest()) {
		return e, budget.Bytes(make([]uint64, size/8))
	}
	rest, mem := e.Without(size)
	store := *e.Store
	store.Block = min(e.Block, memory/engine.MinBlocks/page*page)
	rest.Store, rest.Block = &store, store.Block
	return rest, mem
}

// handOver has an engine sort the set and the rest of the input.
func (g *gatherer) handOver(sort engine.Sorter, in engine.Input, out Writer) error {
	repeats, err := saveRepeats(g.values, g.sorted(), g.env.Store, g.buffers())
	if err != nil {
		return err
	}
	// Pruning pays only if it can drop a good part of the input.
	prunes := g.options.Limited && (in.Size.Count == 0 || g.options.Limit < in.Size.Count/2)
	bitmapBytes := 0
	if prunes && g.options.distinct() {
		bitmapBytes = budget.AlignUp(len(g.env.Mem) / 32)
	}
	sinkBytes := SinkBytes(g.Kind, g.options)
	own := sinkBytes + repeats.bytes() + bitmapBytes

	held := g.results.Plus(g.load)
	env, mem := spare(g.env, own)
	if g.used() <= env.MostLoaded() {
		in.Loaded = g.used()
	} else {
		// Counts or long lines have left the engine too little room to start with it.
		store := sideStore(g.env.Store)
		stream := store.NewStream()
		if err := engine.Append(store.NewPool(g.buffers()), stream, func(w ram.Sink) error { return w.Write(g.mem[:held.Bytes]) }); err != nil {
			return err
		}
		env, mem = spare(g.env, own+2*store.Block)
		saved := store.NewReader(mem.Take(2*store.Block), temp.Consume, stream)
		defer saved.Stop()
		in.Source = &ram.Chain{saved, in.Source}
	}
	if in.Size.Bytes > 0 {
		in.Size = held.Plus(ram.Size{Bytes: max(in.Size.Bytes-g.seen.Bytes, 0), Count: max(in.Size.Count-g.seen.Count, 0)})
	}

	pruner := newPruner(g.values, g.options.Limit, mem.Take(bitmapBytes))
	if prunes {
		for rest := g.mem[:in.Loaded]; len(rest) > 0; {
			step := g.front(rest, stepBytes(g.env))
			pruner.observe(step)
			rest = rest[len(step):]
		}
		in.Source, in.Exact = pruner.prune(in.Source, stepBytes(g.env)), false
	}
	fed := &countingSource{Source: in.Source, kind: g.Kind, count: int64(g.Count(g.mem[:in.Loaded]))}
	in.Source = fed

	sink := NewSink(g.Kind, g.team, g.options, mem.Take(sinkBytes), out)
	if repeats != nil {
		repeats.open(mem)
		defer repeats.close()
		sink.repeats = repeats
	}
	err = g.through(sink, func(sink ram.Sink) error { return sort(env, in, sink) }, func() int64 { return fed.count })
	g.seen.Count += fed.count - held.Count + pruner.dropped
	g.dropped += pruner.dropped
	return err
}

// buffers returns memory to write temp streams through.
func (g *gatherer) buffers() budget.Region {
	size := 2 * sideStore(g.env.Store).Block
	from, to := budget.AlignUp(g.used()), budget.AlignDown(len(g.mem)-g.countBytes)
	if to-from < size { // M is tiny
		return budget.Bytes(make([]uint64, size/8))
	}
	return budget.Region(g.mem[from:min(to, from+4*size)])
}

// through runs a sort into a Sink. If the limit ends that early, what the sort
// still holds of the elements that it was fed is dropped too.
func (g *gatherer) through(sink *Sink, sort func(ram.Sink) error, fed func() int64) error {
	err := sort(sink)
	if errors.Is(err, ErrEnough) {
		g.dropped += fed() - sink.received
		err = nil
	}
	if err == nil {
		err = sink.Close()
	}
	g.dropped += sink.Dropped()
	return err
}

type countingSource struct {
	ram.Source
	kind  ram.Kind
	count int64
}

func (s *countingSource) Read(dst ram.Batch) (int, error) {
	n, err := s.Source.Read(dst)
	s.count += int64(s.kind.Count(dst[:n]))
	return n, err
}
