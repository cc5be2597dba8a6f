package blockfile

import (
	"cmp"
	"slices"

	"emsort/internal/bitpack"
	"emsort/internal/budget"
	"emsort/internal/ram"
)

// A Pool is the buffers that a set of Writers share. Each Writer holds one
// between a Write and a Flush, so there must be at least as many; the rest are
// the write-behind.
type Pool struct {
	store *Store
	mem   budget.Region
	free  chan *block
}

// NewPool cuts mem into block buffers.
func (s *Store) NewPool(mem budget.Region) *Pool {
	p := &Pool{store: s, mem: mem, free: make(chan *block, min(len(mem)/s.Block, MaxBuffers))}
	for i := range cap(p.free) {
		b := &block{buf: mem.Take(s.Block), place: i}
		b.run = func() error {
			s.fail(b.write())
			p.free <- b
			return nil
		}
		p.free <- b
	}
	return p
}

// Wait returns when all that was flushed can be read, and the pool's memory is
// free. No Writer may hold a buffer.
func (p *Pool) Wait() error {
	p.waitFor(cap(p.free))
	return p.store.Err()
}

func (p *Pool) waitFor(n int) {
	blocks := make([]*block, n)
	for i := range blocks {
		blocks[i] = receive(p.store.disk.Stats, p.free)
	}
	for _, b := range blocks {
		p.free <- b
	}
}

// Retain ends the pool. It flushes the writers, except that up to limit bytes
// of what they hold stay in memory, at the front of the pool's, and are read
// from there. It returns how many. Their streams take no more writes.
func (p *Pool) Retain(writers []*Writer, limit int) (kept int, err error) {
	var keep []*Writer
	for _, w := range writers {
		if n := w.held(); n > 0 && kept+n <= limit {
			keep, kept = append(keep, w), kept+n
		} else {
			err = cmp.Or(err, w.Flush())
		}
	}
	p.waitFor(cap(p.free) - len(keep))
	// In the order of their places, each moves down and overwrites no other.
	slices.SortFunc(keep, func(a, b *Writer) int { return a.block.place - b.block.place })
	front := p.mem
	for _, w := range keep {
		w.stream.resident = front.Take(w.held())
		copy(w.stream.resident, w.block.buf)
	}
	return kept, cmp.Or(err, p.store.Err())
}

// A Writer appends to a Stream. It is a ram.Sink that leaves the batch as it
// is and does not use the Team. Different Writers may run at once.
type Writer struct {
	pool   *Pool
	stream *Stream
	block  *block
	filled int  // the bytes of block before the open page
	count  int  // and their elements
	page   page // the open page, or nil
}

// NewWriter returns a writer that appends to s.
func (p *Pool) NewWriter(s *Stream) *Writer { return &Writer{pool: p, stream: s} }

// Write implements ram.Sink.
func (w *Writer) Write(b ram.Batch) error {
	store := w.pool.store
	for len(b) > 0 {
		if w.page == nil {
			if w.block == nil {
				if err := store.Err(); err != nil {
					return err
				}
				w.block = receive(store.disk.Stats, w.pool.free)
			}
			w.page = budget.Words(w.block.buf[w.filled:][:store.page])
			w.page[pageSum], w.page[pageSize], w.page[pagePrefix] = pageHeader<<32, 0, store.Kind.Prefix(b)
		}
		if b = b[w.fill(b):]; len(b) > 0 {
			if w.closePage(); w.filled == len(w.block.buf) {
				if err := w.Flush(); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// fill puts as much of b as fits in the open page, and returns how many words.
func (w *Writer) fill(b ram.Batch) (words int) {
	p, store := w.page, w.pool.store
	used, count := p.used(), 0
	if store.Pack {
		for taken := 1; taken > 0 && words < len(b); {
			var n int
			taken, n = bitpack.Pack(p[used:], b[words:])
			words, used = words+taken, used+n
		}
		count = words
	} else {
		part := store.Kind.Fit(b, len(p)-used)
		words, count = copy(p[used:], part), store.Kind.Count(part)
		used += words
	}
	p[pageSum] = uint64(used) << 32
	p[pageSize] += uint64(words) + uint64(count)<<32
	w.stream.Size = w.stream.Size.Plus(ram.Size{Words: int64(words), Count: int64(count)})
	return words
}

func (w *Writer) closePage() {
	if w.page != nil {
		w.page.seal(w.stream, w.stream.length+int64(w.filled))
		w.page, w.filled, w.count = nil, w.held(), w.count+w.page.count()
	}
}

// held returns the bytes of the pages that w has not yet sent.
func (w *Writer) held() int { return w.filled + 8*len(w.page) }

// Flush starts writing what w holds, and gives up its buffer. Writes may follow.
func (w *Writer) Flush() error {
	if w.block == nil {
		return nil
	}
	w.closePage()
	w.pool.store.disk.Stats.CountTransfers(w.count)
	b, n := w.block, w.filled
	w.block, w.filled, w.count = nil, 0, 0
	at, err := w.stream.grow(n)
	if err != nil {
		w.pool.store.fail(err)
		w.pool.free <- b
		return err
	}
	b.aim(w.stream, at, n)
	w.pool.store.disk.queue <- &b.request
	return nil
}
