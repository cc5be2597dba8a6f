package job

import (
	"errors"
	"io"

	"emsort/internal/engine"
	"emsort/internal/format"
	"emsort/internal/ram"
	"emsort/internal/stats"
)

// run checks the inputs, and has a session for the time of work.
func run(spec Spec, sys System, work func(*Session, inputSizes) error) (stats.Report, error) {
	sizes, err := sys.checkInputs(spec.Inputs)
	if err != nil {
		return stats.Report{}, err
	}
	s, err := NewSession(spec.Resources, sys, spec.Data, sizes.total)
	if err != nil {
		return stats.Report{}, err
	}
	defer s.Close()
	err = work(s, sizes)
	return s.Report(), err
}

// Sort sorts the inputs to the output.
func Sort(spec Spec, sys System) (stats.Report, error) {
	return run(spec, sys, func(s *Session, sizes inputSizes) error {
		out, err := s.createOutput(spec.Output)
		if err != nil {
			return err
		}
		defer out.file.Close()
		inputs, err := s.openChain(spec.Inputs)
		if err != nil {
			return err
		}
		defer func() { _ = inputs.close() }() // only after a failure
		if err := out.check(spec.Output); err != nil {
			return err
		}
		in := inputs.input(sizes)
		if err := out.checkSpace(inputs, in, sizes); err != nil {
			return err
		}
		return out.write(!spec.Data.Unique, func(sink ram.Sink) error {
			if spec.Data.Lines != nil && !s.Codec.HasRecords() {
				return out.sortPlainLines(in, sink)
			}
			if err := s.Sort(in, sink); err != nil {
				return err
			}
			return inputs.close()
		})
	})
}

// sortPlainLines sorts lines as bare keys. If they stop being plain, the keys
// so far are kept, and a second sort takes those and the rest as records.
func (o *output) sortPlainLines(in engine.Input, sink ram.Sink) error {
	o.reserveSpool()
	lines := &plainSource{Source: in.Source}
	in.Source = lines
	keys, _, err := o.spoolKeys(func(spool ram.Sink) error {
		// An engine writes only after it has read all, and so knows which.
		return o.Sort(in, ram.SinkFunc(func(b ram.Batch) error {
			if lines.cut {
				return spool.Write(b)
			}
			return sink.Write(b)
		}))
	})
	if err != nil || !lines.cut {
		return err
	}
	o.Stats.KeysOut.Store(0)
	o.outBytes = 0
	return o.Sort(engine.Input{Source: &ram.Chain{o.Codec.Replay(keys), lines.Source}}, sink)
}

// A plainSource ends where the lines stop being plain.
type plainSource struct {
	ram.Source
	cut bool
}

func (p *plainSource) Read(dst ram.Batch) (n int, err error) {
	if !p.cut {
		n, err = p.Source.Read(dst)
	}
	if p.cut = p.cut || errors.Is(err, format.ErrNotPlain); p.cut {
		return 0, io.EOF
	}
	return n, err
}

// Check returns a *format.Disorder unless the one input is sorted.
func Check(spec Spec, sys System) (stats.Report, error) {
	spec.Data.Presorted = true
	return run(spec, sys, func(s *Session, _ inputSizes) error {
		s.ran = "check"
		s.Stats.Enter("check")
		inputs, err := s.openChain(spec.Inputs)
		if err != nil {
			return err
		}
		defer func() { _ = inputs.close() }() // all is known by then
		env := s.Env()
		if err := s.explain(inputs.current.Check(ram.TakeBatch(&env.Mem, env.CacheLoad(len(env.Mem))))); err != nil {
			return err
		}
		s.Codec.NoteDropped()
		return nil
	})
}
