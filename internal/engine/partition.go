package engine

import (
	"cmp"

	"emsort/internal/budget"
	"emsort/internal/ram"
	"emsort/internal/temp"
)

// A Subset is the elements between two neighbouring bounds.
type Subset struct {
	// Stream is nil if the bounds enclose one heavy element. Then the subset is
	// only a count of its Copies.
	Stream *temp.Stream
	Elem   ram.Batch
	Copies int64
	writer *temp.Writer
}

// A Partition is the subsets of one level of distribution.
type Partition struct {
	Bounds  []ram.Bound
	Subsets []*Subset
	env     *Env
	pool    *temp.Pool
}

// NewPartition returns empty subsets. An After bound must follow the other
// bound of its element.
func (e *Env) NewPartition(bounds []ram.Bound) *Partition {
	p := &Partition{env: e, Bounds: bounds}
	for i := range len(bounds) + 1 {
		if i < len(bounds) && bounds[i].After {
			p.Subsets = append(p.Subsets, &Subset{Elem: bounds[i].Elem})
		} else {
			p.Subsets = append(p.Subsets, &Subset{Stream: e.Store.NewStream()})
		}
	}
	return p
}

// Streams returns the number of subsets that need a buffer.
func (p *Partition) Streams() (n int) {
	for _, s := range p.Subsets {
		if s.Stream != nil {
			n++
		}
	}
	return n
}

// Open lets Add write through pool, until Close or Finish.
func (p *Partition) Open(pool *temp.Pool) {
	p.pool = pool
	for _, s := range p.Subsets {
		if s.Stream != nil {
			s.writer = pool.NewWriter(s.Stream)
		}
	}
}

// Add appends to subset i, which keeps a buffer of the pool. Different subsets
// may be added to at once.
func (p *Partition) Add(i int, part ram.Batch) error {
	s := p.Subsets[i]
	if s.Stream == nil {
		s.Copies += int64(p.env.Kind.Count(part))
		return nil
	}
	return s.writer.Write(part)
}

// AddAndFlush is Add for a pool with fewer buffers than there are subsets.
func (p *Partition) AddAndFlush(i int, part ram.Batch) error {
	if err := p.Add(i, part); err != nil || p.Subsets[i].Stream == nil {
		return err
	}
	return p.Subsets[i].writer.Flush()
}

func (p *Partition) writers() (all []*temp.Writer) {
	for _, s := range p.Subsets {
		if s.writer != nil {
			all = append(all, s.writer)
		}
	}
	return all
}

// Close writes out all buffers, and frees the pool's memory.
func (p *Partition) Close() (err error) {
	for _, w := range p.writers() {
		err = cmp.Or(err, w.Flush())
	}
	return cmp.Or(err, p.pool.Wait())
}

// Finish sends the subsets to out in order. It sorts those that fit in memory,
// and calls recurse for the others. The pool must lie at the front of the
// engine's memory, all of which Finish takes over.
func (p *Partition) Finish(out ram.Sink, recurse func(*temp.Stream) error) error {
	e, mem := p.env, p.env.Mem
	ahead, spare := p.divideMemory()
	kept, err := p.pool.Retain(p.writers(), spare)
	if err != nil {
		return err
	}
	mem.Take(kept)
	for rest := p.Subsets; len(rest) > 0 && err == nil; {
		n := 0
		for n < len(rest) && (rest[n].Stream == nil || e.SortsAtOnce(rest[n].Stream.Size)) {
			n++
		}
		if n > 0 {
			err = e.sortSubsets(rest[:n], mem, ahead, out)
		} else {
			n, err = 1, recurse(rest[0].Stream)
		}
		rest = rest[n:]
	}
	return err
}

// divideMemory shares out what sorting the subsets at full speed leaves over.
// Read-ahead comes first, up to a whole subset, so that the disk stays busy
// during a sort. In the rest, the ends of the streams wait instead of going to
// disk, unless another level will need all of the memory.
func (p *Partition) divideMemory() (ahead, spare int) {
	e, recurses := p.env, false
	var largest, need int
	for _, s := range p.Subsets {
		if s.Stream != nil && !e.SortsAtOnce(s.Stream.Size) {
			recurses = true
		} else if s.Stream != nil {
			size := s.Stream.Size
			largest, need = max(largest, int(size.Bytes)), max(need, int(ram.Footprint(e.Kind, size)+size.Bytes))
		}
	}
	spare = e.Memory - max(need, e.Kind.Longest())
	ahead = max(min(spare, largest, maxAhead*e.Block)/e.Block*e.Block, e.Depth(e.Memory))
	if recurses || e.Textbook {
		return ahead, 0
	}
	return ahead, max(spare-ahead, 0)
}

// maxAhead is the most blocks of read-ahead.
const maxAhead = 256

// sortSubsets reads ahead from one subset into the next while it sorts.
func (e *Env) sortSubsets(subsets []*Subset, mem budget.Region, ahead int, out ram.Sink) error {
	e.Stats.Enter(PhaseSort)
	var streams []*temp.Stream
	for _, s := range subsets {
		if s.Stream != nil {
			streams = append(streams, s.Stream)
		}
	}
	r := e.Store.NewReader(mem.Take(ahead), temp.Consume, streams...)
	area := ram.Batch(mem)
	for _, s := range subsets {
		var err error
		if s.Stream == nil {
			err = Repeat(s.Elem, s.Copies, area, out)
		} else if n, readErr := ReadWhole(r, s.Stream.Size, area); readErr != nil {
			err = readErr
		} else {
			err = e.Kind.Sort(area, n, out)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// A Bench is where loads are split: room for one, and the scratch for it.
type Bench struct{ Load, Scratch ram.Batch }

// BenchBytes returns the memory that TakeBench takes for a load of so many bytes.
func BenchBytes(load int) int {
	return budget.AlignUp(load) + budget.AlignUp(ram.SplitScratch(load))
}

// TakeBench takes a bench for loads of so many bytes from mem.
func TakeBench(mem *budget.Region, load int) Bench {
	return Bench{ram.TakeBatch(mem, load), ram.TakeBatch(mem, ram.SplitScratch(load))}
}

// LargestLoad returns the bytes of the largest load whose bench fits in mem.
func LargestLoad(mem int) int { return budget.AlignDown((mem - budget.Align) * 4 / 9) }

// CacheLoad returns the bytes of a load that is split within the workers'
// caches, with a bench that takes a small part of mem.
func (s Shape) CacheLoad(mem int) int {
	return max(min(s.Workers*512<<10, mem/16), s.Kind.Longest())
}

// Distribute splits all of src, a load at a time.
func (e *Env) Distribute(src ram.Source, s ram.Splitter, b Bench, emit func(int, ram.Batch) error) error {
	for eof := false; !eof; {
		var n int
		var err error
		if n, eof, err = e.Fill(src, b.Load); err == nil {
			err = s.Split(b.Load[:n], b.Scratch, emit)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
