package main

import (
	"bytes"
	"cmp"

	"emsort/bench/shape"
	"emsort/internal/codec"
	tables "emsort/internal/codec/table"
	"emsort/internal/job"
	"emsort/internal/key/locale"
	"emsort/internal/key/sortkey"
)

// A workload is an input that the tables of other machines sort.
type workload struct {
	name string
	// flags say to emsort what data and resources say to a job.
	flags     string
	data      func() (job.Data, error)
	resources job.Resources
	// write makes the file "in" of about so many bytes, and returns the check of "out".
	write func(l *lab, size int64) (check func() error, err error)
	// speedUp is the target for 16 workers against one.
	speedUp float64
}

const keySpeedUp, lineSpeedUp = 11, 8

var keyWorkload = workload{
	name: "keys", flags: "--format bin", speedUp: keySpeedUp,
	data: func() (job.Data, error) {
		return job.Keys(codec.Options{Format: codec.Bin, OutputFormat: codec.Auto}), nil
	},
	write: func(l *lab, size int64) (func() error, error) {
		return l.newReference().after(l.sortOf("in", rawKeys)), l.keyFile("in", "uniform", size)
	},
}

var intervalWorkload = lineWorkload(shape.Intervals, "-k1,1 -k2,2n", gnuSort+"-k1,1 -k2,2n in",
	linesBy(codec.Options{}, sortkey.Key{}, sortkey.Key{StartField: 1, EndField: 1, Modifiers: sortkey.Modifiers{Numeric: true}}))

// workloads are the two that every table has.
var workloads = []workload{keyWorkload, intervalWorkload}

// rarerWorkloads each have steps of their own, which could be serial.
var rarerWorkloads = []workload{
	lineWorkload(shape.Words, "--lines -u", gnuSort+"-u in", linesBy(codec.Options{Unique: true})),
	lineWorkload(shape.Words, "--lines --count", gnuSort+"in | uniq -c", linesBy(codec.Options{Count: true})),
	lineWorkload(shape.Hashes, "--lines --count", gnuSort+"in | uniq -c", linesBy(codec.Options{Count: true})),
	intervalWorkload.with("--compress-program zstd", job.Resources{CompressTemp: true}),
	intervalWorkload.with("--compress-program zstd --algo merge", job.Resources{CompressTemp: true, Algo: job.Merge}),
	keyWorkload.with("--algo merge", job.Resources{Algo: job.Merge}),
	keyWorkload.with("--algo dist", job.Resources{Algo: job.Dist}),
	lineWorkload(shape.Unquoted, "--by population:n", "{ head -n 1 in; tail -n +2 in | "+gnuSort+"-t, -k4,4n; }", byPopulation),
	lineWorkload(shape.URLs, "--locale "+english, "LC_ALL="+english+" "+gnuSort+"in", linesInEnglish),
}

func (w workload) with(flags string, res job.Resources) workload {
	w.flags, w.resources = w.flags+" "+flags, res
	return w
}

// lineWorkload sorts a shape to what a script prints.
func lineWorkload(s shape.Shape, flags, script string, data func() (job.Data, error)) workload {
	write := func(l *lab, size int64) (func() error, error) {
		const sampled = 10_000
		var sample bytes.Buffer
		if err := s.Write(&sample, sampled); err != nil {
			return nil, err
		}
		want := l.newReference()
		err := l.generateCount(s, int(size*sampled/int64(sample.Len())))
		return want.check, cmp.Or(err, want.learnFrom(script))
	}
	return workload{name: s.Name, flags: flags, data: data, write: write, speedUp: lineSpeedUp}
}

func linesBy(o codec.Options, keys ...sortkey.Key) func() (job.Data, error) {
	o.Format, o.OutputFormat = codec.Auto, codec.Auto
	return func() (job.Data, error) {
		return job.Lines(o, sortkey.Options{Separator: sortkey.NoSeparator, Keys: keys, Stable: o.Unique || o.Count}), nil
	}
}

func linesInEnglish() (_ job.Data, err error) {
	rules := sortkey.Options{Separator: sortkey.NoSeparator}
	if rules.Locale, err = locale.SystemPlaces("").LoadNamed(english); err != nil {
		return job.Data{}, err
	}
	return job.Lines(codec.Options{Format: codec.Auto, OutputFormat: codec.Auto}, rules), nil
}

func byPopulation() (job.Data, error) {
	key, err := sortkey.ParseBy("population:n")
	o := tables.Options{Rules: sortkey.Options{Separator: sortkey.NoSeparator, Keys: []sortkey.Key{key}}}
	return job.Data{IsText: true, NewCodec: func(_ codec.Options, env codec.Env) codec.Codec { return tables.New(o, env) }}, err
}
