package job

import (
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/compress"
	"emsort/internal/engine/reduce"
	"emsort/internal/job/forecast"
	"emsort/internal/job/input"
	"emsort/internal/kernel/ram"
)

// Explain returns the plan for a task. It looks at an input that is a file, and
// touches nothing else.
func Explain(spec Spec, sys System, task Task) (string, error) {
	e := new(explanation)
	_, err := withRun(spec, sys, task == Merging, func(r *Run, inputs *input.Set) error {
		e.run, e.inputs = r, inputs.List
		compression := compress.None
		if spec.Output != nil && r.sys.Codecs != nil {
			compression, _ = compress.ForOutput(*spec.Output) // the run itself says what is wrong with it
		}
		chain, err := e.claim(inputs, task, compression)
		if chain != nil {
			defer func() { _ = chain.Close() }() // nothing depends on it
			err = e.look(chain)
		}
		if err != nil {
			return err
		}
		e.row("input", e.describeInput())
		e.row("memory", e.describeMemory())
		if task == Sorting {
			err = e.explainSort()
		} else {
			e.row("engine", "merge, since the input is sorted already")
			e.row("passes", "1, and one more each time the inputs are too many to have open")
		}
		e.listParts()
		return err
	})
	return e.text.String(), err
}

// An explanation is the text of --explain, as it is put together.
type explanation struct {
	run    *Run
	inputs input.List
	// attempt has no Source if the input cannot be looked at.
	attempt attempt
	format  string
	text    strings.Builder
}

func (e *explanation) row(name, text string) { fmt.Fprintf(&e.text, "%-14s%s\n", name, text) }

// claim takes the memory that the task would, and opens the first input if it is a file.
func (e *explanation) claim(inputs *input.Set, task Task, compression compress.Format) (chain *codec.Chain, err error) {
	r := e.run
	var room compress.Room
	if task == Merging {
		_, width := r.planSlots(inputs, compression)
		_, room = r.planCoders(inputs, width, compression)
	} else {
		room = r.planDecoder(inputs)
	}
	if compression != compress.None {
		r.plan.Encoder()
	}
	e.attempt.kind = r.likelyKind()
	if inputs.List[0].Size < 0 {
		return nil, nil
	}
	return inputs.Chain(r.codec, r.plan.Ring, r.plan.Stage, room)
}

func (e *explanation) look(chain *codec.Chain) error {
	reader, err := chain.Current()
	if err != nil {
		return err
	}
	e.format = ", " + string(reader.Layout().Format)
	e.attempt, err = e.run.firstAttempt(e.inputs, chain)
	return err
}

func (e *explanation) describeInput() string {
	a, what := e.attempt, "records"
	if ram.IsBare(a.kind) {
		what = "keys"
	}
	switch {
	case a.Exact:
		return humanize.Comma(a.Size.Count) + " " + what + e.format
	case a.Size.Count > 0:
		return "about " + humanize.Comma(a.Size.Count) + " " + what + e.format
	}
	return "an unknown number of " + what + e.format
}

func (e *explanation) describeMemory() string {
	p := e.run.plan
	text := fmt.Sprintf("M %s, B %s, %d workers", budget.FormatSize(p.Memory), budget.FormatSize(p.Block), p.Workers)
	if p.Grows() {
		text += "; M is the most, and is taken in steps while memory is free"
	}
	return text
}

// listParts prints how M and the overhead are divided.
func (e *explanation) listParts() {
	e.run.plan.Whole(e.attempt.kind)
	const columns = "%15s%12s  %s"
	e.text.WriteString("\n")
	e.row("part", fmt.Sprintf(columns, "bytes of M", "beyond M", "for"))
	total := budget.Part{Name: "total", Why: "the most that the process has"}
	list := func(p budget.Part) {
		e.row(p.Name, fmt.Sprintf(columns, humanize.Comma(int64(p.OfM)), humanize.Comma(int64(p.Beyond)), p.Why))
	}
	for _, p := range e.run.plan.Parts() {
		list(p)
		total.OfM, total.Beyond = total.OfM+p.OfM, total.Beyond+p.Beyond
	}
	list(total)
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
	if a.shortcut != nil || r.plan.Grows() && a.kind.Width() == 0 {
		r.plan.TakeSpool()
	}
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
