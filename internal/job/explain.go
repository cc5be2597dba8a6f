package job

import (
	"errors"
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/format"
	"emsort/internal/ram"
)

// Explain returns the plan for a sort, or for a merge or check if presorted. It
// looks at the start of an input that is a file, and touches nothing else.
func Explain(spec Spec, sys System, presorted bool) (string, error) {
	var b strings.Builder
	row := func(name, text string) { fmt.Fprintf(&b, "%-14s%s\n", name, text) }
	_, err := run(spec, sys, func(s *Session, sizes inputSizes) error {
		var in engine.Input
		if sizes.first >= 0 {
			inputs, err := s.openChain(spec.Inputs)
			if err != nil {
				return err
			}
			defer func() { _ = inputs.close() }() // nothing depends on it
			in = inputs.input(sizes)
		}
		row("input", s.describe(in))
		row("memory", fmt.Sprintf("M %s, B %s, %d workers", budget.FormatSize(s.Memory), budget.FormatSize(int64(s.layout.block)), s.layout.workers))
		if presorted {
			row("engine", "merge, since the input is sorted already")
			row("passes", "1, and one more each time the inputs are too many to have open")
			return nil
		}
		return s.explainSort(in, sizes, row)
	})
	return b.String(), err
}

func (s *Session) describe(in engine.Input) string {
	what := "keys"
	if s.Codec.HasRecords() {
		what = "records"
	}
	if f := s.Codec.Input(); f != "" {
		what += ", " + string(f)
	}
	switch {
	case in.Exact:
		return humanize.Comma(in.Size.Count) + " " + what
	case in.Size.Count > 0:
		return "about " + humanize.Comma(in.Size.Count) + " " + what
	}
	return "an unknown number of " + what
}

func (s *Session) explainSort(in engine.Input, sizes inputSizes, row func(name, text string)) (err error) {
	shape := s.Env().Shape
	var start ram.Batch
	if in.Source != nil {
		if start, err = s.peek(&in); err != nil && !errors.Is(err, format.ErrNotPlain) {
			return err
		}
	}
	algo, why := s.Algo.choose(shape.Kind, start)
	if in.Source == nil && s.Algo == Auto {
		why = "or merge if the input turns out to start roughly in order"
	}
	if s.Textbook {
		why += ", with the textbook parameters"
	}
	row("engine", string(algo)+", "+why)
	_, planner := algo.engine()
	plan := planner(shape, in.Size)
	data := float64(in.Size.Bytes)
	blocks := func(temp float64) string {
		return humanize.Comma(int64((2*float64(sizes.total)+temp*data)/float64(shape.Block)) + 1)
	}
	switch {
	case sizes.total < 0 || in.Sample == nil && in.Size.Bytes == 0:
		row("fan-out", "decided as the input arrives")
		row("passes", "1 if the input fits in about "+humanize.IBytes(uint64(min(shape.Memory-2*shape.Block, shape.M)))+", else 2 or more")
		row("expected I/Os", "2 for each block of input and pass")
		row("temp space", "none if it fits, else about the size of the keys, in "+strings.Join(s.TempDirs, ", "))
	case shape.InMemory(in.Size):
		row("fan-out", "none: the input fits in memory")
		row("passes", "1")
		row("expected I/Os", blocks(0))
		row("temp space", "none")
	default:
		row("fan-out", fmt.Sprintf("%d, levels %d", plan.FanOut, plan.Levels))
		row("passes", humanize.FtoaWithDigits(plan.Moves/2, 1))
		row("expected I/Os", blocks(plan.Moves-2)+", less what packing saves")
		row("temp space", "up to about "+humanize.IBytes(uint64(plan.Temp*data))+" in "+strings.Join(s.TempDirs, ", "))
	}
	return nil
}
