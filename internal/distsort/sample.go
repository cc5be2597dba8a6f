package distsort

import (
	"cmp"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

// sampleFirst is the first pass for a load that is in memory already.
func (l *level) sampleFirst(first *engine.FirstLoad) error {
	l.Stats.Enter(engine.PhaseSample)
	data, sample := first.Pool.NewWriter(l.data), first.Pool.NewWriter(l.sample)
	saved := l.saving(data)
	err := l.EachLoad(first, func(area ram.Batch, n int) error { return l.sampleLoad(area, n, saved, sample) })
	return cmp.Or(err, data.Flush(), sample.Flush(), first.Pool.Wait())
}

// sampleLoads is the first pass.
func (l *level) sampleLoads(src ram.Source, mem budget.Region) error {
	l.Stats.Enter(engine.PhaseSample)
	pool := l.Store.NewPool(mem.Take(l.Depth(len(mem)) + l.Block))
	data, sample := pool.NewWriter(l.data), pool.NewWriter(l.sample)
	saved := l.saving(data)
	err := l.eachLoadOf(src, ram.Batch(mem), func(area ram.Batch, n int) error { return l.sampleLoad(area, n, saved, sample) })
	return cmp.Or(err, data.Flush(), sample.Flush(), pool.Wait())
}

// saving returns the sink for the loads. The textbook's are saved before they are
// sorted, and so must stay as they are.
func (l *level) saving(w *temp.Writer) ram.Sink {
	if l.Textbook {
		return w
	}
	return w.Wide()
}

// eachLoadOf calls use for each load of up to M, with as much scratch behind it.
func (l *level) eachLoadOf(src ram.Source, area ram.Batch, use func(area ram.Batch, n int) error) error {
	l.Touch(area)
	for eof := false; !eof; {
		var n int
		var err error
		if n, eof, err = l.Load(src, area, l.PaperM(len(area))); err == nil && n > 0 {
			err = use(area, n)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// sampleLoad sorts area[:n], keeps every g-th element, and saves the load for
// the second pass.
func (l *level) sampleLoad(area ram.Batch, n int, data, sample ram.Sink) error {
	count := l.Kind.Count(area[:n])
	thin := l.newThinner(stride(l.Shape, count), count, l.sample, sample)
	if l.Textbook {
		if !l.saved {
			if err := data.Write(area[:n]); err != nil {
				return err
			}
		}
		return l.SortLoad(area, n, thin)
	}
	l.sorted = append(l.sorted, n)
	return l.SortLoad(area, n, ram.SinkFunc(func(b ram.Batch) error { return cmp.Or(thin.Write(b), data.Write(b)) }))
}

// gatherBytes is how much a thinner passes on at a time, so that it packs.
const gatherBytes = 4 * ram.Grain

// A thinner is a ram.Sink that passes on every stride-th element, and leaves the batch as it is.
type thinner struct {
	kind   ram.Kind
	stride int
	skip   int // the elements before the next one to keep
	out    ram.Sink
	kept   ram.Batch
}

// newThinner returns a thinner for a sorted load of count elements, which adds
// to s through w. Each load starts at random: if all gave the same ranks, like
// loads would give like elements, with wide gaps between. The first load gives
// at least one element.
func (l *level) newThinner(stride, count int, s *temp.Stream, w ram.Sink) *thinner {
	starts := stride
	if s.Size.Count == 0 {
		starts = min(stride, count)
	}
	return &thinner{kind: l.Kind, stride: stride, skip: l.Rand.IntN(starts), out: w, kept: ram.KeyBatch(make([]uint64, gatherBytes/ram.KeyBytes))}
}

func (t *thinner) Write(b ram.Batch) error {
	left, kept := t.kind.Count(b), t.kept[:0]
	for ; t.skip < left; t.skip = t.stride - 1 {
		b, left = t.kind.Skip(b, t.skip), left-t.skip-1
		elem := t.kind.First(b)
		b = b[len(elem):]
		var err error
		if len(kept)+len(elem) > gatherBytes {
			kept, err = kept[:0], t.out.Write(kept)
		}
		if len(elem) > gatherBytes {
			err = cmp.Or(err, t.out.Write(elem))
		} else {
			kept = append(kept, elem...)
		}
		if err != nil {
			return err
		}
	}
	t.skip -= left
	return t.out.Write(kept)
}
