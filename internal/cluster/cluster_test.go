package cluster

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/compress/codecs"
	"emsort/internal/job"
	"emsort/internal/sorttest"
	"emsort/internal/stats"
)

func newSystem() job.System {
	return job.System{FS: blockfile.System{}, Codecs: codecs.All{}, Guard: new(blockfile.Guard), Stats: stats.New("start"), Note: func(string) {}}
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
			err = RunTask(a.Args[1], a.Args[2], Stage(a.Args[3]), index, func(*job.Resources) (job.System, error) { return newSystem(), nil })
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
	keys    []uint64
	text    bool
}

func newFixture(t *testing.T, dist string, n, workers int, text bool) *fixture {
	t.Parallel()
	f := &fixture{t: t, dir: t.TempDir(), text: text}
	f.request = Request{Input: f.path("in"), Output: f.path("out"), Format: codec.Auto, Workers: workers}
	f.setInput(sorttest.Keys(dist, n, 1))
	return f
}

func (f *fixture) path(name string) string { return filepath.Join(f.dir, name) }

func (f *fixture) encode(keys []uint64, end string) (data []byte) {
	if !f.text {
		return budget.Bytes(keys)
	}
	for _, key := range keys {
		data = fmt.Append(data, key, end)
	}
	return data
}

func (f *fixture) setInput(keys []uint64) {
	data := f.encode(keys, "\r\n")
	if f.keys = keys; f.text && len(keys) > 0 {
		data = append([]byte("\ufeffa title\r\n"), data...)
	}
	sorttest.Must(f.t, os.WriteFile(f.request.Input, data, 0o600))
}

// run checks the output of a sort that succeeds, and that it leaves nothing else.
func (f *fixture) run(l *localScheduler) (stats.Report, error) {
	f.t.Helper()
	s := &Sorter{
		Request: f.request, WorkDir: f.path("work"), Scheduler: l, System: newSystem(),
		Resources: job.Resources{Algo: job.Auto, Memory: 128 << 10, TempDirs: []string{f.dir}, Direct: blockfile.DirectAuto, Workers: 1},
	}
	var report stats.Report
	var err error
	synctest.Test(f.t, func(*testing.T) { report, err = s.Run() }) // so that waiting takes no time
	got, readErr := os.ReadFile(f.request.Output)
	if err != nil {
		if readErr == nil {
			f.t.Fatalf("the sort failed (%v), and there is an output", err)
		}
		return report, err
	}
	want := slices.Sorted(slices.Values(f.keys))
	if f.request.Unique {
		want = slices.Compact(want)
	}
	if f.request.Reverse {
		slices.Reverse(want)
	}
	left, _ := os.ReadDir(f.path("work"))
	if readErr != nil || !bytes.Equal(got, f.encode(want, "\n")) || len(left) > 0 || report.Keys != int64(len(f.keys)) {
		f.t.Fatalf("the output is wrong (%v), or there are work files (%v), or the count is (%d)", readErr, left, report.Keys)
	}
	return report, nil
}

func TestOutputIsThatOfALocalSort(t *testing.T) {
	for i, dist := range sorttest.Distributions() {
		for _, text := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s/text=%v", dist, text), func(t *testing.T) {
				f := newFixture(t, dist, 60_000, 2+i%6, text)
				f.request.Reverse, f.request.Unique = i&1 != 0, (i&2 != 0) != text
				report, err := f.run(new(localScheduler))
				sorttest.Must(t, err)
				if most := slices.Max(report.WorkerKeys); float64(most) > 1.25*60_000/float64(f.request.Workers) {
					t.Errorf("the shares are %v", report.WorkerKeys)
				}
			})
		}
	}
	for _, n := range []int{0, 1, 2} {
		for _, workers := range []int{1, 5} {
			t.Run(fmt.Sprint(n, "/", workers), func(t *testing.T) {
				_, err := newFixture(t, "uniform", n, workers, n != 1).run(new(localScheduler))
				sorttest.Must(t, err)
			})
		}
	}
}

func TestASampledInputIsSharedEvenly(t *testing.T) {
	if testing.Short() {
		t.Skip("sorts 20 MB")
	}
	f := newFixture(t, "almost-sorted", 2_500_000, 12, false)
	report, err := f.run(new(localScheduler))
	sorttest.Must(t, err)
	if most := slices.Max(report.WorkerKeys); float64(most) > 1.25*2_500_000/12 {
		t.Errorf("the shares are %v", report.WorkerKeys)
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

func TestARerunDoesOnlyWhatIsLeft(t *testing.T) {
	f := newFixture(t, "zipf", 30_000, 3, false)
	f.interrupt("partition-1")
	f.interrupt("sort-2")
	// The manifest, the script and the output, and at most three files a task.
	if files, _ := os.ReadDir(f.path("work")); len(files) > 3+2*3*3 {
		t.Errorf("there are %d work files", len(files))
	}
	f.expectToRun("sort-2")
}

func TestARerunWritesALostOutputAgain(t *testing.T) {
	f := newFixture(t, "uniform", 30_000, 2, false)
	f.interrupt("sort-1")
	sorttest.Must(t, os.Remove(f.path("work/"+stagedFile)))
	f.expectToRun("sort-0 sort-1")
}

func TestARerunNoticesChanges(t *testing.T) {
	f := newFixture(t, "uniform", 30_000, 2, false)
	f.interrupt("sort-1")
	f.request.Reverse = true
	_, err := f.run(new(localScheduler))
	f.expect(err, "-r has changed")
	f.request.Reverse = false
	f.setInput(sorttest.Keys("uniform", 30_000, 2))
	f.expectToRun("partition-0 partition-1 sort-0 sort-1")
}

func TestDamagedWorkFilesAreDetected(t *testing.T) {
	f := newFixture(t, "uniform", 30_000, 2, false)
	f.interrupt("partition-1")
	data, err := os.ReadFile(f.path("work/partition-0.data"))
	sorttest.Must(t, err)
	data[1000] ^= 1
	sorttest.Must(t, os.WriteFile(f.path("work/partition-0.data"), data, 0o600))
	_, err = f.run(new(localScheduler))
	f.expect(err, "checksum mismatch")
}

func TestABadLineIsNamedFromAnySlice(t *testing.T) {
	f := newFixture(t, "uniform", 0, 4, true)
	lines := bytes.Repeat([]byte("123456\r\n"), 30_000)
	sorttest.Must(t, os.WriteFile(f.request.Input, slices.Concat(lines, []byte("oops\r\n"), lines[:80_000]), 0o600))
	_, err := f.run(new(localScheduler))
	f.expect(err, `in:30001: "oops"`)
}

func TestOthersFilesAreLeftAlone(t *testing.T) {
	f := newFixture(t, "uniform", 100, 2, false)
	sorttest.Must(t, os.Mkdir(f.path("work"), 0o700))
	for name, text := range map[string]string{"sort-1.log": "would be overwritten", manifestFile: "not a manifest"} {
		sorttest.Must(t, os.WriteFile(f.path("work/"+name), []byte("{}"), 0o600))
		_, err := f.run(new(localScheduler))
		f.expect(err, text)
		sorttest.Must(t, os.Remove(f.path("work/"+name)))
	}
	sorttest.Must(t, os.WriteFile(f.path("work/"+manifestFile), []byte(`{"version":2}`), 0o600))
	_, err := f.run(new(localScheduler))
	f.expect(err, "from a later emsort")
}

// testdata/work-v1 is a sort of the keys 0 to 99, stopped after its partition
// tasks. Every later release must be able to finish it.
func TestAWorkDirectoryOfVersion1Resumes(t *testing.T) {
	f := newFixture(t, "uniform", 0, 3, true)
	for key := range uint64(100) {
		f.keys = append(f.keys, key*37%100)
	}
	f.setInput(f.keys)
	dir := workDir(f.path("work"))
	sorttest.Must(t, os.CopyFS(string(dir), os.DirFS("testdata/work-v1")))
	m, err := dir.loadManifest()
	sorttest.Must(t, err)
	m.Request.Input, m.Request.Output, m.Staged = f.request.Input, f.request.Output, dir.file(stagedFile)
	m.Identity, err = identify(f.request.Input)
	sorttest.Must(t, err)
	sorttest.Must(t, save(dir.file(manifestFile), m))
	f.expectToRun("sort-0 sort-1 sort-2")
}
