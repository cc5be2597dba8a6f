package distsort

import (
	"cmp"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/ram"
	"emsort/internal/temp"
)

const phaseSelect = "select"

// sampleHead is the first pass for a load that is in memory already.
func (l *level) sampleHead(head *engine.Head) error {
	l.Stats.Enter(engine.PhaseSample)
	data, sample := head.Pool.NewWriter(l.data), head.Pool.NewWriter(l.sample)
	return cmp.Or(l.sampleLoad(head.Area, head.N, data, sample), data.Flush(), sample.Flush(), head.Pool.Wait())
}

// sampleLoads is the first pass.
func (l *level) sampleLoads(src ram.Source, mem budget.Region) error {
	l.Stats.Enter(engine.PhaseSample)
	pool := l.Store.NewPool(mem.Take(l.Depth(len(mem)) + l.Block))
	data, sample := pool.NewWriter(l.data), pool.NewWriter(l.sample)
	area := ram.Batch(mem)
	for eof := false; !eof; {
		var n int
		var err error
		if n, eof, err = l.Load(src, area, min(paperM(l.Shape), len(area)/2)); err == nil {
			err = l.sampleLoad(area, n, data, sample)
		}
		if err != nil {
			return err
		}
	}
	return cmp.Or(data.Flush(), sample.Flush(), pool.Wait())
}

// sampleLoad sorts area[:n], and keeps every g-th element.
func (l *level) sampleLoad(area ram.Batch, n int, data, sample ram.Sink) error {
	g := stride(l.Shape, l.Kind.Count(area[:n]))
	// The sample goes out in batches, so that it packs.
	kept := make(ram.Batch, 0, 2*l.Kind.Longest())
	flush := func() error {
		defer func() { kept = kept[:0] }()
		return sample.Write(kept)
	}
	thin := &engine.Thinner{Kind: l.Kind, Stride: g, Skip: g - 1, Keep: func(elem ram.Batch) error {
		if kept = append(kept, elem...); len(kept) >= l.Kind.Longest() {
			return flush()
		}
		return nil
	}}
	var out ram.Sink = thin
	if !l.Textbook {
		l.sorted = append(l.sorted, n)
		out = ram.SinkFunc(func(b ram.Batch) error { return cmp.Or(thin.Write(b), data.Write(b)) })
	} else if !l.saved {
		if err := data.Write(area[:n]); err != nil {
			return err
		}
	}
	return cmp.Or(l.Kind.Sort(area, n, out), flush())
}

// selectSplitters finds the quantiles of the sample, and frees it.
func (l *level) selectSplitters() ([]ram.Bound, error) {
	l.Stats.Enter(phaseSelect)
	defer l.sample.Free()
	fanOut, mem := fanOut(l.Shape, l.data.Size), l.Mem
	if l.sample.Size.Count == 0 {
		return nil, nil
	}
	if l.SortsAtOnce(l.sample.Size) {
		r := l.Open(&mem, temp.Keep, l.sample)
		n, err := engine.ReadWhole(r, l.sample.Size, ram.Batch(mem))
		if err != nil {
			return nil, err
		}
		return l.Quantiles(ram.Batch(mem), n, fanOut)
	}
	var splitters []ram.Batch
	for _, rank := range engine.QuantileRanks(l.sample.Size, fanOut) {
		s, err := l.Select(l.sample, rank, mem)
		if err != nil {
			return nil, err
		}
		splitters = append(splitters, s)
	}
	return l.BoundsAt(splitters), nil
}
