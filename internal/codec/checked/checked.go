// Package checked wraps the codec of lines for keys to which some lines are bad,
// such as a time or a JSON path. A digit cannot fail, so every line is held to the
// Rules as it is read. A bad one is an error that names it, or is dropped.
//
// That costs one more derivation of each such key, on all workers. It takes no
// memory, but for lines that a merge has no room for yet.
package checked

import (
	"io"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/stream"
	"emsort/internal/codec/textio"
)

// Options say which lines are kept.
type Options struct {
	Rules []Rule
	// SkipBad drops the lines that break a rule, with a note.
	SkipBad bool
	// DropBlank drops those that break one and hold only white space, without a note.
	DropBlank bool
}

type checkedCodec struct {
	codec.Codec
	options Options
	env     codec.Env
	// learners has one for each Rule.
	learners []codec.Learner

	settled, concluded bool
	dropped            int64
	// firstDropped says where the first bad line was. Workers drop the others.
	firstDropped string
	// waiting is the bytes that all readers have pending.
	waiting int
}

// New returns lines itself if there are no Rules. Its readers must be textio.Lenders.
func New(lines codec.Codec, o Options, env codec.Env) codec.Codec {
	if len(o.Rules) == 0 {
		return lines
	}
	c := &checkedCodec{Codec: lines, options: o, env: env}
	for _, rule := range o.Rules {
		c.learners = append(c.learners, env.Watched(rule))
	}
	return c
}

func (c *checkedCodec) Open(in *stream.Stream, stage budget.Region) (codec.Reader, error) {
	lines, err := c.Codec.Open(in, stage)
	if err != nil {
		return nil, err
	}
	r := &reader{Reader: lines, codec: c, cursor: lines.(textio.Lender).Cursor()}
	r.divider = textio.Divider[tally]{Team: c.env.Team, Least: shareBytes, After: r.cursor.After}
	return r, c.settle(r.cursor)
}

// firstLines is the most that a Rule is settled by.
const firstLines = 4096

// settle shows the rules the first lines of the first input that has any.
func (c *checkedCodec) settle(cursor *textio.Cursor) error {
	if c.settled {
		return nil
	}
	text, err := cursor.Text()
	if err == io.EOF {
		return nil
	} else if err != nil {
		return err
	}
	var first [][]byte
	for len(text) > 0 && len(first) < firstLines {
		line, size := cursor.Cut(text)
		first, text = append(first, line), text[size:]
	}
	for _, rule := range c.options.Rules {
		rule.Settle(first)
	}
	c.settled = true
	cursor.Detach()
	return nil
}

func (c *checkedCodec) Conclude() error {
	if c.concluded {
		return nil
	}
	for _, l := range c.learners {
		if err := l.Finish(c.env.Note); err != nil {
			return err
		}
	}
	c.concluded = true
	return nil
}

func (c *checkedCodec) Finish() {
	c.Codec.Finish()
	c.env.NoteDropped(c.dropped, c.firstDropped, "1 bad line", "bad lines")
}
