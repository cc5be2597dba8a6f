package codec

import (
	"bytes"
	"io"
)

// An Aside is the text of the inputs that is not data, and goes round the engine.
type Aside struct {
	// Top has comments and titles, and Bottom has footers. Bottom is nil unless
	// Options ask for those.
	Top, Bottom *Spool
	// Streaming says that Top is written once the inputs are open, as in a merge.
	Streaming bool

	// preambleAt is how much of Top comes before the Codec's Preamble.
	preambleAt int64
}

// PlacePreamble puts the Codec's Preamble after what Top holds now, and not before.
func (a *Aside) PlacePreamble() { a.preambleAt = a.Top.Len() }

// Withdraw takes back what was written to Top from an offset on.
func (a *Aside) Withdraw(from int64) {
	a.preambleAt = min(a.preambleAt, from)
	a.Top.withdraw(from)
}

// WriteTop writes all that comes before the elements, once. a may be nil.
func (a *Aside) WriteTop(w io.Writer, preamble []byte) error {
	if a == nil {
		_, err := w.Write(preamble)
		return err
	}
	if err := a.Top.CopyUpTo(w, a.preambleAt); err != nil {
		return err
	}
	if _, err := w.Write(preamble); err != nil {
		return err
	}
	return a.Top.CopyUpTo(w, a.Top.Len())
}

// WriteBottom writes all that comes after the elements, once. a may be nil.
func (a *Aside) WriteBottom(w io.Writer) error {
	if a == nil || a.Bottom == nil {
		return nil
	}
	return a.Bottom.CopyUpTo(w, a.Bottom.Len())
}

// A Spill is where a Spool keeps what its buffer has no room for.
type Spill interface {
	io.Writer
	// Reread ends the writing, and returns all that was written.
	Reread() (io.Reader, error)
}

// A Spool keeps text of any size, to be read once.
type Spool struct {
	// The text is what was spilled and then buf, less the gaps.
	spill   Spill
	spilled int64
	buf     []byte
	gaps    []gap

	// reader is nil until the first copy, and then at the offset read.
	reader io.Reader
	read   int64
}

type gap struct{ from, to int64 }

// NewSpool returns a Spool that uses spill only once buf is full.
func NewSpool(buf []byte, spill Spill) *Spool { return &Spool{spill: spill, buf: buf[:0:len(buf)]} }

// Len returns the offset of the next byte to be written.
func (s *Spool) Len() int64 { return s.spilled + int64(len(s.buf)) }

// Write implements io.Writer.
func (s *Spool) Write(p []byte) (done int, err error) {
	for {
		n := min(len(p)-done, cap(s.buf)-len(s.buf))
		s.buf, done = append(s.buf, p[done:done+n]...), done+n
		if done == len(p) {
			return done, nil
		}
		if _, err := s.spill.Write(s.buf); err != nil {
			return done, err
		}
		s.spilled, s.buf = s.Len(), s.buf[:0]
	}
}

func (s *Spool) withdraw(from int64) {
	s.buf = s.buf[:max(from-s.spilled, 0)]
	if from < s.spilled {
		s.gaps = append(s.gaps, gap{from, s.spilled})
	}
}

// CopyUpTo goes on reading, up to an offset within nothing that was withdrawn.
func (s *Spool) CopyUpTo(w io.Writer, to int64) error {
	for ; len(s.gaps) > 0 && s.gaps[0].from < to; s.gaps = s.gaps[1:] {
		if err := s.advance(w, s.gaps[0].from); err != nil {
			return err
		}
		if err := s.advance(io.Discard, s.gaps[0].to); err != nil {
			return err
		}
	}
	return s.advance(w, to)
}

func (s *Spool) advance(w io.Writer, to int64) error {
	if to == s.read {
		return nil
	}
	if s.reader == nil {
		spilled, err := s.spill.Reread()
		if err != nil {
			return err
		}
		s.reader = io.MultiReader(spilled, bytes.NewReader(s.buf))
	}
	n, err := io.CopyN(w, s.reader, to-s.read)
	s.read += n
	return err
}
