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
	store.Block = engine.BlockFor(memory, e.Block, page)
	rest.Store, rest.Block = &store, store.Block
	return rest, mem
}

// handOver has an engine sort the set and the rest of the input.
func (r *reducer) handOver(sort engine.Sorter, in engine.Input, out Writer) error {
	saved, err := saveCounts(r.values, r.sorted(), r.env.Store, r.buffers())
	if err != nil {
		return err
	}
	// A cut-off pays only if it can drop a good part of the input.
	cuts := r.options.Limited && (in.Size.Count == 0 || r.options.Limit < in.Size.Count/2)
	bitmapBytes := 0
	if cuts && r.options.distinct() {
		bitmapBytes = budget.AlignUp(bitmapShare.Of(r.env.Memory))
	}
	sinkBytes := SinkBytes(r.env.Kind, r.options)
	own := sinkBytes + saved.bytes() + bitmapBytes

	held := r.results.Plus(r.load)
	env, mem := spare(r.env, own)
	if r.used() <= env.MostLoaded() {
		in.Loaded = r.used()
	} else {
		// Counts or long lines have left the engine too little room to start with it.
		store := sideStore(r.env.Store)
		stream := store.NewStream()
		if err := store.NewPool(r.buffers()).Append(stream, r.mem[:held.Bytes]); err != nil {
			return err
		}
		env, mem = spare(r.env, own+2*store.Block)
		loaded := store.NewReader(mem.Take(2*store.Block), temp.Consume, stream)
		defer loaded.Stop()
		in.Source = &ram.Chain{loaded, in.Source}
	}
	if in.Size.Bytes > 0 {
		in.Size = held.Plus(ram.Size{Bytes: max(in.Size.Bytes-r.seen.Bytes, 0), Count: max(in.Size.Count-r.seen.Count, 0)})
	}

	cut := newCutOff(r.values, mem.Take(bitmapBytes))
	if cuts {
		for rest := r.mem[:in.Loaded]; len(rest) > 0; {
			step := ram.Front(r.Kind, rest, stepBytes(r.env))
			cut.observe(step)
			rest = rest[len(step):]
		}
		in.Source, in.Exact = cut.apply(in.Source, stepBytes(r.env)), false
	}
	fed := &countingSource{Source: in.Source, kind: r.Kind, count: int64(r.Count(r.mem[:in.Loaded]))}
	in.Source = fed

	sink := NewSink(r.Kind, r.team, r.options, mem.Take(sinkBytes), out)
	if saved != nil {
		saved.open(mem)
		defer saved.close()
		sink.saved = saved
	}
	err = sort(env, in, sink)
	err = r.end(sink, err, fed.count)
	r.seen.Count += fed.count - held.Count + cut.dropped
	r.dropped += cut.dropped
	return err
}

// buffers returns memory to write temp streams through.
func (r *reducer) buffers() budget.Region {
	size := 2 * sideStore(r.env.Store).Block
	from, to := budget.AlignUp(r.used()), budget.AlignDown(len(r.mem)-r.countBytes)
	if to-from < size { // M is tiny
		return budget.Bytes(make([]uint64, size/8))
	}
	return budget.Region(r.mem[from:min(to, from+4*size)])
}

// end closes a Sink after the sort into it has returned err. If the limit ended that
// early, what the sort still holds of the elements that it was fed is dropped too.
func (r *reducer) end(sink *Sink, err error, fed int64) error {
	if errors.Is(err, ErrEnough) {
		r.dropped += fed - sink.received
		err = nil
	}
	if err == nil {
		err = sink.Close()
	}
	r.dropped += sink.Dropped()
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
