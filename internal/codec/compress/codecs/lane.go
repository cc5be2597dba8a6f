package codecs

import (
	"bufio"
	"io"
)

// A piece is a part of a batch, compressed or decoded.
type piece struct {
	data []byte
	last bool
	err  error
}

// A lane is a decoder on a goroutine, between two queues. Each queue has room
// for all its buffers, so only taking a buffer ever waits.
type lane struct {
	input, output           chan piece
	emptyInput, emptyOutput chan []byte
	quit                    <-chan struct{}
	started                 bool

	current piece  // of the input
	rest    []byte // of it
}

// newLane gives a third of the pieces to the input, which is about its share.
func newLane(pieces int, quit <-chan struct{}) *lane {
	inputs := max(pieces/3, leastPieces/2)
	l := &lane{quit: quit}
	l.input, l.emptyInput = newQueue(inputs)
	l.output, l.emptyOutput = newQueue(pieces - inputs)
	return l
}

// newQueue leaves its buffers nil, for fresh to make when they are first used.
func newQueue(n int) (full chan piece, empty chan []byte) {
	full, empty = make(chan piece, n), make(chan []byte, n)
	for range n {
		empty <- nil
	}
	return full, empty
}

func fresh(buf []byte) []byte {
	if buf == nil {
		return make([]byte, pieceBytes)
	}
	return buf[:pieceBytes]
}

// run decodes batches until one fails or the reader quits.
func (l *lane) run(d decoder) {
	batch := bufio.NewReaderSize(l, bufferBytes)
	for l.nextInput() {
		batch.Reset(l)
		if !l.decode(d, batch) {
			return
		}
	}
}

// decode reports whether it got to the end of the batch.
func (l *lane) decode(d decoder, batch *bufio.Reader) bool {
	err := noEOF(d.reset(batch))
	for {
		var buf []byte
		select {
		case buf = <-l.emptyOutput:
		case <-l.quit:
			return false
		}
		buf = fresh(buf)
		n := 0
		for n < len(buf) && err == nil {
			var got int
			got, err = d.Read(buf[n:])
			n += got
		}
		sweep()
		if err == io.EOF {
			l.output <- piece{data: buf[:n], last: true}
			return true
		}
		l.output <- piece{data: buf[:n], err: err}
		if err != nil {
			return false
		}
	}
}

// nextInput reports false if the reader has quit.
func (l *lane) nextInput() bool {
	if l.current.data != nil {
		l.emptyInput <- l.current.data
		l.current = piece{}
	}
	select {
	case l.current = <-l.input:
		l.rest = l.current.data
		return true
	case <-l.quit:
		return false
	}
}

// Read reads the current batch.
func (l *lane) Read(p []byte) (int, error) {
	for len(l.rest) == 0 {
		if l.current.last {
			return 0, io.EOF
		}
		if !l.nextInput() {
			return 0, io.ErrClosedPipe
		}
	}
	n := copy(p, l.rest)
	l.rest = l.rest[n:]
	return n, nil
}
