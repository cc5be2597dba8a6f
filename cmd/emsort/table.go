package main

import (
	"errors"
	"slices"
	"strings"

	"emsort/internal/codec"
	"emsort/internal/codec/jsonl"
	"emsort/internal/codec/table"
	"emsort/internal/job"
	"emsort/internal/key"
	"emsort/internal/key/delimited"
	"emsort/internal/key/number"
	"emsort/internal/key/sortkey"
)

// tableFlags are --csv, --json and --by, and those that say how cells are written.
type tableFlags struct {
	csv, json, named bool
	// quotes and decimal are empty unless they are given.
	quotes, decimal string
	missing         []string
}

// quoteStyles are the values of --quotes, in the order of delimited.Quotes.
var quoteStyles = []string{"double", "backslash", "none"}

// define adds each --by to the keys, which those of -k join in the order given.
func (t *tableFlags) define(f flags, rules *sortkey.Options) {
	f.Flags().BoolVar(&t.csv, "csv", false, "lines are CSV rows, whose cells may be quoted; the separator is found unless -t gives it")
	f.Flags().BoolVar(&t.json, "json", false, "lines are JSON, whatever the first looks like")
	f.parsed("by", "", "NAME[:OPTS]", "sort a table by the column of this name, or JSON lines by a path such as user.id, with OPTS as for -k; repeatable", func(spec string) error {
		k, err := sortkey.ParseBy(spec, rules.Extensions...)
		rules.Keys, t.named = append(rules.Keys, k), true
		return err
	})
	choice(f, &t.quotes, "quotes", quoteStyles, "how the cells of a table are quoted, by default double")
	f.word("decimal", "", "MARK", "the decimal mark, . or , for a column such as 1,234 that cannot settle it", func(mark string) error {
		if t.decimal = mark; mark != "." && mark != "," {
			return errors.New("use . or ,")
		}
		return nil
	}, ".", ",")
	f.word("missing", "", "TEXT", "one more spelling of a missing number or time, which goes last; repeatable", func(text string) error {
		t.missing = append(t.missing, strings.TrimSpace(text))
		return nil
	})
}

// cells checks the flags for cells against the keys, and returns what they say of values.
func (t *tableFlags) cells(rules sortkey.Options, skipBad bool) (o number.ColumnOptions, err error) {
	o.Missing = key.Missing{Also: t.missing, Strict: skipBad}
	if t.decimal != "" {
		o.Decimal = t.decimal[0]
	}
	hasTimes := slices.ContainsFunc(rules.Keys, func(k sortkey.Key) bool { return k.Extended == byTime })
	switch {
	case t.quotes != "" && (t.json || !t.given()):
		err = errors.New("--quotes is for tables, which need --csv or --by")
	case t.decimal != "" && !t.given():
		err = errors.New("--decimal is for tables, which need --csv or --by")
	case len(t.missing) > 0 && !t.given() && !hasTimes:
		err = errors.New("--missing is for tables, which need --csv or --by, and for keys such as -k1,1t")
	}
	return o, err
}

func (t *tableFlags) given() bool { return t.csv || t.json || t.named }

// data returns the Data of tables, or JSON lines, that are ordered by rules.
func (t *tableFlags) data(common codec.Options, rules sortkey.Options) (job.Data, error) {
	o := table.Options{Options: common, Rules: rules, QuotesGiven: t.quotes != ""}
	o.Quotes = delimited.Quotes(max(slices.Index(quoteStyles, t.quotes), 0))
	asJSON := jsonl.Options{Options: common, Rules: rules}
	data := job.Data{Options: common, IsText: true}
	data.NewCodec = func(_ codec.Options, env codec.Env) codec.Codec {
		newTable := func(env codec.Env) codec.Codec { return table.New(o, env) }
		switch {
		case t.json:
			return jsonl.New(asJSON, env)
		case t.csv:
			return newTable(env)
		}
		return jsonl.OrElse(asJSON, env, newTable)
	}
	switch {
	case t.json && t.csv:
		return data, errors.New("--csv and --json exclude each other")
	case t.json:
		return data, asJSON.Check()
	}
	return data, o.Check()
}
