package engine

import (
	"slices"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

// maxAhead is the most blocks of read-ahead.
const maxAhead = 256

// Finish sends the subsets to out in order. It sorts those that fit in memory,
// and calls recurse for the others. The pool must lie at the front of the
// engine's memory, all of which Finish takes over.
func (p *Partition) Finish(out ram.Sink, recurse func(*temp.Stream) error) error {
	p.dropBounds()
	mem := p.env.Mem
	ahead, spare := p.divideMemory()
	kept, err := p.pool.Retain(spare)
	if err != nil {
		return err
	}
	mem.Take(kept)
	for _, s := range p.Subsets {
		s.writer = nil
	}
	p.pool = nil

	for rest := p.Subsets; len(rest) > 0; {
		large := slices.IndexFunc(rest, p.needsLevel)
		if large < 0 {
			return p.env.sortSubsets(rest, mem, ahead, out)
		}
		if err := p.env.sortSubsets(rest[:large], mem, ahead, out); err != nil {
			return err
		}
		if err := recurse(rest[large].Stream); err != nil {
			return err
		}
		rest = rest[large+1:]
	}
	return nil
}

// dropBounds leaves their place to the levels below, and keeps only what they say
// of each subset.
func (p *Partition) dropBounds() {
	for i, s := range p.Subsets {
		s.kind = p.env.Kind
		if 0 < i && i < len(p.Bounds) && !s.OnlyTies {
			s.kind = s.kind.Between(p.Bounds[i-1].Elem, p.Bounds[i].Elem)
		}
	}
	p.Bounds = nil
}

func (p *Partition) needsLevel(s *Subset) bool { return !s.OnlyTies && !p.env.IsBaseCase(s.Size()) }

// divideMemory shares out what sorting the subsets at full speed leaves over.
// Read-ahead comes first, up to a whole subset, so that the disk stays busy
// during a sort. In the rest, the ends of the streams wait instead of going to
// disk, unless another level will need all of the memory.
func (p *Partition) divideMemory() (ahead, spare int) {
	e := p.env
	largest, need := 0, 2*ram.Grain
	for _, s := range p.Subsets {
		switch size := s.Size(); {
		case s.Stream == nil || p.needsLevel(s):
		case s.OnlyTies:
			need = max(need, s.Stream.Longest())
		default:
			largest = max(largest, int(size.Bytes))
			need = max(need, int(max(ram.Footprint(e.Kind, size.Bytes), 2*size.Bytes+2*ram.Grain)))
		}
	}
	if 1 < e.Workers && largest < e.Workers*workerShare && 3*e.Workers*largest < severalShare.Of(e.Memory) { // several will be sorted at once
		need = max(need, min(2*e.Workers*3*largest, severalShare.Of(e.Memory)))
	}
	spare = e.Memory - budget.AlignUp(need)
	ahead = max(min(spare, largest, maxAhead*e.Block)/e.Block*e.Block, e.Depth(e.Memory))
	if e.Textbook || slices.ContainsFunc(p.Subsets, p.needsLevel) {
		return ahead, 0
	}
	return ahead, max(spare-ahead, 0)
}

// sortSubsets reads ahead from one subset into the next while it sorts.
func (e *Env) sortSubsets(subsets []*Subset, mem budget.Region, ahead int, out ram.Sink) error {
	if len(subsets) == 0 {
		return nil
	}
	e.Stats.Enter(PhaseSort)
	var streams []*temp.Stream
	for _, s := range subsets {
		if s.Stream != nil {
			streams = append(streams, s.Stream)
		}
	}
	r := e.Store.NewReader(mem.Take(ahead), temp.Consume, streams...)
	defer r.Stop()
	for len(subsets) > 0 {
		var err error
		n := e.several(subsets, len(mem))
		if n > 0 {
			err = e.sortSeveral(subsets[:n], r, mem, out)
		} else {
			n, err = 1, e.sortSubset(subsets[0], r, ram.Batch(mem), out)
		}
		if err != nil {
			return err
		}
		subsets = subsets[n:]
	}
	return nil
}

func (e *Env) sortSubset(s *Subset, r *temp.Reader, area ram.Batch, out ram.Sink) error {
	if s.OnlyTies {
		return s.sendTies(r, area, out)
	}
	n, err := ReadWhole(r, s.Stream.Size, area)
	if err != nil {
		return err
	}
	return s.kind.Sort(area, n, out)
}
