package cluster

import (
	"cmp"
	"errors"
	"io"
	"math"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/keyfile"
	"emsort/internal/codec/stream"
	"emsort/internal/job"
	"emsort/internal/kernel/ram"
	"emsort/internal/stats"
)

// A session is a job.Run that follows a manifest.
type session struct {
	*job.Run
	m       *manifest
	data    job.Data
	kind    ram.Kind
	stats   *stats.Run
	seed    uint64
	journal journal
	// openings has one for each time that an input was opened, if there is an Aside.
	openings []opening
}

// newSession returns one that has seen no input yet. It must be closed.
func newSession(m *manifest, describe DataFunc, res job.Resources, sys job.System) (s *session, err error) {
	s = &session{m: m, stats: sys.Stats, seed: sys.Seed}
	if s.data, err = describe(m.Request, m.Premises, res, sys); err != nil {
		return nil, err
	}
	data := s.data
	data.NewCodec = s.newCodec
	s.Run, err = job.Start(res, data, m.inputBytes()/int64(m.Request.Workers), sys)
	return s, err
}

// seeStart reads the inputs up to their first element, as a local sort would. That
// settles the kind of element, the output's format and the header.
func (s *session) seeStart() error {
	defer s.stats.KeysIn.Store(0)
	buf := ram.KeyBatch(make([]uint64, ram.Grain/ram.KeyBytes))
	if s.data.IsText { // so that no note counts more rows twice than it must
		buf = buf[:ram.KeyBytes]
	}
	for i, name := range s.m.Request.Inputs {
		if err := s.m.checkInput(i); err != nil {
			return err
		}
		in, err := s.Open(blockfile.Path{Name: name})
		if err != nil {
			return err
		}
		_, err = in.Read(buf)
		if err == io.EOF {
			continue
		}
		if errors.Is(err, io.ErrShortBuffer) || isTooLong(err) {
			err = nil // there is one
		}
		if err := cmp.Or(err, in.Close()); err != nil {
			return err
		}
		break
	}
	s.kind = s.Codec().Kind()
	return nil
}

func isTooLong(err error) bool { return errors.As(err, new(*codec.TooLong)) }

// A sessionCodec is the data's, for a run that sees only a part of the inputs.
type sessionCodec struct {
	codec.Codec
	// spans reads those. Lines and records need no other codec for that, but a span
	// of keys cannot show its format.
	spans   codec.Codec
	session *session
}

func (s *session) newCodec(o codec.Options, env codec.Env) codec.Codec {
	env.Watch = s.journal.watch
	whole := s.data.NewCodec(o, env)
	c := sessionCodec{whole, whole, s}
	if l := s.m.Layout; l.KeyType != "" && s.data.RecordSize == 0 {
		c.spans = keyfile.New(codec.Layout{Format: l.Format, KeyType: l.KeyType, Endian: l.Endian}.Parts(o), env)
	}
	return c
}

// Conclude has to wait for what all the tasks have learnt.
func (sessionCodec) Conclude() error { return nil }

// Finish is left to the partition tasks, which have read what it speaks of.
func (sessionCodec) Finish() {}

// Open adds to the session's openings.
func (c sessionCodec) Open(in *stream.Stream, stage budget.Region) (codec.Reader, error) {
	opener, aside := c.Codec, c.session.Aside()
	if in.IsPart() {
		opener = c.spans
	}
	if aside == nil {
		return opener.Open(in, stage)
	}
	o := opening{topBefore: aside.Top.Len()}
	if aside.Bottom != nil {
		o.bottom = aside.Bottom.Len()
	}
	r, err := opener.Open(in, stage)
	o.topAfter = aside.Top.Len()
	c.session.openings = append(c.session.openings, o)
	return r, err
}

// reduces reports whether all ties of an element come out as one.
func (s *session) reduces() bool { return s.data.Unique || s.data.Count }

// limit returns the most results that the output may have.
func (s *session) limit() int64 {
	if s.data.Limited {
		return s.data.Limit
	}
	return math.MaxInt64
}

// A tiePolicy says what the data files hold of the ties of a splitter.
type tiePolicy int

const (
	// tiesCounted are identical, so their number is enough.
	tiesCounted tiePolicy = iota
	// tiesFirst can differ, but only the first will come out. Each task stores its first.
	tiesFirst
	// tiesStored must all come out, in the order of the input.
	tiesStored
)

func (s *session) ties() tiePolicy {
	switch {
	case !s.kind.Stable():
		return tiesCounted
	case s.reduces():
		return tiesFirst
	}
	return tiesStored
}
