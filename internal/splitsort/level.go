package splitsort

import (
	"slices"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

const phaseMedian = "median split"

// A level is one distribution of a set into subsets.
type level struct {
	*engine.Env
	params
	size    ram.Size // as far as it is known
	longest int      // no element is longer
	// boundStore holds the splitters. What it leaves Free is the level's memory.
	boundStore *engine.BoundStore
	partition  *engine.Partition
}

func newLevel(e *engine.Env, mem budget.Region, size ram.Size, longest int) *level {
	return &level{Env: e, params: newParams(e.Shape, len(mem), longest, size), size: size, longest: longest, boundStore: e.NewBoundStore(mem)}
}

// distribute sends all of src to the subsets.
func (l *level) distribute(src ram.Source) error {
	l.Stats.Enter(engine.PhaseDistribute)
	splitArea, splitter := l.resume()
	for eof := false; !eof; {
		var err error
		if eof, err = l.SplitNext(src, splitter, splitArea, l.partition.Add); err != nil {
			return err
		}
		for i := l.overfull(); i >= 0; i = l.overfull() {
			if err := l.splitAtMedian(i); err != nil {
				return err
			}
			splitArea, splitter = l.resume()
		}
	}
	return nil
}

// resume lays out the memory to distribute over the splitters that there are now.
func (l *level) resume() (engine.SplitArea, ram.Splitter) {
	mem := l.boundStore.Free()
	buffers := min(len(mem)-l.splitArea, (l.partition.Streams()+1)*l.Block+2*l.Depth(len(mem)))
	if l.Store.Memory == nil { // else the buffers may never be used
		l.Store.Team.Touch(mem[:buffers+l.splitArea])
	}
	l.partition.Open(l.Store.NewPool(mem.Take(buffers)))
	return l.TakeSplitArea(&mem, l.load, l.longest), l.Kind.NewSplitter(l.partition.Bounds)
}

// overfull returns a subset that has reached 2N/s and can be split, or -1. For a
// pipe, N is what has come so far; if that uses up the buffers, the next level,
// which knows N, restores the balance.
func (l *level) overfull() int {
	var seen int64
	for _, s := range l.partition.Subsets {
		seen += s.Size().Bytes
	}
	limit := max(2*(max(l.size.Bytes, seen)/int64(l.s)), l.lazy)
	return slices.IndexFunc(l.partition.Subsets, func(s *engine.Subset) bool {
		return s.Size().Bytes >= limit && s.Size().Count > 1 && !s.OnlyTies && l.canSplit(s.Stream.Longest())
	})
}

// canSplit reports whether there is memory to find another splitter of up to
// longest bytes, and to keep it and the buffers of its ties and of a half.
func (l *level) canSplit(longest int) bool {
	streams := l.partition.Streams() + 2
	return streams <= l.streams && l.MedianBytes(longest) <= len(l.boundStore.Free()) &&
		streams*l.Block+l.splitArea <= l.boundStore.FreeAfter(longest)
}

// splitAtMedian pauses the distribution, and replaces subset i by its halves.
func (l *level) splitAtMedian(i int) error {
	if err := l.partition.Close(); err != nil {
		return err
	}
	defer l.Stats.Enter(l.Stats.Enter(phaseMedian))
	halves, err := l.SplitAtMedian(l.partition.Subsets[i].Stream, l.boundStore.Free())
	if err != nil {
		return err
	}
	halves.Median = l.boundStore.Keep(halves.Median)
	l.partition.Replace(i, halves)
	return nil
}
