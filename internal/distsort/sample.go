package distsort

import (
	"cmp"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

// A loadFunc uses up the load in area[:n]. The rest of area is scratch.
type loadFunc = func(area ram.Batch, n int) error

// sampleLoads is the first pass for src, in loads of up to M.
func (l *level) sampleLoads(src ram.Source, mem budget.Region) error {
	pool := l.Store.NewPool(mem.Take(l.Depth(len(mem)) + l.Block))
	return cmp.Or(l.eachLoadOf(src, ram.Batch(mem), l.PaperM(len(mem)), l.firstPass(pool)), pool.Sync())
}

// firstPass returns what samples and saves each load, through pool.
func (l *level) firstPass(pool *temp.Pool) loadFunc {
	l.Stats.Enter(engine.PhaseSample)
	data, sample := pool.NewWriter(l.data), pool.NewWriter(l.sample)
	var saved ram.Sink = data
	if !l.Textbook { // whose loads are saved before they are sorted, and so must stay as they are
		saved = data.Wide()
	}
	return func(area ram.Batch, n int) error { return l.sampleLoad(area, n, saved, sample) }
}

// eachLoadOf reads src into area, in loads of up to limit bytes, and calls use for each.
func (l *level) eachLoadOf(src ram.Source, area ram.Batch, limit int, use loadFunc) error {
	l.Touch(area)
	for eof := false; !eof; {
		var n int
		var err error
		if n, eof, err = l.Load(src, area, limit); err == nil && n > 0 {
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
	kept   ram.Gatherer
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
	room := ram.KeyBatch(make([]uint64, gatherBytes/ram.KeyBytes))
	return &thinner{kind: l.Kind, stride: stride, skip: l.Rand.IntN(starts), kept: ram.Gatherer{Held: room[:0], Out: w}}
}

func (t *thinner) Write(b ram.Batch) error {
	left := t.kind.Count(b)
	for ; t.skip < left; t.skip = t.stride - 1 {
		b, left = t.kind.Skip(b, t.skip), left-t.skip-1
		elem := t.kind.First(b)
		b = b[len(elem):]
		if err := t.kept.Add(elem); err != nil {
			return err
		}
	}
	t.skip -= left
	return t.kept.Flush()
}
