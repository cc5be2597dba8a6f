package table

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"emsort/internal/blockfile"
	"emsort/internal/codec"
	"emsort/internal/job"
	"emsort/internal/key/sortkey"
	"emsort/internal/stats"
)

// A trial is one job on tables.
type trial struct {
	Options
	algo   job.Algo
	memory int64
	run    func(job.Spec, job.System) (stats.Report, error)
}

// newTrial takes keys as for -k if they start with "-k", and else as for --by.
func newTrial(t testing.TB, header int, specs ...string) trial {
	t.Helper()
	o := Options{Rules: sortkey.Options{Separator: sortkey.NoSeparator}}
	o.Header = header
	for _, spec := range specs {
		key, err := sortkey.ParseBy(spec)
		if position, ok := strings.CutPrefix(spec, "-k"); ok {
			key, err = sortkey.ParseKey(position)
		}
		if err != nil {
			t.Fatal(err)
		}
		o.Rules.Keys = append(o.Rules.Keys, key)
	}
	return trial{Options: o, algo: job.Auto, memory: 2 << 20, run: job.Sort}
}

type outcome struct {
	text string
	// said is the notes and the error, with the inputs named a, b and so on.
	said   string
	err    error
	report stats.Report
}

func (tr trial) on(t testing.TB, inputs ...string) (o outcome) {
	t.Helper()
	dir := t.TempDir()
	output := filepath.Join(dir, "out")
	spec := job.Spec{
		Resources: job.Resources{Algo: tr.algo, Memory: tr.memory, TempDirs: []string{dir}, Direct: blockfile.DirectOff, Workers: 3},
		Output:    &output,
		Data: job.Data{Options: tr.Options.Options, IsText: true, NewCodec: func(_ codec.Options, env codec.Env) codec.Codec {
			return New(tr.Options, env)
		}},
	}
	for i, text := range inputs {
		spec.Inputs = append(spec.Inputs, filepath.Join(dir, string(rune('a'+i))))
		if err := os.WriteFile(spec.Inputs[i], []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	sys := job.System{FS: blockfile.System{}, Guard: &blockfile.Guard{}, Stats: stats.New("test"), Note: func(note string) { o.said += note + "\n" }}
	checkErr := tr.Check()
	if checkErr == nil {
		o.report, o.err = tr.run(spec, sys)
	}
	if o.err = cmp.Or(checkErr, o.err); o.err != nil {
		o.said += o.err.Error()
	}
	o.said = strings.ReplaceAll(o.said, dir+"/", "")
	written, _ := os.ReadFile(output) // there is none after an error
	o.text = string(written)
	return o
}
