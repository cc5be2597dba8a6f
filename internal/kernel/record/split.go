package record

import (
	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
)

// NewSplitter implements ram.Kind.
func (k *Kind) NewSplitter(bounds []ram.Bound) ram.Splitter {
	return &splitter{classifier: k.newClassifier(bounds)}
}

type splitter struct {
	*classifier
	groups table
	starts []int
}

func (s *splitter) Split(load, scratch ram.Batch, emit func(int, ram.Batch) error) error {
	if len(load) == 0 {
		return nil
	}
	if s.sizeOfFirst(load) == len(load) {
		return emit(s.search(branch{to: len(s.bounds)}, s.sealedBody(load)), load)
	}
	t := &s.groups
	s.group(t, load, []fragment{{0, len(load)}}, len(load), budget.AlignedWords(scratch))
	s.starts = append(s.starts[:0], 0)
	for subset := range t.subsets {
		size := int(t.sizes[subset].Bytes)
		if size == len(load) {
			return emit(subset, load) // as with presorted input
		}
		s.starts = append(s.starts, s.starts[subset]+size)
	}
	team := s.team
	if len(t.shares) == 1 {
		team = nil
	}
	return team.Try(t.subsets, func(subset int) error {
		from, to := s.starts[subset], s.starts[subset+1]
		if from == to {
			return nil
		}
		part := scratch[from:from:to]
		t.fragments(subset, func(f fragment) { part = append(part, load[f.from:f.to]...) })
		return emit(subset, part)
	})
}
