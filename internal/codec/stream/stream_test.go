package stream_test

import (
	"errors"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"emsort/internal/budget"
	"emsort/internal/codec/stream"
	"emsort/internal/testkit/codectest"
)

func TestUnreadPutsBytesInFront(t *testing.T) {
	s := codectest.Input{Data: "abcdefgh", Chunk: 3}.Open()
	if _, err := io.ReadFull(s, make([]byte, 4)); err != nil {
		t.Fatal(err)
	}
	s.Unread([]byte("d"))
	s.Unread(nil)
	s.Unread([]byte("bc"))
	if s.Offset() != 1 {
		t.Errorf("the offset is %d", s.Offset())
	}
	if rest, err := io.ReadAll(s); string(rest) != "bcdefgh" || err != nil || !s.IsAtEnd() {
		t.Errorf("read %q, %v", rest, err)
	}
}

func TestText(t *testing.T) {
	for _, c := range []struct {
		data           string
		guess          bool
		want, encoding string
	}{
		{"\xef\xbb\xbf1\n", false, "1\n", ""},
		{"\xff\xfe1\x00\xe9\x00\n\x00", false, "1é\n", "UTF-16"},
		{"\xfe\xff\x001\x00\n", false, "1\n", "UTF-16"},
		{"1\x002\x00\n\x00", true, "12\n", "UTF-16"},
		{"1\x002\x00\n\x00", false, "1\x002\x00\n\x00", ""},
		{"1\x00\x00\x00\n\x00\x00\x00", true, "1\x00\x00\x00\n\x00\x00\x00", ""},
		{"", true, "", ""},
	} {
		s, err := codectest.Input{Data: c.data}.Open().Text(make([]byte, 2), c.guess)
		if err != nil {
			t.Fatal(err)
		}
		got, err := io.ReadAll(s)
		if string(got) != c.want || err != nil || s.Encoding() != c.encoding || (s.Size() < 0) != (c.encoding != "") {
			t.Errorf("%q is %q, %v, from %q", c.data, got, err, s.Encoding())
		}
	}
	part, _ := codectest.Input{Data: "\xef\xbb\xbf1", Part: true}.Open().Text(nil, true)
	if got, _ := io.ReadAll(part); len(got) != 4 {
		t.Errorf("a part of a file lost bytes: %q", got)
	}
}

func TestDamagedUTF16IsAnError(t *testing.T) {
	for data, want := range map[string]string{
		"\xff\xfe\x3d\xd8\x00\xde": "", "\xfe\xff\xd8\x3d\xde\x00": "",
		"\xff\xfea\x00b": "ends within a character", "\xff\xfe\x3d\xd8": "ends within a character",
		"\xff\xfe\x3d\xd8a\x00": "half a surrogate pair near byte 5", "\xfe\xff\xde\x00": "half a surrogate pair near byte 2",
	} {
		for chunk := 2; chunk <= 6; chunk++ {
			s, _ := codectest.Input{Data: data, Chunk: chunk}.Open().Text(make([]byte, 16), false)
			got, err := io.ReadAll(s)
			codectest.Expect(t, data, codectest.Text(err), want)
			if err == nil && string(got) != "\U0001f600" {
				t.Errorf("%q is read as %q", data, got)
			}
		}
	}
}

func TestAFailureBelowIsNotBlamedOnADecoder(t *testing.T) {
	failure := errors.New("the disk failed")
	below := codectest.Input{}.Open().Decoded("test", func() ([]byte, error) { return nil, failure }, nil)
	above := below.Through("test", below, make([]byte, 8), func(error) error { return errors.New("damaged") })
	if _, err := above.Peek(); !errors.Is(err, failure) {
		t.Errorf("the error is %v", err)
	}
}

func TestRandomAccess(t *testing.T) {
	data := strings.Repeat("0123456789abcde", 10_000)
	s, scratch := codectest.Input{Data: data}.Open(), codectest.Memory(5*budget.Align)
	offsets, visits := stream.Spots(100, s.Size(), 20, rand.New(rand.NewPCG(1, 2))), 0
	err := s.Visit(offsets, 5000, scratch, func(i int, span stream.Span) error {
		at := offsets[i]
		if at < 100 || at < span.Offset || string(span.Data) != data[span.Offset:min(span.Offset+8192, s.Size())] {
			t.Errorf("the span for %d is wrong", at)
		}
		clear(span.Spare)
		visits++
		return nil
	})
	var scanned []byte
	err = errors.Join(err, s.Scan(7, scratch, func(data []byte) bool {
		scanned = append(scanned, data...)
		return false
	}))
	if err != nil || visits != 20 || string(scanned) != data[7:] || s.Offset() != 0 {
		t.Errorf("%v, after %d visits and a scan of %d bytes", err, visits, len(scanned))
	}
}
