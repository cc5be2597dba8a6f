package codecs

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"sync"

	"emsort/internal/codec/compress"
)

const (
	// pieceBytes is the unit of the queues to and from a lane: a fraction of a
	// millisecond of decoding, which hides the cost of a hand-over.
	pieceBytes = 64 << 10
	// leastPieces keeps both queues of a lane moving.
	leastPieces = 4
	// mostPieces is as far as decoding ahead pays: the time of splitting a load.
	mostPieces = 512
	// bufferBytes is the size of the buffers in which headers are looked at.
	bufferBytes = 16 << 10

	// mostWindow is beyond every real window, and keeps sums from overflowing.
	mostWindow = 1 << 42
)

// need returns the room for a reader of one lane.
func need(c codec, window int64) int {
	return int(window) + c.overhead + leastPieces*pieceBytes + 2*bufferBytes
}

// A decoder decodes batches, each of which is one or more whole frames.
type decoder interface {
	io.Reader
	reset(batch *bufio.Reader) error
}

// A cutter finds the frames of a stream by their headers.
type cutter interface {
	// next describes the bytes that in is at, without consuming them. It returns
	// io.EOF where a stream may end. fits is the largest window that there is
	// room for.
	next(in *bufio.Reader, fits int64) (span, error)
}

// A span is a stretch of compressed bytes that can be passed on unseen.
type span struct {
	size int64 // or toTheEnd
	// last says that it ends a frame.
	last bool
	// The span that starts a frame has the window that it is decoded in, and a
	// guess at the size of its content.
	window, content int64
	// claimed is the window that the frame asked for, if that was more.
	claimed int64
	// holds bounds the content of a block of zstd.
	holds int64
}

// toTheEnd is the size of a span in which no further frame can be found.
const toTheEnd = 1 << 62

// A windowError is the size of a window that there is no room for.
type windowError int64

func (w windowError) Error() string { return fmt.Sprintf("a window of %d bytes", int64(w)) }

// unsupported is the error for a feature of a valid file that is not read.
type unsupported string

func (u unsupported) Error() string { return string(u) }
func (unsupported) Unwrap() error   { return errors.ErrUnsupported }

const (
	errDictionary unsupported = "it was compressed with a dictionary"
	// errOutOfReach is what a dictionary that has no ID looks like. So do damage
	// and a window that was cut down too far.
	errOutOfReach unsupported = "it refers to data that it does not hold, so it is damaged or was compressed with a dictionary"
)

// claims follows the windows that frames ask for, to say what would decode them.
type claims struct {
	first int64 // what the first frame asks for
	// The latest frame asked for current, if that was cut down, and has shown
	// blocks of up to holds bytes.
	current, holds int64
	// needed serves the frames that were cut down, as far as they have been seen:
	// none can refer further back than its start.
	needed int64
}

func (c *claims) add(s span) {
	if s.content > 0 {
		c.first = cmp.Or(c.first, s.claimed, s.window)
		c.current, c.holds = s.claimed, 0
	}
	c.holds += s.holds
	c.needed = max(c.needed, min(c.current, c.holds))
	if s.last {
		c.current = 0
	}
}

// A reader deals batches of frames to its lanes in turn, and reads what they
// decode in the same turn.
type reader struct {
	name   string
	format compress.Format
	room   compress.Room
	src    source
	in     *bufio.Reader
	// patient defers the report of a cut until all before it has been decoded.
	patient bool

	cutter  cutter
	span    span // what is left of the one being dealt
	frames  int  // whose start has been seen
	claims  claims
	dealErr error // io.EOF when all has been dealt

	lanes   []*lane
	window  int64 // that the lanes were made for
	quit    chan struct{}
	running sync.WaitGroup

	dealt     int  // whole batches
	batchOpen bool // a part of the next one has been dealt too
	batchSize int
	taken     int // batches that have been read

	piece          piece  // the one being read
	rest           []byte // of it
	decoded        int64
	err            error
	allocatedAtNew uint64
}

// A source remembers its failure, which is not the fault of the data.
type source struct {
	io.Reader
	failure error
}

func (s *source) Read(p []byte) (int, error) {
	n, err := s.Reader.Read(p)
	if err != nil && err != io.EOF {
		s.failure = err
	}
	return n, err
}

// NewReader implements compress.Codecs.
func (All) NewReader(src io.Reader, name string, c compress.Content, room compress.Room) io.ReadCloser {
	return newReader(src, name, c.Format, room)
}

func newReader(src io.Reader, name string, f compress.Format, room compress.Room) *reader {
	r := &reader{name: name, format: f, room: room, src: source{Reader: src}, allocatedAtNew: allocated()}
	r.in = bufio.NewReaderSize(&r.src, bufferBytes)
	return r
}

func (r *reader) Read(p []byte) (n int, err error) {
	for n < len(p) && r.err == nil {
		if len(r.rest) == 0 {
			r.err = r.explain(r.nextPiece())
		}
		copied := copy(p[n:], r.rest)
		r.rest = r.rest[copied:]
		n += copied
	}
	return n, r.err
}

func (r *reader) Close() error {
	r.stop()
	r.err = io.ErrClosedPipe
	if allocated()-r.allocatedAtNew > 2*mostGarbage {
		release()
	}
	return nil
}

// stop ends the lanes, and drops their memory.
func (r *reader) stop() {
	if r.lanes != nil {
		close(r.quit)
		r.running.Wait()
	}
	r.lanes, r.piece, r.rest = nil, piece{}, nil
}

// nextPiece waits for decoded bytes, and keeps the lanes supplied meanwhile.
func (r *reader) nextPiece() error {
	r.finishPiece()
	for {
		r.findSpan()
		idle := r.taken == r.dealt && !r.batchOpen
		if r.dealErr != nil && (idle || r.dealErr != io.EOF && !r.patient) {
			return r.dealErr
		}
		if idle && !r.lanesFit() {
			r.startLanes()
		}
		var empty chan []byte
		if r.batchOpen || r.dealErr == nil && r.lanesFit() {
			empty = r.lanes[r.dealt%len(r.lanes)].emptyInput
		}
		// Dealing goes first, so that the lanes have work when Read returns.
		if len(empty) > 0 {
			r.deal(<-empty)
			continue
		}
		select {
		case buf := <-empty:
			r.deal(buf)
		case r.piece = <-r.lanes[r.taken%len(r.lanes)].output:
			r.rest = r.piece.data
			r.decoded += int64(len(r.rest))
			return r.piece.err
		}
	}
}

// finishPiece gives the piece that has been read back to its lane.
func (r *reader) finishPiece() {
	if r.piece.data == nil {
		return
	}
	r.lanes[r.taken%len(r.lanes)].emptyOutput <- r.piece.data
	if r.piece.last {
		r.taken++
	}
	r.piece = piece{}
}

// findSpan makes r.span one with bytes to deal, or else sets r.dealErr.
func (r *reader) findSpan() {
	if r.cutter == nil {
		r.dealErr = r.chooseCutter()
	}
	for r.span.size == 0 && r.dealErr == nil {
		r.span, r.dealErr = r.cutter.next(r.in, r.fits())
		if r.span.window > r.fits() {
			r.span, r.dealErr = span{}, windowError(max(r.span.window, r.span.claimed))
		}
		if r.span.content > 0 {
			r.frames++
		}
		r.claims.add(r.span)
	}
}

// chooseCutter passes over skippable frames, which either of two formats follows.
func (r *reader) chooseCutter() error {
	head, err := peekPastSkippable(r.in)
	if hasPrefix(head, lz4Magic) {
		r.format = compress.Lz4
	}
	r.cutter = formats[r.format].newCutter()
	if err == io.EOF { // which the cutter will meet
		return nil
	}
	return err
}

func (r *reader) fits() int64 { return int64(max(r.room.Bytes-need(formats[r.format], 0), 0)) }

func (r *reader) lanesFit() bool { return r.lanes != nil && r.span.window <= r.window }

// startLanes makes as many lanes as can each queue a frame like the next one.
// With less of a queue, they would only wait for their turn.
func (r *reader) startLanes() {
	if r.lanes != nil {
		r.stop()
		release()
	}
	c := formats[r.format]
	r.window, r.quit = r.span.window, make(chan struct{})
	room := r.room.Bytes - r.room.Reserve
	heapRoom.Store(int64(room))
	count := int(int64(room) / (int64(need(c, r.window)) + r.span.content*3/2))
	count = max(min(count, r.room.Workers), 1)
	pieces := leastPieces + max(room/count-need(c, r.window), 0)/pieceBytes
	for range count {
		r.lanes = append(r.lanes, newLane(min(pieces, mostPieces), r.quit))
	}
}

// deal fills buf with the next compressed bytes, and queues it for a lane. A
// batch ends with the first frame that brings it to a piece's size.
func (r *reader) deal(buf []byte) {
	l := r.lanes[r.dealt%len(r.lanes)]
	if !l.started {
		l.started = true
		newDecoder, window := formats[r.format].newDecoder, r.window
		r.running.Go(func() { l.run(newDecoder(window)) })
	}
	p := piece{data: fresh(buf)[:0]}
	for len(p.data) < pieceBytes && !p.last {
		r.findSpan()
		if r.dealErr != nil || !r.lanesFit() {
			p.last = true
			break
		}
		room := p.data[len(p.data):pieceBytes]
		n, err := r.in.Read(room[:min(int64(len(room)), r.span.size)])
		p.data = p.data[:len(p.data)+n]
		r.span.size -= int64(n)
		r.batchSize += n
		if r.span.size < toTheEnd/2 {
			err = noEOF(err)
		}
		r.dealErr = err
		p.last = r.span.size == 0 && r.span.last && r.batchSize >= pieceBytes
	}
	r.batchOpen = !p.last
	if p.last {
		r.dealt++
		r.batchSize = 0
	}
	l.input <- p
}

var errDamaged = errors.New("the compressed data is damaged or cut short")

// explain words an error for the user.
func (r *reader) explain(err error) error {
	var window windowError
	switch {
	case err == nil:
		return nil
	case r.src.failure != nil:
		return r.src.failure
	case err == io.EOF:
		return err
	case errors.As(err, &window):
		first := r.frames == 0 || r.format == compress.Xz && r.frames == 1
		return compress.NewRoomError(r.name, r.format, int64(window), first, r.room)
	case errors.Is(err, errOutOfReach) && r.claims.needed > 0 && r.decoded+pieceBytes+zstdBlock > r.window:
		return r.explainWindow()
	case errors.Is(err, errDictionary), errors.Is(err, errOutOfReach):
		command := string(r.format) + " -dc"
		if r.format == compress.Zstd {
			command += " --long=31" // without which it refuses a window over 128 MiB
		}
		return fmt.Errorf("%s: %w; pipe it through %s -D DICTIONARY", r.name, err, command)
	case errors.Is(err, errors.ErrUnsupported):
		return fmt.Errorf("%s: %w; pipe it through %s -dc", r.name, err, r.format)
	}
	return fmt.Errorf("%s: %w (%s): %w", r.name, errDamaged, r.format, err)
}

// explainWindow is for a frame of zstd that refers further back than the window
// that it was given. One that was made from a pipe does not state its size, and
// may be far smaller than the window that it claims, so its blocks are counted.
func (r *reader) explainWindow() error {
	for r.claims.holds < r.claims.current && r.dealErr == nil {
		r.span, r.dealErr = span{}, discard(r.in, r.span.size)
		r.findSpan()
	}
	if r.dealErr != nil && r.dealErr != io.EOF && !r.patient {
		return r.explain(r.dealErr)
	}
	window := windowOf(windowCode(r.claims.needed))
	return compress.NewRoomError(r.name, r.format, window, window <= r.claims.first, r.room)
}

// noEOF is for reads that must not meet the end.
func noEOF(err error) error {
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return err
}

func discard(in *bufio.Reader, n int64) error {
	_, err := in.Discard(int(n))
	return noEOF(err)
}

// peek returns the next n bytes, which must be there.
func peek(in *bufio.Reader, n int) ([]byte, error) {
	b, err := in.Peek(n)
	return b, noEOF(err)
}

// peekPastSkippable discards skippable frames, and peeks at the 8 bytes after them.
func peekPastSkippable(in *bufio.Reader) ([]byte, error) {
	for {
		head, err := in.Peek(8)
		if err != nil || !isSkippable(head) {
			return head, err
		}
		if err := discard(in, skippableSize(head)); err != nil {
			return nil, err
		}
	}
}

// peekFrame returns the first 8 bytes of the next zstd or lz4 frame, or io.EOF.
func peekFrame(in *bufio.Reader, magic string) ([]byte, error) {
	head, err := peekPastSkippable(in)
	switch {
	case len(head) == 0:
		return nil, err
	case len(head) >= 4 && !hasPrefix(head, magic) && !isSkippable(head):
		return nil, errTrailing
	}
	return head, noEOF(err)
}

var errTrailing = errors.New("a frame is followed by something else")

// wholeStream is the cutter of a format whose frames only its decoder can find.
// If wantsAll is set, the decoder gets all the room as its window.
type wholeStream struct{ wantsAll bool }

func (w wholeStream) next(_ *bufio.Reader, fits int64) (span, error) {
	s := span{size: toTheEnd, content: mostWindow}
	if w.wantsAll {
		s.window = fits
	}
	return s, nil
}
