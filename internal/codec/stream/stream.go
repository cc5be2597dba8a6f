// Package stream is the bytes of an input, below any format: a
// cursor over chunks that are lent and not copied, decoders stacked on it, and
// byte order marks and UTF-16. A Stream knows whether it still is a file, of
// which any part can be read.
package stream

import (
	"bytes"
	"cmp"
	"errors"
	"io"

	"emsort/internal/budget"
)

// UnknownSize is the Size of a pipe, and of anything decoded.
const UnknownSize = -1

// An Input is what a Stream reads. *blockfile.Input is one, and has the contract.
type Input interface {
	Origin
	Size() int64
	Next() ([]byte, error)
	ProbeSpans(offsets []int64, span int, mem budget.Region) (spans [][]byte, err error)
	Close() error
}

// An Origin says which input a Stream is of, whatever has decoded it.
type Origin interface {
	Name() string
	// IsPart reports whether the input is only some ranges of a file, and so has
	// none of what the file starts with. Start is then its offset in that.
	IsPart() bool
	Start() int64
	// EndsFile reports whether the input has what its file ends with.
	EndsFile() bool
}

// A Stream is a cursor over chunks of bytes.
type Stream struct {
	Origin
	input    Input
	next     func() ([]byte, error)
	close    func() error
	encoding string

	rest []byte
	// behind holds the chunks that Unread has put rest in front of, the next last.
	behind [][]byte
	err    error
	offset int64
	closed bool
}

// New takes over an input.
func New(in Input) *Stream { return &Stream{Origin: in, input: in, next: in.Next, close: in.Close} }

// Decoded takes over s, and returns what a decoder makes of it. encoding names
// that for messages, as in "gzip". next returns the next bytes, which stay valid
// until the next call, or none and an error; it is not called after an error.
// Its first chunk should hold 4 KiB, if there are so many: formats are told from
// that. stop is as for Filtered.
func (s *Stream) Decoded(encoding string, next func() ([]byte, error), stop func() error) *Stream {
	decoded := s.Filtered(next, stop)
	decoded.encoding, decoded.offset = encoding, 0
	return decoded
}

// Filtered takes over s, and returns the chunks of next, which are what is left of
// s but for its end. So it is still the same file. stop, if not nil, is called before
// s is closed.
func (s *Stream) Filtered(next func() ([]byte, error), stop func() error) *Stream {
	f := &Stream{Origin: s.Origin, input: s.input, next: next, encoding: s.encoding, offset: s.offset, close: s.Close}
	if stop != nil {
		f.close = func() error { return cmp.Or(stop(), s.Close()) }
	}
	return f
}

// Through is Decoded for a decoder that reads s, and is read chunk by chunk into
// buf. explain words the decoder's own errors.
func (s *Stream) Through(encoding string, decoder io.Reader, buf []byte, explain func(error) error) *Stream {
	return s.Decoded(encoding, func() (chunk []byte, err error) {
		n := 0
		for n < len(buf) && err == nil {
			var got int
			got, err = decoder.Read(buf[n:])
			n += got
		}
		if err == nil || err == io.EOF {
			return buf[:n], err
		}
		return nil, s.Blame(err, explain)
	}, nil)
}

// Blame prefers a failure of s itself to what a decoder made of it.
func (s *Stream) Blame(err error, explain func(error) error) error {
	if s.err != nil && !errors.Is(s.err, io.EOF) {
		return s.err
	}
	return explain(err)
}

// Encoding returns what the bytes were last decoded from, or "".
func (s *Stream) Encoding() string { return s.encoding }

// Size returns the bytes of a regular file that is not decoded, or UnknownSize.
func (s *Stream) Size() int64 {
	if s.encoding != "" {
		return UnknownSize
	}
	return s.input.Size()
}

// Offset returns the bytes that were skipped or read, and not Unread.
func (s *Stream) Offset() int64 { return s.offset }

// Peek returns the unread part of the current chunk, which is never empty
// without an error. It is valid until a Peek after all of it was skipped.
func (s *Stream) Peek() ([]byte, error) {
	for len(s.rest) == 0 {
		if n := len(s.behind); n > 0 {
			s.rest, s.behind = s.behind[n-1], s.behind[:n-1]
			continue
		}
		if s.err != nil {
			return nil, s.err
		}
		s.rest, s.err = s.next()
	}
	return s.rest, nil
}

// Head is Peek for a look at the start, where an empty input is no error.
func (s *Stream) Head() ([]byte, error) {
	data, err := s.Peek()
	if err == io.EOF {
		return nil, nil
	}
	return data, err
}

// StartsWith reports whether the next bytes are prefix, in which case they can be
// skipped at once. A failure stays for a later Peek.
func (s *Stream) StartsWith(prefix string) bool {
	data, _ := s.Peek()
	if len(data) >= len(prefix) || len(data) == 0 || string(data) != prefix[:len(data)] {
		return len(data) >= len(prefix) && string(data[:len(prefix)]) == prefix
	}
	front := []byte(prefix)
	if !s.SkipPrefix(front) {
		return false
	}
	s.Unread(front)
	return true
}

// SkipPrefix passes over the next bytes if they are prefix. If not, the part that agreed
// is put back from prefix itself, so no buffer is needed. A failure stays for a later Peek.
func (s *Stream) SkipPrefix(prefix []byte) bool {
	for agreed := 0; agreed < len(prefix); {
		data, _ := s.Peek()
		n := min(len(data), len(prefix)-agreed)
		if n == 0 || !bytes.Equal(data[:n], prefix[agreed:agreed+n]) {
			s.Unread(prefix[:agreed])
			return false
		}
		s.Skip(n)
		agreed += n
	}
	return true
}

// Skip passes over the first n bytes of what Peek has returned.
func (s *Stream) Skip(n int) {
	s.rest = s.rest[n:]
	s.offset += int64(n)
}

// Unread puts p in front of the stream, without copying it.
func (s *Stream) Unread(p []byte) {
	s.behind = append(s.behind, s.rest)
	s.rest = p
	s.offset -= int64(len(p))
}

// Read implements io.Reader.
func (s *Stream) Read(p []byte) (int, error) {
	data, err := s.Peek()
	n := copy(p, data)
	s.Skip(n)
	return n, err
}

// Close closes the decoders and the input.
func (s *Stream) Close() error {
	s.closed = true
	return s.close()
}

// IsAtEnd reports whether all was read, and the end was met.
func (s *Stream) IsAtEnd() bool { return len(s.rest) == 0 && len(s.behind) == 0 && s.err == io.EOF }
