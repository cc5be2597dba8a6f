package engine

import "emsort/internal/kernel/ram"

// Splitters turns candidates, which cut a set into equal parts, into the bounds
// of a level. A candidate that comes up more than once is heavy, and gets a
// subset of its own. So two candidates from a set always split it: into two
// subsets, or into ties and the rest.
//
// Each subset costs a buffer and the length of its bound. If that is more than
// the level has, only some of the candidates are taken, evenly spaced.
type Splitters struct {
	Bounds []ram.Bound
	// Parts is one more than the number of candidates that Add is to get.
	Parts int

	env        *Env
	boundStore *BoundStore
	// heap and room are what the store of bounds may take from the heap and from its region.
	// spare is what that region has for it and the subsets' buffers together.
	heap, room, spare int
	offered, bytes    int
}

// NewSplitters prepares for up to fanOut subsets. Their bounds may take room
// bytes of the region of an empty store of bounds, and spare bytes with their buffers.
// The first two fit if room holds them, and spare three buffers more.
func (e *Env) NewSplitters(boundStore *BoundStore, fanOut, room, spare int) *Splitters {
	return &Splitters{Parts: max(fanOut, MinFanOut), env: e, boundStore: boundStore, heap: boundStore.heap, room: room, spare: spare}
}

// Add takes the next candidate in ascending order, and does not keep elem.
func (s *Splitters) Add(elem ram.Batch) {
	s.offered++
	if n := len(s.Bounds); n > 0 && s.env.Kind.Compare(s.Bounds[n-1].Elem, elem) == 0 {
		if last := s.Bounds[n-1]; !last.After && s.affords(0) {
			s.Bounds = append(s.Bounds, ram.Bound{Elem: last.Elem, After: true})
		}
		return
	}
	if s.affords(len(elem)) {
		s.Bounds = append(s.Bounds, ram.Bound{Elem: s.boundStore.Keep(elem)})
		s.bytes += len(elem)
	}
}

// affords reports whether there is memory for another bound of so many bytes.
func (s *Splitters) affords(bytes int) bool {
	block := s.env.Block
	taken := len(s.boundStore.mem) - s.boundStore.FreeAfter(bytes)
	buffers := (len(s.Bounds) + 1) * block // of the subsets that end at a bound
	if taken > s.room || taken+buffers+block > max(s.spare, MinFanOut*block) {
		return false
	}
	// The candidates so far get their share of a budget, and no more.
	inShare := func(total, cost, budget int) bool { return total*s.Parts <= (budget+cost)*s.offered }
	return inShare(s.bytes+bytes, bytes, s.heap+s.room) &&
		inShare(s.bytes+bytes+buffers, bytes+block, s.heap+max(s.spare, MinFanOut*block)-block)
}

// AddQuantiles takes the candidates from the sample in area[:n], which it sorts
// and destroys. The area must end before the room for the bounds.
func (s *Splitters) AddQuantiles(area ram.Batch, n int) error {
	return s.env.Pick(area, n, Quantiles(int64(n), s.Parts), s.Add)
}

// marksPerPart puts the size of a subset within about 6% of the aim, and
// maxMarks limits the heap and the comparisons that this takes.
const marksPerPart, maxMarks = 256, 16 << 10

// AddQuantilesOf takes the candidates from a load, which it leaves as it is.
func (s *Splitters) AddQuantilesOf(load ram.Batch) {
	if len(load) == 0 {
		return
	}
	marks := s.env.sortedMarks(load, min(marksPerPart*s.Parts, maxMarks))
	for _, at := range Quantiles(int64(len(marks)), s.Parts) {
		s.Add(marks[at])
	}
}
