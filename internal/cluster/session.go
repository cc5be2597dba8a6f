package cluster

import (
	"cmp"
	"errors"
	"io"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/keyfile"
	"emsort/internal/codec/stream"
	"emsort/internal/job"
	"emsort/internal/kernel/ram"
	"emsort/internal/stats"
)

// A session is a job.Run that has seen the start of the inputs, as a local sort
// would have. That settles the kind of element, the output's format and the header.
type session struct {
	*job.Run
	m       *manifest
	data    job.Data
	kind    ram.Kind
	stats   *stats.Run
	journal journal
	// openings has one for each time that an input was opened, if there is an Aside.
	openings []opening
}

// startSession returns a session, which must be closed.
func startSession(m *manifest, describe DataFunc, res job.Resources, sys job.System) (*session, error) {
	s, err := newSession(m, describe, res, sys)
	if err != nil {
		return nil, err
	}
	if err := s.seeStart(); err != nil {
		s.Close()
		return nil, err
	}
	s.kind = s.Codec().Kind()
	return s, nil
}

// newSession returns one that has seen no input yet.
func newSession(m *manifest, describe DataFunc, res job.Resources, sys job.System) (s *session, err error) {
	s = &session{m: m, stats: sys.Stats}
	if s.data, err = describe(m.Request, m.Premises, res, sys); err != nil {
		return nil, err
	}
	data := s.notingOpenings(s.journal.watching(m.Layout.forSpans(s.data)))
	s.Run, err = job.Start(res, data, m.inputBytes()/int64(m.Request.Workers), sys)
	return s, err
}

// seeStart reads the inputs up to their first element.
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
		return cmp.Or(err, in.Close())
	}
	return nil
}

func isTooLong(err error) bool {
	var long *codec.TooLong
	return errors.As(err, &long)
}

// forSpans returns data, with a codec that can also read spans of this layout.
// Lines and records need nothing for that. A span of keys cannot show its format.
func (l layout) forSpans(data job.Data) job.Data {
	if l.KeyType == "" || data.RecordSize > 0 {
		return data
	}
	whole := data.NewCodec
	data.NewCodec = func(o codec.Options, env codec.Env) codec.Codec {
		spans := codec.Layout{Format: l.Format, KeyType: l.KeyType, Endian: l.Endian}.Parts(o)
		return keyCodec{whole(o, env), keyfile.New(spans, env)}
	}
	return data
}

// A keyCodec leaves the reading of spans to a second codec.
type keyCodec struct {
	codec.Codec
	spans codec.Codec
}

func (c keyCodec) Open(in *stream.Stream, stage budget.Region) (codec.Reader, error) {
	if in.IsPart() {
		return c.spans.Open(in, stage)
	}
	return c.Codec.Open(in, stage)
}

// reduces reports whether all ties of an element come out as one.
func (s *session) reduces() bool { return s.data.Unique || s.data.Count }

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
