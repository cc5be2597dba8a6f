package blockfile

import (
	"fmt"
	"sort"

	"emsort/internal/budget"
	"emsort/internal/ram"
)

// A Store keeps streams of one kind of element in temp space.
type Store struct {
	*Temp
	Kind ram.Kind
	Team *ram.Team
	// Pack stores bare keys in as few bits as they need.
	Pack bool
	// Block is the size of its buffers: whole pages, at most the Disk's block.
	Block int
}

// Page returns the size of a page, in bytes.
func (t *Temp) Page() int { return t.page }

// A Stream is a sequence of elements in temp space: a run, a subset or a
// buffer. It is a series of pages. Its extents grow with it, so that listing
// them takes memory in the logarithm of its length.
type Stream struct {
	// Size counts all that Writers have taken for the stream.
	Size    ram.Size
	temp    *Temp
	id      uint64
	extents []extent
	length  int64 // the bytes of the pages that were sent to the disk
	// resident holds last pages that stayed in memory; see Pool.Retain.
	resident []byte
}

// NewStream returns an empty stream. It holds no space until it is written.
func (t *Temp) NewStream() *Stream { return &Stream{temp: t, id: t.streams.Add(1)} }

// grow adds n bytes of pages to the stream, and returns where they start.
func (s *Stream) grow(n int) (int64, error) {
	at, page := s.length, int64(s.temp.page)
	for s.length += int64(n); s.capacity() < s.length; {
		start := s.capacity()
		need := s.length - start
		want := max(need, s.length/16/page*page)
		e, err := s.temp.allocate(want, min(need, max(want/8, page)))
		if err != nil {
			return 0, err
		}
		if e.start = start; len(s.extents) > 0 {
			if last := &s.extents[len(s.extents)-1]; last.volume == e.volume && last.offset+last.length == e.offset {
				last.length += e.length
				continue
			}
		}
		s.extents = append(s.extents, e)
	}
	return at, nil
}

func (s *Stream) capacity() int64 {
	if len(s.extents) == 0 {
		return 0
	}
	last := s.extents[len(s.extents)-1]
	return last.start + last.length
}

// locate appends to parts the places of n bytes from offset at.
func (s *Stream) locate(parts []extent, at int64, n int) []extent {
	i := sort.Search(len(s.extents), func(i int) bool { return s.extents[i].start > at }) - 1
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
		s.temp.release(e.volume, gap{e.offset, n})
		if e.start, e.offset, e.length = e.start+n, e.offset+n, e.length-n; e.length == 0 {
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

// A page starts with three words, and then holds whole elements or frames.
type page []uint64

const (
	pageSum    = 0 // the checksum, and above it the words in use
	pageSize   = 1 // the words of its elements, unpacked, and above it their count
	pagePrefix = 2 // the prefix of its first element
	pageHeader = 3
)

func (p page) used() int         { return int(p[pageSum] >> 32) }
func (p page) words() int        { return int(uint32(p[pageSize])) }
func (p page) count() int        { return int(p[pageSize] >> 32) }
func (p page) payload() []uint64 { return p[pageHeader:p.used()] }

// checksum depends on the stream and the place in it, so that a page that is
// whole but stale or misplaced fails too.
func (p page) checksum(stream uint64, at int64) uint32 {
	seed := (stream<<40 + uint64(at)/budget.Align) * 0x9e3779b97f4a7c15
	return sumWords(uint32(seed>>32)+uint32(p.used()), p[pageSum+1:p.used()])
}

// seal completes a page that is to lie at an offset of s.
func (p page) seal(s *Stream, at int64) {
	p[pageSum] = p[pageSum]>>32<<32 | uint64(p.checksum(s.id, at))
}

// MaxBuffers is the most blocks that a Pool or a Reader cuts its memory into.
// Each has bookkeeping on the heap, which must not grow with M/B.
const MaxBuffers = 1536

// A block is a buffer of pages on its way to or from the disk.
type block struct {
	request
	buf    []byte
	data   []byte // the pages in transit: part of buf, or resident ones
	stream *Stream
	at     int64
	parts  []extent
	place  int // the position of buf in its Pool
}

// aim sets b to move n bytes of s from offset at.
func (b *block) aim(s *Stream, at int64, n int) {
	b.stream, b.at, b.data, b.parts = s, at, b.buf[:n], s.locate(b.parts[:0], at, n)
}

func (b *block) write() error {
	for _, e := range b.parts {
		if err := e.volume.file.writeAt(b.data[e.start-b.at:][:e.length], e.offset); err != nil {
			return err
		}
	}
	return nil
}

func (b *block) read() error {
	for _, e := range b.parts {
		if err := e.volume.file.readAt(b.data[e.start-b.at:][:e.length], e.offset, int(e.length)); err != nil {
			return err
		}
	}
	return nil
}

func (b *block) pages() int { return len(b.data) / b.stream.temp.page }

// page returns page i, which is not to be trusted before verify.
func (b *block) page(i int) page {
	size := b.stream.temp.page
	return budget.Words(b.data[i*size:][:size])
}

// verify checks page i. Like seal, it is left to the worker that is about to
// use the page, and so has to bring it into its cache anyway.
func (b *block) verify(i int) error {
	t, p := b.stream.temp, b.page(i)
	at := b.at + int64(i*t.page)
	if at >= b.stream.length {
		return nil // it never left memory
	}
	if p.used() < pageHeader || p.used() > len(p) || uint32(p[pageSum]) != p.checksum(b.stream.id, at) {
		e := b.parts[sort.Search(len(b.parts), func(i int) bool { return b.parts[i].start > at })-1]
		return fmt.Errorf("%s: checksum mismatch at byte %d: the disk or memory has corrupted data; give another directory with -T",
			e.volume.file.name, e.offset+at-e.start)
	}
	t.disk.Stats.CountTransfers(p.count())
	return nil
}

// readBlocks cuts mem into blocks of size bytes for reading.
func readBlocks(mem budget.Region, size int) (blocks []*block) {
	for len(mem) >= size && len(blocks) < MaxBuffers {
		b := &block{buf: mem.Take(size)}
		b.request = newRequest(b.read)
		blocks = append(blocks, b)
	}
	return blocks
}
