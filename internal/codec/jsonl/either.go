package jsonl

import (
	"bytes"
	"fmt"
	"slices"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/stream"
)

// An either is the codec that the first input which is not blank calls for.
type either struct {
	codec.Codec
	options Options
	// lines is nil if the options do not suit JSON lines.
	lines   codec.Codec
	decided bool
	// doubt is for an error of the other codec, if the input may be JSON after all.
	doubt string
}

// OrElse returns the codec of JSON lines if the inputs start as those, and else that
// which newOther makes. The two share their memory. It is a codec.Chooser.
func OrElse(o Options, env codec.Env, newOther func(codec.Env) codec.Codec) codec.Codec {
	var taken []budget.Region
	first, second := env, env
	first.Take = func(c budget.Claim) budget.Region {
		taken = append(taken, env.Take(c))
		return taken[len(taken)-1]
	}
	second.Take = func(c budget.Claim) budget.Region {
		i := slices.IndexFunc(taken, func(r budget.Region) bool { return len(r) >= c.Least })
		if i < 0 {
			return env.Take(c)
		}
		region := taken[i]
		taken = slices.Delete(taken, i, i+1)
		return region
	}
	e := &either{Codec: newOther(first), options: o}
	if o.Check() == nil {
		e.lines = New(o, second)
	}
	return e
}

func (e *either) HasChosen() bool { return e.decided }

func (e *either) Open(in *stream.Stream, stage budget.Region) (codec.Reader, error) {
	if !e.decided && !in.IsPart() {
		var err error
		if in, err = in.Text(stage, true); err == nil {
			err = e.choose(in)
		}
		if err != nil {
			return nil, err
		}
	}
	r, err := e.Codec.Open(in, stage)
	if err != nil && e.doubt != "" {
		err = fmt.Errorf("%w; it is taken for a table, since %s", err, e.doubt)
	}
	return r, err
}

func (e *either) choose(in *stream.Stream) error {
	head, err := in.Head()
	if err != nil {
		return err
	}
	if len(head) <= stream.HeadBytes && len(bytes.Trim(head, space)) == 0 {
		blank := bytes.Clone(head)
		in.Skip(len(blank))
		head, err = in.Head()
		if in.Unread(blank); len(head) == 0 {
			return err
		}
	}
	e.decided = true
	if s := startOf(head, e.options.Options); !s.isJSON() {
		e.doubt = doubtOfTable(head, s)
		return nil
	}
	if e.lines == nil {
		return fmt.Errorf("%s: %w, or use --csv if this is a table", in.Name(), e.options.Check())
	}
	e.Codec = e.lines
	return nil
}

// doubtOfTable says why JSON would not have been seen at the start of head, or returns "".
func doubtOfTable(head []byte, s start) string {
	if len(s.text) == 0 {
		return "the first input starts with nothing but comments; if it is JSON, give --json"
	}
	lines := bytes.Split(head[:min(len(head), stream.HeadBytes)], []byte("\n"))
	titles := slices.IndexFunc(lines, func(line []byte) bool { return startOf(line, codec.Options{}).isJSON() })
	if titles <= 0 {
		return ""
	}
	return fmt.Sprintf("JSON starts only in line %d; --json --header=%d keeps what is above on top", titles+1, titles)
}
