package temp

import (
	"cmp"
	"slices"
	"sync"

	"emsort/internal/budget"
)

// Pages that are resident never leave memory. They are read where they lie, and
// have no checksum.

// A Memory is where pages stay resident, for as long as it lasts.
type Memory struct {
	mu   sync.Mutex
	more func() budget.Region // nil once it has run out
	last *volume
}

// NewMemory returns a Memory of what more returns, until that is nothing. One
// call runs at a time, on any worker.
func NewMemory(more func() budget.Region) *Memory { return &Memory{more: more, last: new(volume)} }

// take returns a buffer of so many bytes, or nil.
func (s *Memory) take(size int) *block {
	if s == nil {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for int(s.last.end)+size > len(s.last.mem) {
		if s.more == nil {
			return nil
		}
		if s.last = (&volume{mem: s.more()}); len(s.last.mem) == 0 {
			s.more = nil
		}
	}
	return s.last.residentBlock(size)
}

// residentBlock cuts a buffer from a volume that is memory.
func (v *volume) residentBlock(size int) *block {
	place := extent{gap: gap{v.end, int64(size)}, volume: v}
	v.end += int64(size)
	return &block{buf: place.resident(), parts: []extent{place}, stays: true}
}

// resident returns the bytes of e, or nil if they are on disk.
func (e extent) resident() []byte {
	if e.volume.mem == nil {
		return nil
	}
	return e.volume.mem[e.offset:][:e.length]
}

// addResident ends the stream with the first n bytes of a block that stays.
func (s *Stream) addResident(b *block, n int) {
	if spare := s.capacity() - s.length; spare > 0 {
		last := &s.extents[len(s.extents)-1]
		last.length -= spare
		s.space.release(last.volume, gap{last.offset + last.length, spare})
	}
	e := b.parts[0]
	e.start, e.length = s.length, int64(n)
	s.addExtent(e)
	s.length += e.length
}

// Retain is Sync, except that up to limit bytes of what the Writers hold stay
// resident, at the front of the pool's memory. It returns how many. If any do, the
// pool cannot be used again.
func (p *Pool) Retain(limit int) (kept int, err error) {
	var keep []*Writer
	for _, w := range p.writers {
		if n := w.held(); n > 0 && kept+n <= limit && !w.block.stays {
			keep, kept = append(keep, w), kept+n
		} else {
			err = cmp.Or(err, w.Flush())
		}
	}
	p.waitFor(cap(p.free) - len(keep))
	// In the order of their places, each moves down and overwrites no other.
	slices.SortFunc(keep, func(a, b *Writer) int { return a.block.place - b.block.place })
	front := &volume{mem: p.mem}
	for _, w := range keep {
		moved := front.residentBlock(w.held())
		copy(moved.buf, w.block.buf)
		w.Stream.addResident(moved, len(moved.buf))
	}
	return kept, cmp.Or(err, p.store.Err())
}
