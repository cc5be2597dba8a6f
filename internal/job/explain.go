package job

import (
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"

	"emsort/internal/budget"
	"emsort/internal/codec/compress"
	"emsort/internal/engine/reduce"
	"emsort/internal/job/forecast"
	"emsort/internal/job/input"
	"emsort/internal/kernel/ram"
)

// Explain returns the plan for a sort, or for a merge or check if presorted. It
// looks at an input that is a file, and touches nothing else.
func Explain(spec Spec, sys System, presorted bool) (string, error) {
	e := new(explanation)
	_, err := withRun(spec, sys, false, func(r *Run, inputs *input.Set) error {
		e.run, e.inputs = r, inputs.List
		format := ""
		if inputs.List[0].Size >= 0 {
			chain, err := r.chain(inputs)
			if err != nil {
				return err
			}
			defer func() { _ = chain.Close() }() // nothing depends on it
			reader, err := chain.Current()
			if err != nil {
				return err
			}
			format = ", " + string(reader.Layout().Format)
			if e.attempt, err = r.firstAttempt(inputs.List, chain); err != nil {
				return err
			}
		} else {
			_, need := inputs.Decoders()
			r.makeCodec(need)
			e.attempt.kind = r.likelyKind()
		}
		if spec.Output != nil && r.sys.Codecs != nil {
			if f, _ := compress.ForOutput(*spec.Output); f != compress.None {
				r.plan.Encoder()
			}
		}
		e.row("input", e.describeInput()+format)
		e.row("memory", fmt.Sprintf("M %s, B %s, %d workers", budget.FormatSize(r.plan.Memory), budget.FormatSize(r.plan.Block), r.plan.Workers))
		if presorted {
			e.row("engine", "merge, since the input is sorted already")
			e.row("passes", "1, and one more each time the inputs are too many to have open")
			return nil
		}
		return e.explainSort()
	})
	return e.text.String(), err
}

// An explanation is the text of --explain, as it is put together.
type explanation struct {
	run    *Run
	inputs input.List
	// attempt has no Source if the input cannot be looked at.
	attempt attempt
	text    strings.Builder
}

func (e *explanation) row(name, text string) { fmt.Fprintf(&e.text, "%-14s%s\n", name, text) }

func (e *explanation) describeInput() string {
	a, what := e.attempt, "records"
	if ram.IsBare(a.kind) {
		what = "keys"
	}
	switch {
	case a.Exact:
		return humanize.Comma(a.Size.Count) + " " + what
	case a.Size.Count > 0:
		return "about " + humanize.Comma(a.Size.Count) + " " + what
	}
	return "an unknown number of " + what
}

func (e *explanation) explainEngine() (Algo, error) {
	res, a := e.run.res, e.attempt
	var start ram.Batch
	if a.Source != nil {
		var err error
		if start, err = res.Algo.peek(e.run.aim(a.kind, a.Input), &a.Input); err != nil {
			return "", err
		}
	}
	algo, why := res.Algo.choose(a.kind, start)
	if a.Source == nil && res.Algo == Auto {
		why = "or merge if the input turns out to start roughly in order"
	}
	if res.Textbook {
		why += ", with the textbook parameters"
	}
	e.row("engine", string(algo)+", "+why)
	return algo, nil
}

func (e *explanation) explainSort() error {
	r, a := e.run, e.attempt
	algo, err := e.explainEngine()
	if err != nil {
		return err
	}
	where := " in " + strings.Join(r.res.TempDirs, ", ")
	if e.inputs.Size() < 0 || a.file == nil {
		e.row("fan-out", "decided as the input arrives")
		e.row("passes", "1 if the input fits in about "+humanize.IBytes(uint64(forecast.MostInMemory(r.plan.Whole(a.kind))))+", else 2 or more")
		e.row("expected I/Os", "2 for each block of input and pass")
		e.row("temp space", "none if it fits, else about the size of the input,"+where)
		return nil
	}
	_, model := algo.engine()
	o, err := r.outlook(e.inputs, a).Cost(model, r.plan.Transfer)
	if err != nil {
		return err
	}
	if o.Levels == 0 {
		e.row("fan-out", "none: the input fits in memory")
		e.row("passes", "1")
		e.row("expected I/Os", humanize.Comma(o.AllIOs))
		e.row("temp space", "none")
		return nil
	}
	ios, temp := humanize.Comma(o.AllIOs), "about "+humanize.IBytes(uint64(o.TempBytes))+where
	if r.reduction().Any() {
		ios += ", less what is dropped early"
		temp += "; none if the result fits in " + humanize.IBytes(uint64(reduce.Promised.Of(int(r.plan.Memory))))
	}
	e.row("fan-out", fmt.Sprintf("%d, levels %d", o.FanOut, o.Levels))
	e.row("passes", humanize.FtoaWithDigits(o.Moves/2, 1))
	e.row("expected I/Os", ios)
	e.row("temp space", temp)
	return nil
}
