package format

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// A stream is a cursor over chunks of bytes.
type stream struct {
	next func() ([]byte, error)
	rest []byte
	err  error
}

// peek returns the unread part of the current chunk, which is never empty
// without an error. It is valid until a peek after all of it was skipped.
func (s *stream) peek() ([]byte, error) {
	if len(s.rest) == 0 && s.err == nil {
		s.rest, s.err = s.next()
	}
	if len(s.rest) > 0 {
		return s.rest, nil
	}
	return nil, s.err
}

// head is peek for a look at the start, where an empty input is no error.
func (s *stream) head() ([]byte, error) {
	data, err := s.peek()
	if err == io.EOF {
		err = nil
	}
	return data, err
}

func (s *stream) skip(n int) { s.rest = s.rest[n:] }

// Read implements io.Reader.
func (s *stream) Read(p []byte) (int, error) {
	data, err := s.peek()
	n := copy(p, data)
	s.skip(n)
	return n, err
}

// through returns the stream that a decoder makes of s, chunk by chunk in buf.
// explain words the decoder's own errors.
func (s *stream) through(decoder io.Reader, buf []byte, explain func(error) error) *stream {
	return &stream{next: func() (chunk []byte, err error) {
		n := 0
		for n < len(buf) && err == nil {
			var got int
			got, err = decoder.Read(buf[n:])
			n += got
		}
		if err == nil || err == io.EOF {
			return buf[:n], err
		}
		return nil, s.blame(err, explain)
	}}
}

// blame prefers a failure of s itself to what a decoder made of it.
func (s *stream) blame(err error, explain func(error) error) error {
	if s.err != nil && !errors.Is(s.err, io.EOF) {
		return s.err
	}
	return explain(err)
}

// utf16Order returns the byte order of UTF-16 text that starts with its mark.
// If guess is set, a line of ASCII with a zero beside each byte will also do.
func utf16Order(head []byte, guess bool) (order unicode.Endianness, ok bool) {
	switch {
	case bytes.HasPrefix(head, []byte{0xff, 0xfe}):
		return unicode.LittleEndian, true
	case bytes.HasPrefix(head, []byte{0xfe, 0xff}):
		return unicode.BigEndian, true
	case !guess || len(head) < 4:
		return order, false
	}
	order = head[0] != 0
	narrow := narrowUTF16(head, order)
	return order, !bytes.Contains(narrow, []byte{0}) && textShare(narrow) >= surelyText && bytes.ContainsAny(narrow, "\r\n")
}

// narrowUTF16 returns the start of UTF-16 text in UTF-8, for a look at it.
func narrowUTF16(head []byte, order unicode.Endianness) []byte {
	head = head[:min(len(head), sniffBytes)&^1]
	narrow, _ := unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(head)
	return narrow
}

// decodeText returns s as UTF-8 without a byte order mark.
func decodeText(s *stream, name string, guess bool, buf []byte) (text *stream, skipped int, err error) {
	head, err := s.head()
	if order, ok := utf16Order(head, guess); ok {
		decoder := transform.NewReader(s, unicode.UTF16(order, unicode.UseBOM).NewDecoder())
		return s.through(decoder, buf, func(err error) error { return fmt.Errorf("%s: bad UTF-16: %w", name, err) }), 0, nil
	}
	if bytes.HasPrefix(head, []byte(byteOrderMark)) {
		skipped = len(byteOrderMark)
		s.skip(skipped)
	}
	return s, skipped, err
}
