package temp

import (
	"sync"

	"emsort/internal/budget"
	"emsort/internal/kernel/bitpack"
	"emsort/internal/kernel/ram"
)

const (
	// A frame that is encoded beforehand cannot be cut to fill its page. In a page of
	// leastWidePage, that wastes a few parts in a hundred.
	leastWidePage = 8 * ram.Grain
	// leastCopiers is the smallest team for which it pays without compression.
	leastCopiers = 4
	// encodeShare is the least that is worth waking a worker to encode, and
	// mostEncoded bounds the lists of pieces, which are on the heap.
	encodeShare, mostEncoded = 32 << 10, 16 << 20
)

// Wide returns w as a sink that has the Team fill its pages, and that may overwrite a
// batch. It is for a stream that is the only one being written.
func (w *Writer) Wide() ram.Sink {
	s := w.pool.store
	pays := s.Team.Size() >= leastCopiers || s.Team.Size() > 1 && s.Compress && !s.Pack
	if !pays || s.Kind == nil || s.page < leastWidePage {
		return w
	}
	return &wideWriter{Writer: w, work: pageWork{team: s.Team}}
}

// A wideWriter has the workers encode frames where their elements were. It gives each
// its place in a page, and then has the workers copy them there.
type wideWriter struct {
	*Writer
	shares [][]piece
	work   pageWork
}

// A piece is the data of one frame, or else elements that a Writer has to see to.
type piece struct {
	data    []byte
	isFrame bool
	coding  coding
	size    ram.Size
	prefix  uint64
}

// pageWork is the copying and sealing that is left to do in a Writer's block.
type pageWork struct {
	team  *ram.Team
	moves []move
	// closed has the pages to seal. The moves after the last are into the open page.
	closed []closedPage
}

type move struct{ dst, src []byte }

type closedPage struct {
	page page
	at   int64
	// moves counts those up to the end of the page.
	moves int
}

func (p *pageWork) finish(s *Stream) {
	p.team.Do(len(p.closed)+1, func(_, i int) {
		from, to := 0, len(p.moves)
		if i > 0 {
			from = p.closed[i-1].moves
		}
		if i < len(p.closed) {
			to = p.closed[i].moves
		}
		for _, m := range p.moves[from:to] {
			copy(m.dst, m.src)
		}
		if i < len(p.closed) {
			p.closed[i].page.seal(s, p.closed[i].at)
		}
	})
	p.moves, p.closed = p.moves[:0], p.closed[:0]
}

func (w *wideWriter) Write(b ram.Batch) error {
	s := w.pool.store
	for len(b) > 0 {
		part := s.Kind.Fit(b, mostEncoded)
		shares := s.Team.Shares(len(part), encodeShare)
		if shares == 1 {
			return w.Writer.Write(b)
		}
		cuts := ram.CutShares(s.Kind, part, shares)
		shares = len(cuts) - 1
		w.shares = append(w.shares, make([][]piece, max(shares-len(w.shares), 0))...)
		s.Team.Do(shares, func(_, i int) { w.shares[i] = s.encodeInPlace(w.shares[i][:0], part[cuts[i]:cuts[i+1]]) })
		if err := w.putAll(w.shares[:shares]); err != nil {
			return err
		}
		b = b[len(part):]
	}
	return nil
}

// encodeInPlace appends the pieces of b.
func (s *Store) encodeInPlace(pieces []piece, b ram.Batch) []piece {
	room := frameRooms.Get().(*frameRoom)
	defer frameRooms.Put(room)
	for len(b) > 0 {
		elems := s.Kind.Fit(b, ram.Grain)
		p, stored := piece{isFrame: len(elems) > 0, prefix: s.Kind.Prefix(b)}, 0
		switch {
		case !p.isFrame:
			elems = s.Kind.First(b)
		case s.Pack:
			taken, used := bitpack.Pack(room[:], elems.Keys())
			if elems, p.isFrame = elems[:taken*ram.KeyBytes], used <= taken; p.isFrame {
				stored = used * ram.KeyBytes
			}
		case s.Compress:
			stored, p.coding = shrink(budget.Bytes(room[:])[:len(elems)], elems)
		}
		p.data, p.size = elems, ram.SizeOf(s.Kind, elems)
		if stored > 0 {
			p.data = elems[:copy(elems, budget.Bytes(room[:])[:stored])]
		}
		pieces, b = append(pieces, p), b[len(elems):]
	}
	return pieces
}

// A frameRoom holds one frame, with the header of package bitpack. It would escape from the stack.
type frameRoom [2 + ram.Grain/ram.KeyBytes]uint64

var frameRooms = sync.Pool{New: func() any { return new(frameRoom) }}

func (w *wideWriter) putAll(shares [][]piece) error {
	w.later = &w.work
	defer func() {
		w.later = nil
		w.work.finish(w.Stream)
	}()
	for _, pieces := range shares {
		for _, p := range pieces {
			if err := w.put(p); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *wideWriter) put(p piece) error {
	pack, header := w.pool.store.Pack, frameHeader
	if pack {
		header = 0
	}
	overflows := w.page != nil && len(w.page.room()) < header+len(p.data)
	if !p.isFrame || overflows && !pack && p.coding == asIs { // those can be cut to fill the page
		return w.Writer.Write(p.data)
	}
	if overflows {
		if err := w.endPage(); err != nil {
			return err
		}
	}
	if w.page == nil {
		w.prefix = p.prefix
		if err := w.openPage(); err != nil {
			return err
		}
	}
	room := w.page.room()
	if !pack {
		frame{stored: len(p.data), bytes: int(p.size.Bytes), coding: p.coding}.put(room)
	}
	w.work.moves = append(w.work.moves, move{room[header:], p.data})
	w.enter(packed{int(p.size.Bytes), int(p.size.Count), header + len(p.data)})
	return nil
}
