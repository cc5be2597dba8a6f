package temp

import (
	"fmt"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
)

// A page starts with four words, and then holds frames: those of package
// bitpack if the Store packs, and else those of frame.go.
type page []uint64

const (
	pageSum      = 0 // the checksum, and above it the bytes of payload
	pageSize     = 1 // the bytes that it unpacks to, and above it the elements that start in it
	pagePrefix   = 2 // the prefix of its first element
	pageOverhang = 3 // the bytes by which its last element runs on into later pages
	pageHeader   = 4
)

func (p page) used() int       { return int(p[pageSum] >> 32) }
func (p page) bytes() int      { return int(uint32(p[pageSize])) }
func (p page) count() int      { return int(p[pageSize] >> 32) }
func (p page) body() []byte    { return budget.Bytes(p[pageHeader:]) }
func (p page) room() []byte    { return p.body()[p.used():] }
func (p page) payload() []byte { return p.body()[:p.used()] }

// fits reports whether all elements that start in p fit in so many bytes. It is
// safe on a page that is damaged.
func (p page) fits(room int) bool {
	return p.bytes() <= room && p[pageOverhang] <= uint64(room-p.bytes())
}

// checksum depends on the stream and the place in it, so that a page that is
// whole but stale or misplaced fails too.
func (p page) checksum(stream uint64, at int64) uint32 {
	seed := (stream<<40 + uint64(at)/budget.Align) * 0x9e3779b97f4a7c15
	return sumWords(uint32(seed>>32)+uint32(p.used()), p[pageSum+1:pageHeader+(p.used()+7)/8])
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
	blockfile.Transfer
	buf    []byte
	data   []byte // the pages in transit: part of buf, or resident ones
	stream *Stream
	at     int64
	parts  []extent
	place  int  // the position of buf in its Pool
	stays  bool // the pages are resident
}

// aim sets b to move n bytes of s from offset at.
func (b *block) aim(s *Stream, at int64, n int) {
	b.stream, b.at, b.data, b.parts = s, at, b.buf[:n], s.locate(b.parts[:0], at, n)
}

// read starts reading up to limit bytes of s from offset at.
func (b *block) read(s *Stream, at int64, limit int) {
	b.aim(s, at, s.span(at, limit))
	pages := b.parts[0].resident()
	if b.stays = pages != nil; b.stays {
		b.data = pages
	} else {
		b.start()
	}
}

// start queues the transfer that b is aimed at.
func (b *block) start() {
	for _, e := range b.parts {
		b.Add(e.volume.file, b.data[e.start-b.at:][:e.length], e.offset)
	}
	b.Start()
}

func (b *block) pages() int { return len(b.data) / b.stream.space.page }

// page returns page i, which is not to be trusted before verify.
func (b *block) page(i int) page {
	size := b.stream.space.page
	return budget.Words(b.data[i*size:][:size])
}

// verify checks page i. Like seal, it is left to the worker that is about to
// use the page, and so has to bring it into its cache anyway.
func (b *block) verify(i int) error {
	if b.stays {
		return nil
	}
	t, p := b.stream.space, b.page(i)
	at := b.at + int64(i*t.page)
	if p.used() > len(p.body()) || uint32(p[pageSum]) != p.checksum(b.stream.id, at) {
		e := b.parts[extentAt(b.parts, at)]
		return fmt.Errorf("%s: checksum mismatch at byte %d: the disk or memory has corrupted data; give another directory with -T",
			e.volume.file.Name(), e.offset+at-e.start)
	}
	t.disk.Stats.CountTempRead(p.count(), t.page)
	return nil
}

// readBlocks cuts mem into blocks of size bytes for reading.
func (t *Space) readBlocks(mem budget.Region, size int) (blocks []*block) {
	for len(mem) >= size && len(blocks) < MaxBuffers {
		blocks = append(blocks, &block{Transfer: t.disk.NewRead(), buf: mem.Take(size)})
	}
	return blocks
}
