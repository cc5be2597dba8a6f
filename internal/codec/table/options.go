package table

import (
	"errors"
	"fmt"
	"slices"

	"emsort/internal/codec"
	"emsort/internal/key/delimited"
	"emsort/internal/key/sortkey"
)

// Options say how tables are read and ordered.
type Options struct {
	// Of these, SkipBadLines, Stable, Unique, Count and those for what is not data apply.
	codec.Options
	// Rules has columns for fields. Without a Separator, that is found.
	Rules sortkey.Options
	// Unless QuotesGiven is set, Quotes that may be ordinary characters are an error.
	Quotes      delimited.Quotes
	QuotesGiven bool
}

func (o Options) dialect(separator byte) delimited.Dialect {
	return delimited.Dialect{Separator: separator, Quotes: o.Quotes}
}

// separators returns those that the table may have.
func (o Options) separators() []byte {
	if o.Rules.Separator != sortkey.NoSeparator {
		return []byte{byte(o.Rules.Separator)}
	}
	return []byte(separators)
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
	if o.Rules.Separator == '\\' && o.Quotes == delimited.Backslash {
		return errors.New("under --quotes backslash, a backslash cannot separate the cells")
	}
	if o.ZeroTerminated {
		return errors.New("the rows of a table end in line breaks, so -z does not go with --csv or --by")
	}
	return o.Rules.Check()
}
