package main

import (
	"emsort/internal/codec"
	"emsort/internal/codec/table"
	"emsort/internal/job"
	"emsort/internal/key/sortkey"
)

// tableFlags are --csv and --by.
type tableFlags struct{ csv, named bool }

// define adds each --by to the keys, which those of -k join in the order given.
func (t *tableFlags) define(f flags, rules *sortkey.Options) {
	f.Flags().BoolVar(&t.csv, "csv", false, "lines are CSV rows, whose cells may be quoted; the separator is found unless -t gives it")
	f.parsed("by", "", "NAME[:OPTS]", "sort a CSV table by the column of this name, with OPTS as for -k; repeatable", func(spec string) error {
		key, err := sortkey.ParseBy(spec, rules.Extensions...)
		rules.Keys, t.named = append(rules.Keys, key), true
		return err
	})
}

func (t *tableFlags) given() bool { return t.csv || t.named }

// data returns the Data of tables that are ordered by rules.
func (t *tableFlags) data(common codec.Options, rules sortkey.Options) (job.Data, error) {
	o := table.Options{Options: common, Rules: rules}
	newCodec := func(_ codec.Options, env codec.Env) codec.Codec { return table.New(o, env) }
	return job.Data{Options: common, IsText: true, NewCodec: newCodec}, o.Check()
}
