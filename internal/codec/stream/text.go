package stream

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	// ByteOrderMark is that of UTF-8.
	ByteOrderMark = "\ufeff"
	// HeadBytes is how much of an input its content is judged by.
	HeadBytes = 4096
	// SurelyText is the TextShare that only text reaches. Random bytes have
	// under a half.
	SurelyText = 0.9
)

// Text takes over s, and returns it without a byte order mark, and in UTF-8 if
// the mark is that of UTF-16. If guess is set, lines of ASCII with a zero beside
// each byte also count as UTF-16. stage takes what is transcoded. A Stream that
// IsPart is returned as it is. On an error, s is still the caller's.
func (s *Stream) Text(stage []byte, guess bool) (*Stream, error) {
	head, err := s.Head()
	if err != nil || s.IsPart() {
		return s, err
	}
	if order, ok := utf16Order(head, guess); ok {
		decoder := transform.NewReader(&strictUTF16{in: s, big: order == unicode.BigEndian}, unicode.UTF16(order, unicode.UseBOM).NewDecoder())
		explain := func(err error) error {
			return fmt.Errorf("%s: it starts as UTF-16, but %w; if it is text, iconv -c -f UTF-16 -t UTF-8 drops what is damaged", s.Name(), err)
		}
		return s.Through("UTF-16", decoder, stage, explain), nil
	}
	if bytes.HasPrefix(head, []byte(ByteOrderMark)) {
		s.Skip(len(ByteOrderMark))
	}
	return s, nil
}

// A strictUTF16 passes bytes on, and fails where a decoder would put U+FFFD for
// them without a word.
type strictUTF16 struct {
	in  *Stream
	big bool
	// paired is set after the first half of a surrogate pair.
	paired bool
}

func (u *strictUTF16) Read(p []byte) (int, error) {
	offset := u.in.Offset()
	n, err := u.in.Read(p)
	if err == io.EOF && (offset%2 != 0 || u.paired) {
		return 0, errors.New("ends within a character")
	}
	first := int(offset % 2) // of the bytes that hold the top of a code unit
	if !u.big {
		first = 1 - first
	}
	for i := first; i < n; i += 2 {
		if second := p[i]&0xfc == 0xdc; second != u.paired {
			return 0, fmt.Errorf("has half a surrogate pair near byte %d", offset+int64(i))
		}
		u.paired = p[i]&0xfc == 0xd8
	}
	return n, err
}

// FromUTF16 returns the start of head in UTF-8, if Text would transcode it.
func FromUTF16(head []byte, guess bool) (narrow []byte, ok bool) {
	order, ok := utf16Order(head, guess)
	if !ok {
		return nil, false
	}
	return narrowed(head, order), true
}

func utf16Order(head []byte, guess bool) (order unicode.Endianness, ok bool) {
	switch {
	case bytes.HasPrefix(head, []byte{0xff, 0xfe}):
		return unicode.LittleEndian, true
	case bytes.HasPrefix(head, []byte{0xfe, 0xff}):
		return unicode.BigEndian, true
	case !guess || len(head) < 4 || bytes.IndexByte(head[:min(len(head), HeadBytes)], 0) < 0:
		return order, false
	}
	order = head[0] != 0
	narrow := narrowed(head, order)
	return order, !bytes.Contains(narrow, []byte{0}) && TextShare(narrow) >= SurelyText && bytes.ContainsAny(narrow, "\r\n")
}

func narrowed(head []byte, order unicode.Endianness) []byte {
	head = head[:min(len(head), HeadBytes)&^1]
	narrow, _ := unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(head) // what is bad is replaced
	return narrow
}

// IsControl reports whether c is a control character that text does not hold.
// Text may hold escapes, and the Ctrl-Z that ends DOS files.
func IsControl(c byte) bool { return c < '\t' || c > '\r' && c < ' ' && c != 0x1b && c != 0x1a }

// TextShare returns the part of head that is printable ASCII, white space, or
// letters of the two-byte range of UTF-8 and the marks that go with text.
func TextShare(head []byte) float64 {
	text := 0
	for s := head; len(s) > 0; {
		c, n := utf8.DecodeRune(s)
		if c < 0x7f && !IsControl(byte(c)) || n > 1 && (c < 0x800 || c>>8 == 0x20 || c == 0xfeff) {
			text += n
		}
		s = s[n:]
	}
	return float64(text) / float64(max(len(head), 1))
}
