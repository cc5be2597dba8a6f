package table

import (
	"errors"
	"fmt"
	"slices"

	"emsort/internal/codec"
	"emsort/internal/key/sortkey"
)

// Options say how tables are read and ordered.
type Options struct {
	// Of these, Header, SkipBadLines, Stable, Unique and Count apply.
	codec.Options
	// Rules has columns for fields. Without a Separator, that is found.
	Rules sortkey.Options
}

func (o Options) hasNames() bool {
	return slices.ContainsFunc(o.Rules.Keys, func(k sortkey.Key) bool { return k.Spec != "" })
}

// Check returns an error if the options make no sense for a table.
func (o Options) Check() error {
	switch o.Rules.Separator {
	case '"', '\r', '\n', 0:
		return fmt.Errorf("%q cannot separate the cells of a table", rune(o.Rules.Separator))
	}
	if len(o.Comments) > 0 || o.Footer > 0 {
		return errors.New("--comment and --footer do not go with --csv or --by")
	}
	if o.ZeroTerminated {
		return errors.New("the rows of a table end in line breaks, so -z does not go with --csv or --by")
	}
	return o.Rules.Check()
}
