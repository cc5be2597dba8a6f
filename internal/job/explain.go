package job

import (
	"fmt"
	"sort"
	"strings"

	"github.com/dustin/go-humanize"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// Explain returns the plan for a sort, or for a merge or check if presorted. It
// looks at an input that is a file, and touches nothing else.
func Explain(spec Spec, sys System, presorted bool) (string, error) {
	e := new(explanation)
	_, err := withRun(spec, sys, func(r *Run, list []input) error {
		e.run, e.inputBytes = r, totalSize(list)
		format := ""
		if list[0].size >= 0 {
			inputs, err := r.open(list)
			if err != nil {
				return err
			}
			defer func() { _ = inputs.Close() }() // nothing depends on it
			reader, err := inputs.Current()
			if err != nil {
				return err
			}
			format = ", " + string(reader.Layout().Format)
			if e.attempt, err = inputs.firstAttempt(); err != nil {
				return err
			}
		} else {
			e.attempt.kind = r.unopenedKind()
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

// unopenedKind returns the likely kind of an input that cannot be looked at.
func (r *Run) unopenedKind() ram.Kind {
	if kind := r.codec.Kind(); kind != nil {
		return kind
	}
	return ram.NewKeys(r.team)
}

// An explanation is the text of --explain, as it is put together.
type explanation struct {
	run *Run
	// attempt has no Source if the input cannot be looked at.
	attempt    attempt
	inputBytes int64
	text       strings.Builder
}

func (e *explanation) row(name, text string) { fmt.Fprintf(&e.text, "%-14s%s\n", name, text) }

func (e *explanation) describeInput() string {
	a, what := e.attempt, "records"
	if _, bare := a.kind.(*ram.Keys); bare {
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
	plan, a := e.run.plan, e.attempt
	var start ram.Batch
	if a.Source != nil {
		var err error
		if start, err = plan.Algo.peek(e.run.envFor(a.kind).Shape, &a.Input); err != nil {
			return "", err
		}
	}
	algo, why := plan.Algo.choose(a.kind, start)
	if a.Source == nil && plan.Algo == Auto {
		why = "or merge if the input turns out to start roughly in order"
	}
	if plan.Textbook {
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
	where := " in " + strings.Join(r.plan.TempDirs, ", ")
	if e.inputBytes < 0 || a.file == nil {
		e.row("fan-out", "decided as the input arrives")
		e.row("passes", "1 if the input fits in about "+humanize.IBytes(uint64(mostInMemory(r.envFor(a.kind).Shape)))+", else 2 or more")
		e.row("expected I/Os", "2 for each block of input and pass")
		e.row("temp space", "none if it fits, else about the size of the input,"+where)
		return nil
	}
	o, err := r.foretell(algo, a, e.inputBytes)
	if err != nil {
		return err
	}
	if o.Levels == 0 {
		e.row("fan-out", "none: the input fits in memory")
		e.row("passes", "1")
		e.row("expected I/Os", humanize.Comma(o.ios))
		e.row("temp space", "none")
		return nil
	}
	ios, temp := humanize.Comma(o.ios), "about "+humanize.IBytes(uint64(o.tempBytes))+where
	if r.reduction().Any() {
		ios += ", less what is dropped early"
		temp += "; none if the result fits in " + humanize.IBytes(uint64(r.plan.Memory/2))
	}
	e.row("fan-out", fmt.Sprintf("%d, levels %d", o.FanOut, o.Levels))
	e.row("passes", humanize.FtoaWithDigits(o.Moves/2, 1))
	e.row("expected I/Os", ios)
	e.row("temp space", temp)
	return nil
}

// mostInMemory returns the bytes of the largest input that needs no temp space.
func mostInMemory(shape engine.Shape) int {
	return sort.Search(shape.Asked.M, func(n int) bool {
		return !shape.InMemory(ram.Size{Bytes: int64(n), Count: int64(n / ram.KeyBytes)})
	})
}
