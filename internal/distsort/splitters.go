package distsort

import (
	"cmp"
	"math"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

const phaseSelect = "select"

// selectSplitters finds the quantiles of the sample, and frees it. The bounds
// are in the store.
func (l *level) selectSplitters(p params, boundStore *engine.BoundStore) ([]ram.Bound, error) {
	l.Stats.Enter(phaseSelect)
	if l.sample.Size.Count == 0 {
		return nil, nil
	}
	// Long bounds leave memory to find the next one in.
	longest, free := l.sample.Longest(), boundStore.Free()
	room := min(len(free)-boundStore.FreeAfter(p.fanOut*longest), engine.BoundsShare.Of(len(free)), len(free)-l.MedianBytes(longest))
	room = budget.AlignDown(max(room, min(len(free)-boundStore.FreeAfter(2*longest), engine.BoundsShare.Of(len(free)))))
	splitters := l.NewSplitters(boundStore, p.fanOut, room, l.BufferRoom(p.buffers))
	find := l.sortSample
	if l.Textbook {
		find = l.selectEach
	}
	err := find(splitters, free[:len(free)-room])
	l.sample.Free()
	return splitters.Bounds, err
}

// selectEach runs a selection in linear I/O for each splitter.
func (l *level) selectEach(splitters *engine.Splitters, mem budget.Region) error {
	for _, offset := range engine.Quantiles(l.sample.Size.Bytes, splitters.Parts) {
		elem, err := l.Select(l.sample, offset, mem)
		if err != nil {
			return err
		}
		splitters.Add(elem)
	}
	return nil
}

// sortSample finds all splitters at once, in memory.
func (l *level) sortSample(splitters *engine.Splitters, mem budget.Region) error {
	for !l.CanSort(l.sample.Size, l.AreaOf(len(mem))) {
		if err := l.thinSample(mem); err != nil {
			return err
		}
	}
	r := l.Open(&mem, temp.Keep, l.sample)
	n, err := engine.ReadWhole(r, l.sample.Size, ram.Batch(mem))
	if err != nil {
		return err
	}
	return splitters.AddQuantiles(ram.Batch(mem), n)
}

// thinSample samples the sample as the first pass does the set, down to about a
// third of mem.
func (l *level) thinSample(mem budget.Region) error {
	dense := l.sample
	g := max(int(math.Ceil(3*float64(dense.Size.Bytes)/float64(min(len(mem), l.Asked.M)))), 2)
	l.sample = l.Store.NewStream()
	mem = l.Mem // no bound is in the store yet
	src := l.Open(&mem, temp.Consume, dense)
	pool := l.Store.NewPool(mem.Take(l.Block))
	w := pool.NewWriter(l.sample)
	err := l.eachLoadOf(src, ram.Batch(mem), l.PaperM(len(mem)), func(area ram.Batch, n int) error {
		return l.Kind.Sort(area, n, l.newThinner(g, l.Kind.Count(area[:n]), l.sample, w))
	})
	return cmp.Or(err, pool.Sync())
}
