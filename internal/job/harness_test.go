package job

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"emsort/internal/blockfile"
	"emsort/internal/codec/compress/codecs"
	"emsort/internal/job/plan"
	"emsort/internal/stats"
	"emsort/internal/testkit/sorttest"
)

var engines = []Algo{Split, Merge, Dist, PQ}

const oldOutput = "the old output"

// A bench is a directory with an input, an old output and a temp directory.
type bench struct {
	t    *testing.T
	dir  string
	spec Spec
	sys  System
	want []byte
}

func newBench(t *testing.T, w workload, algo Algo, memory int64) *bench {
	b := &bench{t: t, dir: t.TempDir(), want: w.want}
	out := b.path("out")
	b.spec = Spec{
		Resources: Resources{Algo: algo, Memory: memory, Block: plan.MinBlock, TempDirs: []string{b.path("tmp")}, Direct: blockfile.DirectOff, Workers: 2},
		Data:      w.data, Inputs: []string{b.path("in")}, Output: &out,
	}
	b.sys = System{FS: unsynced{}, Codecs: codecs.All{}, Note: func(string) {}}
	sorttest.Must(t, os.Mkdir(b.path("tmp"), 0o700))
	b.write("in", w.input)
	return b
}

func (b *bench) path(name string) string { return filepath.Join(b.dir, name) }

func (b *bench) write(name string, data []byte) {
	sorttest.Must(b.t, os.WriteFile(b.path(name), data, 0o600))
}

// pipe makes the standard input a pipe that holds data.
func (b *bench) pipe(data []byte) {
	r, w, err := os.Pipe()
	sorttest.Must(b.t, err)
	b.t.Cleanup(func() { _ = r.Close() })
	go func() {
		_, _ = w.Write(data)
		_ = w.Close()
	}()
	b.sys.Stdin, b.spec.Inputs = r, []string{Stdio}
}

// try runs work over the old output. Whatever happens, the output must be right
// or as it was, and nothing else may be left.
func (b *bench) try(work func(Spec, System) (stats.Report, error)) (report stats.Report, err error) {
	b.t.Helper()
	b.write("out", []byte(oldOutput))
	before := b.listing()
	b.sys.Stats, b.sys.Guard = stats.New("start"), new(blockfile.Guard)
	hang := time.AfterFunc(2*time.Minute, func() { panic("the run hangs") })
	report, err = work(b.spec, b.sys)
	hang.Stop()

	got, readErr := os.ReadFile(b.path("out"))
	sorttest.Must(b.t, readErr)
	if err == nil && !bytes.Equal(got, b.want) {
		b.t.Fatalf("the run succeeded with a wrong output: %d bytes, want %d", len(got), len(b.want))
	}
	if err != nil && string(got) != oldOutput {
		b.t.Fatalf("the run failed (%v) and changed the output", err)
	}
	if after := b.listing(); !slices.Equal(before, after) {
		b.t.Fatalf("the files were %q, and are %q (%v)", before, after, err)
	}
	return report, err
}

func (b *bench) sort() stats.Report {
	b.t.Helper()
	report, err := b.try(Sort)
	sorttest.Must(b.t, err)
	return report
}

func (b *bench) listing() (names []string) {
	sorttest.Must(b.t, filepath.WalkDir(b.dir, func(path string, _ os.DirEntry, err error) error {
		names = append(names, path)
		return err
	}))
	return names
}

// eachEngine crosses the engines with both kinds of element. With M = 32 KiB,
// each workload is several times the memory.
func eachEngine(t *testing.T, test func(t *testing.T, b *bench)) {
	for _, algo := range engines {
		for _, w := range []workload{keyWorkload("uniform", 12_000), lineWorkload(2200, 2000)} {
			t.Run(string(algo)+"/"+w.name, func(t *testing.T) {
				t.Parallel()
				test(t, newBench(t, w, algo, 32<<10))
			})
		}
	}
}

// unsynced is the system's files, without the wait for a sync: no test cuts the power.
type unsynced struct{ blockfile.System }

type unsyncedFile struct{ blockfile.File }

func (unsyncedFile) Sync() error { return nil }

func (u unsynced) OpenUnnamed(dir string, perm os.FileMode) (blockfile.File, error) {
	f, err := u.System.OpenUnnamed(dir, perm)
	if err != nil {
		return nil, err
	}
	return unsyncedFile{f}, nil
}

// thoroughly returns the second of two sizes in the long test run.
func thoroughly[T any](quick, long T) T {
	if sorttest.Thorough() {
		return long
	}
	return quick
}
