package ram

import "io"

// A BatchSource is a Source of elements that are already in memory.
type BatchSource struct {
	Kind Kind
	Rest Batch
}

// Read implements Source.
func (s *BatchSource) Read(dst Batch) (int, error) {
	if len(s.Rest) == 0 {
		return 0, io.EOF
	}
	n := copy(dst, s.Kind.Fit(s.Rest, len(dst)))
	if n == 0 {
		return 0, io.ErrShortBuffer
	}
	s.Rest = s.Rest[n:]
	return n, nil
}

// Drain sends all of src to out, through buf, which must hold its longest element.
func Drain(src Source, buf Batch, out Sink) error {
	for {
		n, err := src.Read(buf)
		if err == io.EOF {
			return nil
		}
		if err == nil {
			err = out.Write(buf[:n])
		}
		if err != nil {
			return err
		}
	}
}

// A Chain is a Source of the elements of several, one after the other.
type Chain []Source

// Read implements Source.
func (c *Chain) Read(dst Batch) (int, error) {
	for ; len(*c) > 0; *c = (*c)[1:] {
		if n, err := (*c)[0].Read(dst); err != io.EOF {
			return n, err
		}
	}
	return 0, io.EOF
}

// Whole returns a Source of the elements of r, a stream of bytes whose reads may
// end anywhere. carry, of the Kind's Longest size, keeps the start of an element
// from one Read to the next; only as much of it is touched as that needs. r must
// end with a whole element, and report one that is too long itself.
func Whole(kind Kind, r io.Reader, carry []byte) Source {
	return &wholeSource{kind: kind, r: r, room: carry}
}

type wholeSource struct {
	kind  Kind
	r     io.Reader
	room  Batch
	carry Batch // in room: the start of an element, or more after io.ErrShortBuffer
}

func (s *wholeSource) Read(dst Batch) (int, error) {
	if whole := s.kind.Fit(s.carry, len(dst)); len(whole) > 0 {
		s.carry = s.carry[len(whole):]
		return copy(dst, whole), nil
	}
	if len(s.carry) >= len(dst) {
		return 0, io.ErrShortBuffer
	}
	n := copy(dst, s.carry)
	for n < min(len(dst), len(s.room)) {
		// What is read past the last whole element must fit in the room.
		got, err := s.r.Read(dst[n:min(len(dst), len(s.room))])
		n += got
		switch whole := len(s.kind.Fit(dst[:n], n)); {
		case whole > 0 && (err == nil || err == io.EOF):
			s.keep(dst[whole:n])
			return whole, nil
		case err == io.EOF && n > 0:
			return 0, io.ErrUnexpectedEOF
		case err != nil:
			s.keep(dst[:n])
			return 0, err
		}
	}
	s.keep(dst[:n])
	return 0, io.ErrShortBuffer
}

func (s *wholeSource) keep(b Batch) { s.carry = s.room[:copy(s.room, b)] }
