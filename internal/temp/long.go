package temp

import (
	"cmp"
	"sync"

	"emsort/internal/budget"
)

// Long is a ram.LongStore: bytes that are appended once and read anywhere. They
// stay in its buffer until that is full. A failure is reported by Temp.Err.
type Long struct {
	mu     sync.Mutex
	stream *Stream
	size   int64
	tail   block // holds the pages past stream.length
	// cache holds the pages read last; a comparison reads from two records.
	cache []*block
}

// longCache is the number of pages that a Long keeps for reading.
const longCache = 4

// LongBytes returns the least memory that NewLong needs.
func LongBytes(page int) int { return (longCache + 1) * page }

// NewLong returns an empty store with mem as its buffer and cache.
func (t *Space) NewLong(mem budget.Region) *Long {
	l := &Long{stream: t.NewStream(), cache: t.readBlocks(mem.Take(longCache*t.page), t.page)}
	l.tail.buf = mem[:len(mem)/t.page*t.page]
	return l
}

// Size returns the offset at which the next bytes will be stored.
func (l *Long) Size() int64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.size
}

// find returns the offset in the stream of the page that holds a byte, and the
// byte's offset in that page.
func (l *Long) find(offset int64) (at int64, within int) {
	const header = 8 * pageHeader
	size := int64(l.stream.space.page)
	return offset / (size - header) * size, header + int(offset%(size-header))
}

// Append adds p to the store.
func (l *Long) Append(p []byte) {
	l.mu.Lock()
	defer l.mu.Unlock()
	t := l.stream.space
	for len(p) > 0 && t.Err() == nil {
		at, within := l.find(l.size)
		if at-l.stream.length == int64(len(l.tail.buf)) {
			t.fail(l.spill())
			continue
		}
		data := l.tail.buf[at-l.stream.length:][:t.page]
		header := budget.Words(data)
		header[pageSum], header[pageSize] = uint64(t.page-8*pageHeader)<<32, 0
		n := copy(data[within:], p)
		p, l.size = p[n:], l.size+int64(n)
	}
}

func (l *Long) spill() error {
	at, err := l.stream.grow(len(l.tail.buf))
	if err != nil {
		return err
	}
	l.tail.aim(l.stream, at, len(l.tail.buf))
	for i := range l.tail.pages() {
		l.tail.page(i).seal(l.stream, at+int64(i*l.stream.space.page))
	}
	return l.now(l.tail.write)
}

// now makes a transfer on this goroutine.
func (l *Long) now(transfer func() error) error {
	st := l.stream.space.disk.Stats
	st.BeginWait()
	defer st.EndWait()
	return transfer()
}

// ReadAt implements ram.LongStore. After a failure it yields zeros.
func (l *Long) ReadAt(p []byte, offset int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	t := l.stream.space
	for len(p) > 0 && t.Err() == nil {
		at, within := l.find(offset)
		n := copy(p, l.load(at)[within:t.page])
		p, offset = p[n:], offset+int64(n)
	}
	clear(p)
}

// load returns the page at an offset of the stream.
func (l *Long) load(at int64) []byte {
	if at >= l.stream.length {
		return l.tail.buf[at-l.stream.length:]
	}
	i := 0
	for i < len(l.cache)-1 && (l.cache[i].stream == nil || l.cache[i].at != at) {
		i++
	}
	b := l.cache[i]
	if b.stream == nil || b.at != at {
		b.aim(l.stream, at, len(b.buf))
		l.stream.space.fail(cmp.Or(l.now(b.read), b.verify(0)))
	}
	copy(l.cache[1:i+1], l.cache) // most recent first
	l.cache[0] = b
	return b.buf
}

// Err returns the first failure in temp space, after which ReadAt is not to be
// trusted.
func (l *Long) Err() error { return l.stream.space.Err() }
