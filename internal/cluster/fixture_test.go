package cluster

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"

	"emsort/internal/blockfile"
	"emsort/internal/codec"
	"emsort/internal/codec/compress/codecs"
	"emsort/internal/codec/table"
	"emsort/internal/job"
	"emsort/internal/key/sortkey"
	"emsort/internal/stats"
	"emsort/internal/testkit/faultfs"
	"emsort/internal/testkit/sorttest"
)

// testData is a DataFunc for the few flags that these tests use.
func testData(r Request, p Premises, _ job.Resources, _ job.System) (job.Data, error) {
	o := codec.Options{Format: r.Format, OutputFormat: codec.Auto}
	rules, lines := sortkey.Options{Separator: sortkey.NoSeparator, Settings: sortkey.Settings{Seed: p.Seed}}, false
	var limit int64
	isTable := false
	for _, flag := range r.Flags {
		name, value, _ := strings.Cut(flag, "=")
		number, _ := strconv.Atoi(value)
		switch name {
		case "-r":
			o.Reverse, rules.Global.Reverse = true, true
		case "-u":
			o.Unique, rules.Stable = true, true
		case "-s":
			o.Stable, rules.Stable = true, true
		case "--count":
			o.Count, rules.Stable = true, true
		case "--header":
			o.Header, o.ExactHeader = max(number, 1), number > 1
		case "--record-size":
			o.RecordSize = number
		case "--key-size":
			o.KeySize = number
		case "--key-type":
			o.KeyType = codec.KeyType(value)
		case "--output-format":
			o.OutputFormat = codec.Format(value)
		case "--limit":
			o.Limited, limit = true, int64(number)
		case "--comment":
			o.Comments = append(o.Comments, value)
		case "--footer":
			o.Footer = number
		case "--csv":
			isTable = true
		case "--by":
			key, err := sortkey.ParseBy(value)
			if err != nil {
				return job.Data{}, err
			}
			rules.Keys, isTable = append(rules.Keys, key), true
		case "--lines":
			lines = true
		case "-n":
			rules.Global.Numeric, lines = true, true
		case "--key":
			key, err := sortkey.ParseKey(value)
			if err != nil {
				return job.Data{}, err
			}
			rules.Keys, lines = append(rules.Keys, key), true
		default:
			return job.Data{}, errors.New("unknown flag " + flag)
		}
	}
	data := job.Keys(o)
	if isTable {
		data = job.Data{Options: o, IsText: true, NewCodec: func(_ codec.Options, env codec.Env) codec.Codec {
			return table.New(table.Options{Options: o, Rules: rules}, env)
		}}
	} else if lines {
		data = job.Lines(o, rules)
	}
	data.Limit = limit
	return data, nil
}

func newSystem() job.System {
	return job.System{FS: new(faultfs.FS), Codecs: codecs.All{}, Guard: new(blockfile.Guard), Stats: stats.New("start"), Note: func(string) {}}
}

// A localScheduler runs each task as it is submitted, so its queue is always
// empty. Real Slurm is tested in cmd/emsort/slurm_test.go.
type localScheduler struct {
	// before, if set, can make a task fail.
	before func(name string) error
	ran    []string
	failed bool
}

func (l *localScheduler) Submit(a Array) (id, cluster string, err error) {
	if a.After != "" && l.failed {
		return "0", "", nil
	}
	for _, index := range a.Tasks {
		name := fmt.Sprint(a.Args[3], "-", index)
		var err error
		if l.ran = append(l.ran, name); l.before != nil {
			err = l.before(name)
		}
		if err == nil {
			node := Node{Data: testData, Start: func(*job.Resources) (job.System, error) { return newSystem(), nil }}
			err = node.RunTask(a.Args[1], a.Args[2], Stage(a.Args[3]), index)
		}
		if err != nil {
			l.failed = true
			if err := os.WriteFile(fmt.Sprint(a.LogPrefix, index, logSuffix), []byte(err.Error()), 0o600); err != nil {
				return "", "", err
			}
		}
	}
	return fmt.Sprint(len(l.ran)), "", nil
}

func (*localScheduler) Queue(Jobs) ([]Queued, error) { return nil, nil }
func (*localScheduler) Cancel(Jobs, bool) error      { return nil }

type fixture struct {
	t       *testing.T
	dir     string
	request Request
	memory  int64
	// want, if not nil, is what a local sort must give too.
	want  []byte
	notes []string
}

func newFixture(t *testing.T, workers int, flags string) *fixture {
	t.Parallel()
	f := &fixture{t: t, dir: t.TempDir(), memory: 128 << 10}
	f.request = Request{Output: f.path("out"), Format: codec.Auto, Flags: strings.Fields(flags), Workers: workers}
	return f
}

func (f *fixture) path(name string) string { return filepath.Join(f.dir, name) }

// add adds an input, which is compressed if its name says so.
func (f *fixture) add(name string, data []byte) *fixture {
	if strings.HasSuffix(name, ".gz") {
		var packed bytes.Buffer
		w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
		_, err := w.Write(data)
		sorttest.Must(f.t, errors.Join(err, w.Close()))
		data = packed.Bytes()
	}
	sorttest.Must(f.t, os.WriteFile(f.path(name), data, 0o600))
	if !slices.Contains(f.request.Inputs, f.path(name)) {
		f.request.Inputs = append(f.request.Inputs, f.path(name))
	}
	return f
}

func (f *fixture) read(name string) []byte {
	data, err := os.ReadFile(name)
	sorttest.Must(f.t, err)
	if !strings.HasSuffix(name, ".gz") {
		return data
	}
	r, err := gzip.NewReader(bytes.NewReader(data))
	sorttest.Must(f.t, err)
	data, err = io.ReadAll(r)
	sorttest.Must(f.t, err)
	return data
}

var testPremises = Premises{Seed: sortkey.Seed{1, 2}}

func (f *fixture) resources(memory int64) job.Resources {
	return job.Resources{Algo: job.Auto, Memory: memory, TempDirs: []string{f.dir}, Direct: blockfile.DirectAuto, Workers: 1}
}

// sortLocally writes the file "local".
func (f *fixture) sortLocally() (stats.Report, error) {
	local := f.path("local")
	spec := job.Spec{Resources: f.resources(16 << 20), Inputs: f.request.Inputs, Output: &local}
	spec.Data, _ = testData(f.request, testPremises, spec.Resources, job.System{})
	return job.Sort(spec, newSystem())
}

// run checks that a sort that succeeds gives what a local one does, and leaves
// nothing else.
func (f *fixture) run(l *localScheduler) (report stats.Report, err error) {
	f.t.Helper()
	s := &Sorter{
		Survey:  func(job.Resources, job.System) (Premises, error) { return testPremises, nil },
		Request: f.request, Data: testData, WorkDir: f.path("work"), Scheduler: l, System: newSystem(),
		Resources: f.resources(f.memory),
	}
	s.System.Note = func(note string) { f.notes = append(f.notes, note) }
	synctest.Test(f.t, func(*testing.T) { report, err = s.Run() }) // so that waiting takes no time
	if err != nil {
		if _, statErr := os.Stat(f.request.Output); statErr == nil {
			f.t.Fatalf("the sort failed (%v), and there is an output", err)
		}
		return report, err
	}
	local := f.path("local")
	want, err := f.sortLocally()
	sorttest.Must(f.t, err)
	sorttest.Equal(f.t, f.read(f.request.Output), f.read(local))
	if f.want != nil {
		sorttest.Equal(f.t, f.read(local), f.want)
	}
	if left, _ := os.ReadDir(f.path("work")); len(left) > 0 || report.Keys != want.Keys {
		f.t.Fatalf("there are work files (%v), or %d keys for %d", left, report.Keys, want.Keys)
	}
	return report, nil
}

func (f *fixture) sort() stats.Report {
	f.t.Helper()
	report, err := f.run(new(localScheduler))
	sorttest.Must(f.t, err)
	return report
}

// sortEvenly also checks the shares.
func (f *fixture) sortEvenly() {
	f.t.Helper()
	var total int64
	shares := f.sort().WorkerBytes
	for _, bytes := range shares {
		total += bytes
	}
	if total == 0 || slices.Max(shares) > total*5/4/int64(f.request.Workers) {
		f.t.Errorf("the shares are %v", shares)
	}
}

// interrupt runs the sort with one task failing.
func (f *fixture) interrupt(task string) {
	f.t.Helper()
	_, err := f.run(&localScheduler{before: func(name string) error {
		return map[bool]error{true: errors.New("the node fell over")}[name == task]
	}})
	f.expect(err, "failed: the node fell over (log: "+f.path("work/"+task+".log"))
}

func (f *fixture) expect(err error, text string) {
	f.t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		f.t.Fatalf("got %v, want %q", err, text)
	}
}

func (f *fixture) expectToRun(tasks string) {
	f.t.Helper()
	l := new(localScheduler)
	_, err := f.run(l)
	sorttest.Must(f.t, err)
	if got := strings.Join(l.ran, " "); got != tasks {
		f.t.Errorf("it ran %s, want %s", got, tasks)
	}
}
