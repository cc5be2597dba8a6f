package temp

import (
	"encoding/binary"
	"sort"

	"emsort/internal/kernel/ram"
)

// A Store keeps streams of one kind of element in temp space.
type Store struct {
	*Space
	// Kind is nil for streams of plain bytes.
	Kind ram.Kind
	Team *ram.Team
	// Pack stores bare keys in as few bits as they need.
	Pack bool
	// Compress stores what is not packed in fewer bytes, for some CPU time.
	Compress bool
	// Block is the size of its buffers: whole pages, at most the Disk's block.
	Block int
	// Memory, if set, takes the place of the disk while it lasts.
	Memory *Memory
}

// staggered returns the i-th of n lengths, in pages, that are spread up to a block.
func (s *Store) staggered(i, n int) int { return (s.Block/s.page*i/n + 1) * s.page }

// A Stream is a sequence of elements in temp space: a run, a subset or a
// buffer. It is a series of pages. Its extents grow with it, so that listing
// them takes memory in the logarithm of its length.
type Stream struct {
	// Size counts all that Writers have taken for the stream.
	Size    ram.Size
	space   *Space
	id      uint64
	extents []extent
	length  int64 // the bytes of its pages
	longest int   // of the elements that were cut into several frames
}

// NewStream returns an empty stream. It holds no space until it is written.
func (t *Space) NewStream() *Stream { return &Stream{space: t, id: t.streams.Add(1)} }

// Longest returns the room with which a Reader of s always makes progress: that
// of its longest element, and at least a Grain.
func (s *Stream) Longest() int { return max(s.longest, ram.Grain) }

// grow adds n bytes of pages to the stream, and returns where they start.
func (s *Stream) grow(n int) (int64, error) {
	at, page := s.length, int64(s.space.page)
	for s.length += int64(n); s.capacity() < s.length; {
		start := s.capacity()
		need := s.length - start
		want := max(s.length/s.space.growth()/need, 1) * need // so that writes like this one are not cut
		e, err := s.space.allocate(s.nextVolume(), want, min(need, max(want/8, page)))
		if err != nil {
			return 0, err
		}
		e.start = start
		s.addExtent(e)
	}
	return at, nil
}

// nextVolume takes the volumes in turn, so that all of them serve each stream.
func (s *Stream) nextVolume() *volume {
	turn := s.id
	if len(s.extents) > 0 {
		turn = uint64(s.extents[len(s.extents)-1].volume.index + 1)
	}
	return s.space.volumes[turn%uint64(len(s.space.volumes))]
}

func (s *Stream) addExtent(e extent) {
	if len(s.extents) > 0 {
		if last := &s.extents[len(s.extents)-1]; last.volume == e.volume && last.offset+last.length == e.offset {
			last.length += e.length
			return
		}
	}
	s.extents = append(s.extents, e)
}

func (s *Stream) capacity() int64 {
	if len(s.extents) == 0 {
		return 0
	}
	return s.extents[len(s.extents)-1].end()
}

// extentAt returns the index of the extent that holds offset at.
func extentAt(extents []extent, at int64) int {
	return sort.Search(len(extents), func(i int) bool { return extents[i].start > at }) - 1
}

// span returns how many bytes from offset at to read as one block, up to limit. It
// enters a further extent only to take all of it, so that the blocks are read as
// they were written, each in one piece. Resident pages come by themselves.
func (s *Stream) span(at int64, limit int) int {
	most := min(at+int64(limit), s.length)
	extents := s.extents[extentAt(s.extents, at):]
	end := min(extents[0].end(), most)
	for _, e := range extents[1:] {
		if end == most || min(e.end(), s.length) > most || e.resident() != nil || extents[0].resident() != nil {
			break
		}
		end = min(e.end(), s.length)
	}
	return int(end - at)
}

// locate appends to parts the places of n bytes from offset at.
func (s *Stream) locate(parts []extent, at int64, n int) []extent {
	i := extentAt(s.extents, at)
	for end := at + int64(n); at < end; i++ {
		e := s.extents[i]
		skip := at - e.start
		part := extent{gap{e.offset + skip, min(e.length-skip, end-at)}, at, e.volume}
		parts, at = append(parts, part), at+part.length
	}
	return parts
}

// freeUpTo gives back the space before offset at.
func (s *Stream) freeUpTo(at int64) {
	for len(s.extents) > 0 && s.extents[0].start < at {
		e := &s.extents[0]
		n := min(at-e.start, e.length)
		s.space.release(e.volume, gap{e.offset, n})
		e.start, e.offset, e.length = e.start+n, e.offset+n, e.length-n
		if e.length == 0 {
			s.extents = s.extents[1:]
		}
	}
}

// Free gives back the stream's space. No transfer on it may be in flight, and
// it cannot be used again.
func (s *Stream) Free() {
	s.freeUpTo(s.capacity())
	s.extents = nil
}

// AppendState appends all that RestoreStream needs to take the place of s, so
// that s itself can be dropped. s must be flushed, unread and not resident, or nil.
func (s *Stream) AppendState(dst []byte) []byte {
	if s == nil {
		return append(dst, 0) // which no id starts with
	}
	for _, n := range []int64{int64(s.id), s.Size.Bytes, s.Size.Count, s.length, int64(s.longest), int64(len(s.extents))} {
		dst = binary.AppendVarint(dst, n)
	}
	for _, e := range s.extents {
		for _, n := range []int64{int64(e.volume.index), e.offset, e.length} {
			dst = binary.AppendVarint(dst, n)
		}
	}
	return dst
}

// RestoreStream returns the stream whose state comes first, and what follows that.
func (t *Space) RestoreStream(state []byte) (s *Stream, rest []byte) {
	if state[0] == 0 {
		return nil, state[1:]
	}
	next := func() int64 {
		n, size := binary.Varint(state)
		state = state[size:]
		return n
	}
	s = &Stream{space: t, id: uint64(next()), Size: ram.Size{Bytes: next(), Count: next()}, length: next(), longest: int(next())}
	for range next() {
		s.extents = append(s.extents, extent{volume: t.volumes[next()], gap: gap{next(), next()}, start: s.capacity()})
	}
	return s, state
}
