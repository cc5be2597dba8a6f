package temp

import (
	"cmp"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
)

// A Pool is the buffers that a set of Writers share. Each Writer holds one
// between a Write and a Flush, so there must be at least as many, unless the pool
// is Crowded; the rest are the write-behind.
type Pool struct {
	// Crowded has the Writers take turns: each Write ends with a Flush.
	Crowded bool

	store   *Store
	mem     budget.Region
	free    chan *block
	writers []*Writer
}

// NewPool cuts mem into block buffers.
func (s *Store) NewPool(mem budget.Region) *Pool {
	p := &Pool{store: s, mem: mem, free: make(chan *block, min(len(mem)/s.Block, MaxBuffers))}
	for i := range cap(p.free) {
		b := &block{buf: mem.Take(s.Block), place: i}
		b.Transfer = s.disk.NewWrite(func(err error) {
			s.fail(err)
			p.free <- b
		})
		p.free <- b
	}
	return p
}

// Sync flushes the pool's Writers. It returns when all that they wrote can be read,
// and the pool's memory is free. Writes may follow.
func (p *Pool) Sync() error {
	_, err := p.Retain(0)
	return err
}

// Append adds b to s, and syncs the pool. It leaves b as it is.
func (p *Pool) Append(s *Stream, b ram.Batch) error { return cmp.Or(p.NewWriter(s).Write(b), p.Sync()) }

// take returns a free buffer, and charges the wait for one to I/O.
func (p *Pool) take() *block { return blockfile.Await(p.store.disk, p.free) }

func (p *Pool) waitFor(n int) {
	blocks := make([]*block, n)
	for i := range blocks {
		blocks[i] = p.take()
	}
	for _, b := range blocks {
		p.free <- b
	}
}

// A Writer appends to a Stream. It is a ram.Sink that leaves the batch as it
// is and does not use the Team. Different Writers may run at once.
type Writer struct {
	// Stream may be changed after a Flush.
	Stream *Stream
	pool   *Pool
	block  *block
	filled int  // the bytes of block before the open page
	count  int  // and their elements
	page   page // the open page, or nil
	early  int  // the bytes by which the next block is sent before it is full
	// owed is what is left of an element that has been cut, and prefix its prefix.
	owed   int
	prefix uint64
	// later is set while a wideWriter is at work.
	later *pageWork
}

// NewWriter returns a writer that appends to s. The pool keeps it, so one writer
// should serve a long series of streams.
func (p *Pool) NewWriter(s *Stream) *Writer {
	w := &Writer{Stream: s, pool: p}
	p.writers = append(p.writers, w)
	return w
}

// Stagger is for the i-th of n writers that fill at the same rate. It shortens the
// first block of each by a different amount, so that they do not all want the
// disk at once.
func (w *Writer) Stagger(i, n int) { w.early = w.pool.store.Block - w.pool.store.staggered(i, n) }

// Write implements ram.Sink.
func (w *Writer) Write(b ram.Batch) error {
	for len(b) > 0 {
		if w.page == nil {
			if kind := w.pool.store.Kind; w.owed == 0 && kind != nil {
				w.prefix = kind.Prefix(b)
			}
			if err := w.openPage(); err != nil {
				return err
			}
		}
		b = b[w.fill(b):]
		if len(b) == 0 {
			break
		}
		if err := w.endPage(); err != nil {
			return err
		}
	}
	if w.pool.Crowded {
		return w.Flush()
	}
	return nil
}

// endPage closes a page that is full, and sends its block if that is too.
func (w *Writer) endPage() error {
	if w.closePage(); w.filled == len(w.block.buf)-w.early {
		return w.Flush()
	}
	return nil
}

// openPage starts a page whose first element has the writer's prefix.
func (w *Writer) openPage() error {
	store := w.pool.store
	if w.block == nil {
		if err := store.Err(); err != nil {
			return err
		}
		if w.block = store.Memory.take(store.Block); w.block != nil {
			w.early = 0
		} else {
			w.block = w.pool.take()
		}
	}
	w.page = budget.Words(w.block.buf[w.filled:][:store.page])
	w.page[pageSum], w.page[pageSize], w.page[pagePrefix] = 0, 0, w.prefix
	return nil
}

// fill puts as much of b as fits in the open page, and returns how many bytes.
func (w *Writer) fill(b ram.Batch) int {
	var got packed
	if room := w.page.room(); w.pool.store.Pack {
		got = packKeys(room, b)
	} else {
		got = w.packFrames(room, b)
	}
	w.enter(got)
	return got.bytes
}

// enter counts what has been put in the open page.
func (w *Writer) enter(got packed) {
	w.page[pageSum] += uint64(got.stored) << 32
	w.page[pageSize] += uint64(got.bytes) + uint64(got.count)<<32
	w.page[pageOverhang] = uint64(w.owed)
	w.Stream.Size = w.Stream.Size.Plus(ram.Size{Bytes: int64(got.bytes), Count: int64(got.count)})
}

func (w *Writer) closePage() {
	if w.page == nil {
		return
	}
	switch at := w.Stream.length + int64(w.filled); {
	case w.block.stays:
	case w.later != nil:
		w.later.closed = append(w.later.closed, closedPage{w.page, at, len(w.later.moves)})
	default:
		w.page.seal(w.Stream, at)
	}
	w.page, w.filled, w.count = nil, w.held(), w.count+w.page.count()
}

// held returns the bytes of the pages that w has not yet sent.
func (w *Writer) held() int { return w.filled + 8*len(w.page) }

// Flush starts writing what w holds, and gives up its buffer. Writes may follow.
func (w *Writer) Flush() error {
	if w.block == nil {
		return nil
	}
	if w.closePage(); w.later != nil {
		w.later.finish(w.Stream)
	}
	b, n, count := w.block, w.filled, w.count
	w.block, w.filled, w.count, w.early = nil, 0, 0, 0
	if b.stays {
		w.Stream.addResident(b, n)
		return nil
	}
	w.pool.store.disk.Stats.CountTempWrite(count, n)
	at, err := w.Stream.grow(n)
	if err != nil {
		w.pool.store.fail(err)
		w.pool.free <- b
		return err
	}
	b.aim(w.Stream, at, n)
	b.start()
	return nil
}
