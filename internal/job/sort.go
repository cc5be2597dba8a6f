package job

import (
	"cmp"
	"errors"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/engine"
	"emsort/internal/job/forecast"
	"emsort/internal/job/input"
	"emsort/internal/job/output"
	"emsort/internal/kernel/ram"
	"emsort/internal/stats"
)

// Sort sorts the inputs to the output.
func Sort(spec Spec, sys System) (stats.Report, error) {
	return withRun(spec, sys, false, func(r *Run, inputs *input.Set) error {
		out, err := r.createOutput(spec.Output)
		if err != nil {
			return err
		}
		defer out.File.Close()
		chain, err := r.chain(inputs)
		if err != nil {
			return err
		}
		defer func() { _ = chain.Close() }() // only after a failure
		if err := r.checkFormat(out); err != nil {
			return err
		}
		first, err := r.firstAttempt(inputs.List, chain)
		if err != nil {
			return err
		}
		r.startOutput(out)
		if err := r.outlook(inputs.List, first).CheckSpace(out, r.res.TempDirs); err != nil {
			return err
		}
		s := &sorting{run: r, inputs: chain, out: out, anyLength: spec.AnyLineLength}
		if err := cmp.Or(s.sort(first), chain.Close()); err != nil {
			return err
		}
		return r.commit(out)
	})
}

// An attempt is one way to sort the inputs.
type attempt struct {
	engine.Input
	kind ram.Kind
	// file is the first input, if any part of that can be read.
	file codec.File
	// shortcut is set if the elements are bare keys that stand for lines.
	shortcut codec.Shortcut
}

// firstAttempt takes the shortcut, if the inputs start as if there was one.
func (r *Run) firstAttempt(list input.List, chain *codec.Chain) (attempt, error) {
	if shortcutter, ok := r.codec.(codec.Shortcutter); ok {
		cut, err := shortcutter.Shortcut(chain)
		if err != nil {
			return attempt{}, err
		}
		if cut != nil {
			file := cut.File()
			return attempt{list.Describe(cut, file, r.rand), cut.Kind(), file, cut}, nil
		}
	}
	file := chain.File()
	return attempt{list.Describe(chain, file, r.rand), r.codec.Kind(), file, nil}, nil
}

func (r *Run) outlook(list input.List, a attempt) forecast.Outlook {
	return forecast.Outlook{
		Env: r.envFor(a.kind), Shape: r.aim(a.kind, a.Input), Codec: r.codec, Inputs: list, First: a.file, Size: a.Size, Exact: a.Exact,
		Reduces: r.reduction().Any(), SkipsLines: r.data.SkipBadLines,
	}
}

// A sorting is a sort that may have to change its ways in mid-run: when lines
// stop being plain numbers, or one is too long for the memory. The input is then cut short
// there. What was read is sorted to a spool, and the next attempt takes that and
// the rest. No input is read twice, so pipes do as well as files.
type sorting struct {
	run       *Run
	inputs    *codec.Chain
	out       *output.Output
	anyLength bool
	longLine  budget.Region // where one waits for the next attempt
}

func (s *sorting) sort(a attempt) error {
	r := s.run
	if cut := a.shortcut; cut != nil {
		kept, err := s.try(a, cut.Codec(), cut.Abandoned)
		if kept == nil {
			r.ledger.aside = cut.Aside()
			return err
		}
		a = attempt{Input: engine.Input{Source: cut.Resume(kept)}, kind: r.codec.Kind()}
	}
	if s.anyLength || r.plan.Grows() && a.kind.Width() == 0 {
		return s.sortLongLines(a)
	}
	return r.encode(s.out, r.codec, !r.reduction().Any(), func(w codec.Writer) error { return r.Sort(a.Input, w) })
}

// errCutShort keeps an attempt that was cut short from ending the output.
var errCutShort = errors.New("the input was cut short")

// try sorts to the result in c's format, and returns nil. But if the input turns
// out to have been cut short, it writes nothing, and returns the sorted elements.
func (s *sorting) try(a attempt, c codec.Codec, wasCut func() bool) (ram.Source, error) {
	r := s.run
	kept := r.newSpool(a.kind)
	err := r.encode(s.out, c, false, func(w codec.Writer) error {
		err := r.sortKind(a.kind, a.Input, fork{w, kept, wasCut})
		if err == nil && wasCut() {
			return errCutShort
		}
		return err
	})
	if !errors.Is(err, errCutShort) {
		return nil, err
	}
	r.ledger.dropped -= kept.Count() - r.ledger.written.Count // what was counted is back
	r.ledger.written = ram.Size{}
	r.sys.Stats.KeysOut.Store(0)
	return kept.Reread()
}

// A fork writes to the spool if the input was cut short. An engine writes only
// after it has read all, so that is settled by then.
type fork struct {
	codec.Writer
	kept   *spool
	wasCut func() bool
}

func (f fork) Write(b ram.Batch) error {
	if f.wasCut() {
		return f.kept.Write(b)
	}
	return f.Writer.Write(b)
}

func (f fork) WriteCounted(b ram.Batch, counts []int64) error {
	if f.wasCut() {
		return f.kept.WriteCounted(b, counts)
	}
	return f.Writer.WriteCounted(b, counts)
}
