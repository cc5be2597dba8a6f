package temp

import "emsort/internal/budget"

// A Forecast reads the sorted runs of a merge. Each run has one buffer, and the
// spare ones go to the runs that will need their next block first: those whose
// current block ends with the least key.
type Forecast struct {
	// Readers has one entry for each run. They may be read at the same time,
	// and do not use the Team.
	Readers []*Reader
	spare   []*block
}

// NewForecast starts consuming runs. mem must hold a block for each.
func (s *Store) NewForecast(mem budget.Region, runs []*Stream) *Forecast {
	blocks := s.readBlocks(mem, s.Block)
	f := &Forecast{spare: blocks[len(runs):]}
	for i := range runs {
		r := &Reader{store: s, consume: Consume, streams: runs[i : i+1], shared: true}
		// Runs of random keys are used up at the same rate. First blocks of
		// different lengths keep them from all wanting the disk at once.
		r.request(blocks[i], s.staggered(i, len(runs)))
		f.Readers = append(f.Readers, r)
	}
	return f
}

// Prefetch hands out the spare buffers. No Reader may be in use meanwhile.
func (f *Forecast) Prefetch() {
	for _, r := range f.Readers {
		f.spare, r.spent = append(f.spare, r.spent...), r.spent[:0]
	}
	for len(f.spare) > 0 {
		var first *Reader
		for _, r := range f.Readers {
			if r.current != nil && len(r.queue) == 0 && r.more() && (first == nil || r.endsBefore(first)) {
				first = r
			}
		}
		if first == nil {
			return
		}
		b := f.spare[len(f.spare)-1]
		f.spare = f.spare[:len(f.spare)-1]
		first.request(b, len(b.buf))
	}
}

// endsBefore compares the last pages of two current blocks. Where prefixes tie,
// the block with less left to read is the better guess.
func (r *Reader) endsBefore(other *Reader) bool {
	last := func(b *block) uint64 { return b.page(b.pages() - 1)[pagePrefix] }
	if a, b := last(r.current), last(other.current); a != b {
		return a < b
	}
	return r.current.pages()-r.next < other.current.pages()-other.next
}
