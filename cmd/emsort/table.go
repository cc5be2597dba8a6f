package main

import (
	"errors"

	"emsort/internal/codec"
	"emsort/internal/codec/jsonl"
	"emsort/internal/codec/table"
	"emsort/internal/job"
	"emsort/internal/key/sortkey"
)

// tableFlags are --csv, --json and --by.
type tableFlags struct{ csv, json, named bool }

// define adds each --by to the keys, which those of -k join in the order given.
func (t *tableFlags) define(f flags, rules *sortkey.Options) {
	f.Flags().BoolVar(&t.csv, "csv", false, "lines are CSV rows, whose cells may be quoted; the separator is found unless -t gives it")
	f.Flags().BoolVar(&t.json, "json", false, "lines are JSON, whatever the first looks like")
	f.parsed("by", "", "NAME[:OPTS]", "sort a table by the column of this name, or JSON lines by a path such as user.id, with OPTS as for -k; repeatable", func(spec string) error {
		key, err := sortkey.ParseBy(spec, rules.Extensions...)
		rules.Keys, t.named = append(rules.Keys, key), true
		return err
	})
}

func (t *tableFlags) given() bool { return t.csv || t.json || t.named }

// data returns the Data of tables, or JSON lines, that are ordered by rules.
func (t *tableFlags) data(common codec.Options, rules sortkey.Options) (job.Data, error) {
	o := table.Options{Options: common, Rules: rules}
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
