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

// A SourceReader reads the bytes of a Source.
type SourceReader struct{ Source Source }

// Read implements io.Reader.
func (r SourceReader) Read(p []byte) (int, error) { return r.Source.Read(p) }

// Whole returns a Source of the elements of r, a stream of bytes whose reads may
// end anywhere. r must end with a whole element.
//
// carry, of the Kind's Longest size, keeps the start of an element from one Read to
// the next, and r must report an element that is longer. Only as much of it is
// touched as that needs. With a nil carry, the start stays in dst behind the elements,
// and must be left alone there.
func Whole(kind Kind, r io.Reader, carry []byte) Source {
	return &wholeSource{kind: kind, r: r, carry: carry}
}

type wholeSource struct {
	kind    Kind
	r       io.Reader
	carry   Batch
	partial Batch // the start of the next element
}

func (s *wholeSource) Read(dst Batch) (int, error) {
	if s.carry != nil { // what is read past the last whole element must fit in it
		dst = dst[:min(len(dst), len(s.carry))]
	}
	if len(s.partial) >= len(dst) {
		return 0, io.ErrShortBuffer
	}
	n := copy(dst, s.partial)
	// Within a long element, look for its end only when the bytes have doubled.
	for searched := 0; ; {
		got, err := s.r.Read(dst[n:min(len(dst), n+wholeStep)])
		if err != nil && err != io.EOF {
			return 0, err
		}
		n += got
		if searched >= wholeStep && n < min(2*searched, len(dst)) && err == nil {
			continue
		}
		whole := len(s.kind.Fit(dst[:n], n))
		s.partial, searched = dst[whole:n], n
		if s.carry != nil {
			s.partial = s.carry[:copy(s.carry, s.partial)]
		}
		switch {
		case whole > 0:
			return whole, nil
		case err == io.EOF && n > 0:
			return 0, io.ErrUnexpectedEOF
		case err == io.EOF:
			return 0, io.EOF
		case n == len(dst):
			return 0, io.ErrShortBuffer
		}
	}
}
