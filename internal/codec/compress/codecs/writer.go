package codecs

import (
	"io"

	"emsort/internal/codec/compress"
)

// An encoder appends a chunk to dst, as frames that stand alone. A chunk is
// empty only if the whole stream is.
type encoder interface {
	encode(dst, chunk []byte) ([]byte, error)
}

// encodedBound holds a chunk that does not compress, in every format.
func encodedBound(chunk int) int { return chunk + chunk/64 + 1024 }

// plan returns the largest chunk that leaves room for all the workers, or else
// the smallest, and the encoders that there is room for. Each has two slots, so
// that it never waits for the caller to fill or empty one.
func (c codec) plan(room compress.Room) (chunk, encoders int) {
	for _, chunk = range c.chunks {
		encoders = room.Bytes / (c.heap(chunk) + 2*(chunk+encodedBound(chunk)))
		if encoders >= room.Workers {
			break
		}
	}
	return chunk, max(min(encoders, room.Workers), 1)
}

// A slot is a chunk on its way through an encoder.
type slot struct {
	chunk, encoded []byte
	err            error
	// done is closed when the encoder has finished, and nil if it has not begun.
	done chan struct{}
}

// A writer gives chunk i to encoder i mod n, so that its output does not depend
// on timing, even if encoders learn from what they have seen.
type writer struct {
	dst io.Writer
	codec
	room       int
	chunkBytes int
	encoders   []encoder
	slots      []slot
	started    int // chunks
	err        error
}

// NewWriter implements compress.Codecs.
func (All) NewWriter(dst io.Writer, f compress.Format, room compress.Room) io.WriteCloser {
	w := &writer{dst: dst, codec: formats[f], room: room.Bytes}
	chunk, encoders := w.plan(room)
	w.chunkBytes, w.encoders, w.slots = chunk, make([]encoder, encoders), make([]slot, 2*encoders)
	return w
}

func (w *writer) slot(chunk int) *slot { return &w.slots[chunk%len(w.slots)] }

func (w *writer) Write(p []byte) (n int, err error) {
	for n < len(p) && w.err == nil {
		s := w.slot(w.started)
		w.flush(s)
		if s.chunk == nil {
			s.chunk = make([]byte, 0, w.chunkBytes)
		}
		part := p[n:min(len(p), n+w.chunkBytes-len(s.chunk))]
		s.chunk = append(s.chunk, part...)
		n += len(part)
		if len(s.chunk) == w.chunkBytes {
			w.start()
		}
	}
	return n, w.err
}

// start encodes the current slot, once its encoder has finished the one before.
func (w *writer) start() {
	s, e := w.slot(w.started), &w.encoders[w.started%len(w.encoders)]
	before := w.slot(w.started + len(w.encoders)).done
	s.done = make(chan struct{})
	w.started++
	heapRoom.Store(int64(w.room))
	go func() {
		defer close(s.done)
		if before != nil {
			<-before
		}
		if *e == nil {
			*e = w.newEncoder(w.chunkBytes)
		}
		if s.encoded == nil {
			s.encoded = make([]byte, 0, encodedBound(w.chunkBytes))
		}
		s.encoded, s.err = (*e).encode(s.encoded[:0], s.chunk)
		sweep()
	}()
}

// flush writes out a slot that has been started, and empties it.
func (w *writer) flush(s *slot) {
	if s.done == nil {
		return
	}
	<-s.done
	if w.err == nil {
		w.err = s.err
	}
	if w.err == nil {
		_, w.err = w.dst.Write(s.encoded)
	}
	s.chunk, s.done = s.chunk[:0], nil
}

func (w *writer) Close() error {
	if s := w.slot(w.started); w.started == 0 || s.done == nil && len(s.chunk) > 0 {
		w.start()
	}
	for i := range w.slots {
		w.flush(w.slot(w.started + i))
	}
	if w.err == nil && w.trailer != "" {
		_, w.err = io.WriteString(w.dst, w.trailer)
	}
	err := w.err
	if err == nil {
		w.err = io.ErrClosedPipe
	}
	return err
}
