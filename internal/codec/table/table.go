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
// It takes two buffers of M/16, for the start of the first input and for a row
// that spans chunks. An ordering other than by bytes or numbers takes two more,
// to unquote long cells in. Only what is used of them is touched.
package table

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/codec/stream"
	"emsort/internal/kernel/ram"
	"emsort/internal/kernel/record"
	"emsort/internal/key/sortkey"
)

// Options say how tables are read and ordered.
type Options struct {
	// Of these, Header, SkipBadLines, Stable, Unique and Count apply.
	codec.Options
	Keys []Key
	// Global holds the orderings that were given as flags.
	Global sortkey.Modifiers
	// Separator is that of -t, or sortkey.NoSeparator to have it found.
	Separator int
	Seed      sortkey.Seed
}

// A Key is one -k, or one --by.
type Key struct {
	sortkey.Key
	// Name is that of the column, which then stands for the Key's fields.
	Name string
	// Spec is the whole argument of --by, and empty for -k.
	Spec string
}

// ParseBy reads NAME[:MODIFIERS]. What follows the last colon is a part of the
// name unless it is all modifiers.
func ParseBy(spec string) (Key, error) {
	key := Key{Name: spec, Spec: spec}
	if spec == "" {
		return key, errors.New("the column's name is missing")
	}
	colon := strings.LastIndexByte(spec, ':')
	if colon < 0 {
		return key, nil
	}
	var m sortkey.Modifiers
	for _, letter := range []byte(spec[colon+1:]) {
		if known := m.Set(letter); !known {
			return key, nil
		}
	}
	key.Name, key.Modifiers = spec[:colon], m
	return key, nil
}

// effectiveKeys applies GNU's rules on the orderings that were given as flags.
func (o Options) effectiveKeys() []Key {
	gnu := sortkey.Options{Global: o.Global}
	for _, k := range o.Keys {
		gnu.Keys = append(gnu.Keys, k.Key)
	}
	effective := gnu.EffectiveKeys()
	keys := make([]Key, len(effective))
	copy(keys, o.Keys)
	for i := range keys {
		keys[i].Key = effective[i]
	}
	return keys
}

func (o Options) hasNames() bool {
	for _, k := range o.Keys {
		if k.Spec != "" {
			return true
		}
	}
	return false
}

// Check returns an error if the options make no sense for a table.
func (o Options) Check() error {
	switch o.Separator {
	case '"', '\r', '\n', 0:
		return fmt.Errorf("%q cannot separate the cells of a table", rune(o.Separator))
	}
	if o.ZeroTerminated {
		return errors.New("the rows of a table end in line breaks, so -z does not go with --csv or --by")
	}
	for _, k := range o.effectiveKeys() {
		if err := k.Check(); err != nil {
			return err
		}
	}
	return nil
}

// A table is the Codec.
type table struct {
	options Options
	env     codec.Env
	kind    ram.Kind

	// The first input that is not empty settles these.
	settled bool
	layout
	keys    []*columnKey
	checker checker
	// rowBytes is the mean size of the first rows.
	rowBytes float64

	// head holds the start of that input, and so the preamble.
	head  []byte
	carry carry

	dropped      int64
	firstDropped string
}

// New returns the Codec for options that have passed Check.
func New(o Options, env codec.Env) codec.Codec {
	if o.hasNames() {
		o.Header = max(o.Header, 1)
	}
	longest := codec.LongestLine(env.Memory)
	t := &table{options: o, env: env, head: env.Take(max(longest, headBytes)), carry: carry{room: env.Take(max(longest, headBytes))}}
	t.checker = checker{dialect: &t.dialect, longest: longest, skipBad: o.SkipBadLines}
	t.kind = record.Lines(env.Team, t.newOrder(), terminator, longest)
	return t
}

// Open implements codec.Codec.
func (t *table) Open(in *stream.Stream, stage budget.Region) (codec.Reader, error) {
	in, err := in.Text(stage, true)
	r := &reader{table: t, in: in, start: in.Offset()}
	switch {
	case err != nil:
	case in.IsPart():
		err = errNoParts
	case t.settled:
		err = r.skipRepeatedHeader()
	default:
		err = r.settle()
	}
	if err != nil {
		_ = in.Close() // the first failure says more
		return nil, err
	}
	return r, nil
}

var errNoParts = errors.New("a table cannot be read in parts, since only its start tells which line breaks are in quotes")

func (t *table) Kind() ram.Kind                 { return t.kind }
func (t *table) Canonical() func(uint64) uint64 { return nil }
func (t *table) Preamble(int64) []byte          { return t.preamble }
func (t *table) EncodedBytes(b ram.Batch) int64 { return int64(len(b)) }

func (t *table) Output() (codec.Layout, error) { return codec.Layout{Format: codec.Text}, nil }

func (t *table) NewWriter(w io.Writer, stage budget.Region) codec.Writer {
	return newWriter(t, w, stage)
}

func (t *table) Finish() {
	switch {
	case t.dropped == 1:
		t.env.Note("dropped 1 bad row, at " + t.firstDropped)
	case t.dropped > 1:
		t.env.Note(fmt.Sprintf("dropped %d bad rows, the first at %s", t.dropped, t.firstDropped))
	}
}
