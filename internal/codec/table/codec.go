// Package table is the codec.Codec of --csv and --by: rows as in RFC 4180, in the
// dialects that spreadsheets and people save.
//
// A row travels as a line of package record, with a NUL for its line end. So a
// line break in quotes needs no escape, and a row is only copied. Rows are found
// and checked on all workers; a key is cut from its row whenever it is needed.
//
// A table is read as it was meant, or there is a message that names the cause:
// every row has its keys' columns, every cell under n is a number or missing, and
// quotes are closed.
//
// The files read in this order, and each uses mostly those after it: codec; file,
// open, later and titles; reader, writer and advice; table; convert, checker, repeats,
// footer and messages; carry, columns, separator and layout; head, names and options.
//
// It takes two buffers of M/16, for the start of the first input and for a row
// that spans chunks. An ordering other than by bytes or numbers takes two more,
// to unquote long cells in. Only what is used of them is touched.
package table

import (
	"errors"
	"io"
	"sync"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/stream"
	"emsort/internal/codec/textio"
	"emsort/internal/kernel/ram"
)

// New returns the Codec for options that have passed Check.
func New(o Options, env codec.Env) codec.Codec {
	if o.hasNames() && o.Header == 0 {
		o.Header, o.ExactHeader = 1, false
	}
	longest := codec.LongestLine(env.Memory)
	room := budget.AlignUp(max(longest, headBytes))
	t := &table{options: o, env: env, head: env.TakeText("header", "the rows that stay on top", room)}
	t.carry.room = env.TakeText("row", "one that spans two reads", room)
	t.comments, t.footers = textio.NewComments(o.Comments, lineEnds, env), textio.NewFooters(o.Footer, env)
	t.encoding = textio.NewEncodingWatch(o.Options, env)
	t.Quotes, t.comments.KeepEnds = o.Quotes, true
	t.checker = checker{Dialect: &t.Dialect, longest: longest, comments: o.Comments, skipBad: o.SkipBadLines, trustQuotes: o.QuotesGiven}
	t.divider = textio.Divider[progress]{Team: env.Team, Least: shareBytes, After: t.checker.guessRowStart}
	t.takeRoom = sync.OnceValue(func() []byte {
		return env.TakeText("cells", "two long ones, without their quotes", 2*longest)
	})
	t.compile()
	return t
}

// Open implements codec.Codec.
func (t *table) Open(in *stream.Stream, stage budget.Region) (codec.Reader, error) {
	in, err := in.Text(stage, true)
	in = t.encoding.Over(in)
	r := &reader{table: t, Position: textio.NewPosition(in, lineEnds, t.env.Disk)}
	switch {
	case err != nil:
	case in.IsPart() && t.settled:
		r.holdFooter()
	case in.IsPart():
		err = errors.New(in.Name() + ": a part of a table cannot be read before its start")
	default:
		err = r.goToRows()
	}
	return r, err
}

func (t *table) Kind() ram.Kind                { return t.kind }
func (t *table) Preamble(int64) []byte         { return t.preamble }
func (t *table) Output() (codec.Layout, error) { return codec.Layout{Format: codec.Text}, nil }

func (t *table) NewWriter(w io.Writer, stage budget.Region) codec.Writer {
	return &writer{t, textio.Printer{Team: t.env.Team, Out: w, Stage: stage}}
}

func (t *table) Finish() {
	t.env.NoteDropped(t.repeated, t.firstRepeated, "a row that repeats the header", "rows that repeat the header or its titles")
	t.env.NoteDropped(t.dropped, t.firstDropped, "1 bad row", "bad rows")
}
