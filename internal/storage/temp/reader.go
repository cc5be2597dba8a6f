package temp

import (
	"io"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
)

// Whether a Reader frees a stream's space as it goes.
const (
	Consume = true
	Keep    = false
)

// A Reader is a ram.Source of the elements of some streams, one after the
// other. Its buffers are free again once it has returned all of them.
type Reader struct {
	store   *Store
	team    *ram.Team
	consume bool

	streams []*Stream // what is left to request, from offset at of the first
	at      int64
	queue   []*block // requested, in order
	current *block
	next    int    // the first page of current that is not opened
	rest    []byte // the unread part of an opened page

	whole []wholePage // the list of readPages, kept to spare the allocator

	// A Reader of a Forecast keeps one buffer, and leaves the others in spent.
	shared bool
	spent  []*block
}

// NewReader starts reading streams into the block buffers that mem holds. All
// writes to the streams must have been waited for.
func (s *Store) NewReader(mem budget.Region, consume bool, streams ...*Stream) *Reader {
	r := &Reader{store: s, team: s.Team, consume: consume, streams: streams}
	for _, b := range s.readBlocks(mem, s.Block) {
		r.request(b, s.Block)
	}
	return r
}

// more reports whether anything is left to request.
func (r *Reader) more() bool {
	for len(r.streams) > 0 && r.at == r.streams[0].length {
		r.streams, r.at = r.streams[1:], 0
	}
	return len(r.streams) > 0
}

// request starts reading up to limit bytes into b, if anything is left.
func (r *Reader) request(b *block, limit int) bool {
	if !r.more() {
		return false
	}
	b.read(r.streams[0], r.at, limit)
	r.at += int64(len(b.data))
	r.queue = append(r.queue, b)
	return true
}

// advance makes the next block current.
func (r *Reader) advance() error {
	if len(r.queue) == 0 {
		return io.EOF
	}
	b := r.queue[0]
	r.queue = append(r.queue[:0], r.queue[1:]...)
	if err := b.Wait(); err != nil {
		return err
	}
	r.current, r.next = b, 0
	if s, end := b.stream, b.at+int64(len(b.data)); r.consume && end >= s.length {
		s.Free()
	} else if r.consume && end-s.extents[0].start >= s.length/32 { // in pieces worth reusing
		s.freeUpTo(end)
	}
	return nil
}

// recycle reuses a block that has been read to its end.
func (r *Reader) recycle(b *block) {
	if r.shared && len(r.queue) > 0 || !r.request(b, len(b.buf)) {
		r.spent = append(r.spent, b)
	}
}

// Read implements ram.Source. It fills dst as far as whole elements or frames
// go, so a dst of just the bytes that are left in a stream takes them all.
func (r *Reader) Read(dst ram.Batch) (n int, err error) {
	for n < len(dst) {
		if r.current == nil {
			if err = r.advance(); err == io.EOF && n > 0 {
				return n, nil
			} else if err != nil {
				return 0, err
			}
		}
		var taken int
		if len(r.rest) == 0 {
			if taken, err = r.readPages(dst[n:]); err != nil {
				return 0, err
			}
			n += taken
		}
		taken, r.rest = r.store.unpack(dst[n:], r.rest)
		n += taken
		if len(r.rest) > 0 {
			break
		}
		if r.next == r.current.pages() {
			r.recycle(r.current)
			r.current = nil
		}
	}
	if n == 0 {
		return 0, io.ErrShortBuffer
	}
	return n, nil
}

// shareBytes is the least that is worth waking a worker to unpack.
const shareBytes = 128 << 10

// A wholePage is page i of a block, and where in a batch it is unpacked.
type wholePage struct {
	block *block
	i, at int
}

// readPages unpacks whole pages that fit in dst, and opens the next one. It goes
// on into further blocks as far as it takes to give every worker a share, but
// leaves most of them to read ahead.
func (r *Reader) readPages(dst ram.Batch) (n int, err error) {
	var ended []*block
	r.whole = r.whole[:0]
	for {
		b := r.current
		for ; r.next < b.pages() && b.page(r.next).fits(len(dst)-n); r.next++ {
			r.whole, n = append(r.whole, wholePage{b, r.next, n}), n+b.page(r.next).bytes()
		}
		if r.next < b.pages() || n == len(dst) || n >= 2*shareBytes*r.team.Size() || 3*(len(ended)+1) > len(r.queue) {
			break
		}
		ended = append(ended, b)
		if err := r.advance(); err != nil {
			return 0, err
		}
	}
	shares := r.team.Shares(n, shareBytes)
	err = r.team.Try(shares, func(i int) error {
		return r.unpackPages(dst, ram.Share(r.whole, i, shares))
	})
	for _, b := range ended {
		r.recycle(b)
	}
	if err != nil || r.next == r.current.pages() {
		return n, err
	}
	if err := r.current.verify(r.next); err != nil {
		return 0, err
	}
	r.rest = r.current.page(r.next).payload()
	r.next++
	return n, nil
}

func (r *Reader) unpackPages(dst ram.Batch, pages []wholePage) error {
	for _, p := range pages {
		if err := p.block.verify(p.i); err != nil {
			return err
		}
		r.store.unpack(dst[p.at:], p.block.page(p.i).payload())
	}
	return nil
}

// Stop waits for the reads that r has started, so that its buffers are free
// although it was not read to its end. It cannot be used again.
func (r *Reader) Stop() {
	for _, b := range r.queue {
		_ = b.Wait() // nobody wants what it read
	}
	r.streams, r.queue = nil, nil
}
