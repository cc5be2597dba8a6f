package splitsort

import (
	"slices"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/ram"
)

const phaseMedian = "median split"

// A level is one distribution of a set into subsets.
type level struct {
	*engine.Env
	params
	mem       budget.Region
	size      ram.Size // as far as it is known
	partition *engine.Partition
}

func newLevel(e *engine.Env, mem budget.Region, size ram.Size) *level {
	return &level{Env: e, params: newParams(e.Shape, len(mem), size), mem: mem, size: size}
}

// distribute sends all of src to the subsets.
func (l *level) distribute(src ram.Source) error {
	l.Stats.Enter(engine.PhaseDistribute)
	mem := l.mem
	buffers := mem.Take(min(len(mem)-engine.BenchBytes(l.load), (l.streams+1)*l.Block+l.Depth(len(mem))))
	bench := engine.TakeBench(&mem, l.load)
	l.partition.Open(l.Store.NewPool(buffers))
	splitter := l.Kind.NewSplitter(l.partition.Bounds)
	for eof := false; !eof; {
		var n int
		var err error
		if n, eof, err = l.Fill(src, bench.Load); err != nil {
			return err
		}
		if err := splitter.Split(bench.Load[:n], bench.Scratch, l.partition.Add); err != nil {
			return err
		}
		for i := l.overfull(); i >= 0; i = l.overfull() {
			if err := l.splitAtMedian(i); err != nil {
				return err
			}
			l.partition.Open(l.Store.NewPool(buffers))
			splitter = l.Kind.NewSplitter(l.partition.Bounds)
		}
	}
	return nil
}

// overfull returns a subset that has reached 2N/s elements, or -1. For a pipe,
// N is what has come so far; if that uses up the buffers, the next level, which
// knows N, restores the balance.
func (l *level) overfull() int {
	var seen int64
	for _, s := range l.partition.Subsets {
		if seen += s.Copies; s.Stream != nil {
			seen += s.Stream.Size.Count
		}
	}
	limit := max(2*(max(l.size.Count, seen)/int64(l.s)), 2)
	i := slices.IndexFunc(l.partition.Subsets, func(s *engine.Subset) bool {
		return s.Stream != nil && s.Stream.Size.Count >= limit && s.Stream.Size.Bytes >= l.lazy
	})
	if i >= 0 && l.partition.Streams() >= l.streams {
		return -1
	}
	return i
}

// splitAtMedian pauses the distribution, and replaces subset i by its halves.
// The paper's keys are distinct. Here, a median that has copies gets a subset of
// its own, so that both halves are still at most half.
func (l *level) splitAtMedian(i int) error {
	p := l.partition
	if err := p.Close(); err != nil {
		return err
	}
	defer l.Stats.Enter(l.Stats.Enter(phaseMedian))
	h, err := l.SplitAtMedian(p.Subsets[i].Stream, l.mem, func(_, equal, _ int64) (low, high int64) {
		if equal == 1 {
			return 0, 1
		}
		return 0, 0
	})
	if err != nil {
		return err
	}
	bounds := []ram.Bound{{Elem: h.Median}}
	subsets := []*engine.Subset{{Stream: h.Low}, {Stream: h.High}}
	if h.Ties > 0 {
		bounds = append(bounds, ram.Bound{Elem: h.Median, After: true})
		subsets = slices.Insert(subsets, 1, &engine.Subset{Elem: h.Median, Copies: h.Ties})
	}
	p.Bounds = slices.Insert(p.Bounds, i, bounds...)
	p.Subsets = slices.Replace(p.Subsets, i, i+1, subsets...)
	return nil
}
