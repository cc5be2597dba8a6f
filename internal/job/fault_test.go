package job

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/stats"
	"emsort/internal/testkit/faultfs"
	"emsort/internal/testkit/sorttest"
)

func inTemp(o *faultfs.Op) bool { return filepath.Base(o.Path) == "tmp" }

// tryWith is try with a hook before every file operation.
func (b *bench) tryWith(work func(Spec, System) (stats.Report, error), hook func(*faultfs.Op) error) (stats.Report, error) {
	b.t.Helper()
	fs := &faultfs.FS{Hook: func(o *faultfs.Op) error {
		if o.Direct && (len(o.Data)|int(o.Offset))%budget.Align != 0 || len(o.Data) > int(b.spec.Block) {
			b.t.Errorf("a direct %s of %d bytes at %d", o.Name, len(o.Data), o.Offset)
		}
		return hook(o)
	}}
	b.sys.FS = fs
	if b.spec.Direct == blockfile.DirectOff {
		b.spec.Direct = blockfile.DirectAuto // faultfs only pretends
	}
	report, err := b.try(work)
	if fs.OpenFiles() != 0 {
		b.t.Fatalf("%d files were left open (%v)", fs.OpenFiles(), err)
	}
	return report, err
}

// quickStride is a prime, so that it falls on every kind of operation in turn.
const quickStride = 23

// sweep runs work with fault applied to operation 0, 1, 2, … of those that match,
// until a run has no such operation. It returns how many runs failed. The quick
// test run takes the first operations, and then strides.
func (b *bench) sweep(work func(Spec, System) (stats.Report, error), match func(*faultfs.Op) bool, fault func(*faultfs.Op) error, check func(error)) (failures int) {
	b.t.Helper()
	return b.sweepWithStride(thoroughly(quickStride, 1), work, match, fault, check)
}

func (b *bench) sweepWithStride(stride int, work func(Spec, System) (stats.Report, error), match func(*faultfs.Op) bool, fault func(*faultfs.Op) error, check func(error)) (failures int) {
	b.t.Helper()
	for k := 0; ; k += min(k+1, stride) {
		seen := 0
		_, err := b.tryWith(work, func(o *faultfs.Op) error {
			if match(o) {
				if seen++; seen == k+1 {
					return fault(o)
				}
			}
			return nil
		})
		if seen <= k {
			sorttest.Must(b.t, err)
			return failures
		}
		if err != nil {
			check(err)
			failures++
		}
	}
}

func (b *bench) sweepFailures(work func(Spec, System) (stats.Report, error)) {
	b.t.Helper()
	fail := func(*faultfs.Op) error { return syscall.EIO }
	check := func(err error) {
		if !errors.Is(err, syscall.EIO) || !strings.Contains(err.Error(), b.dir) || strings.Contains(err.Error(), "\n") {
			b.t.Fatalf("the error does not give the file and the cause on one line: %v", err)
		}
	}
	failures := b.sweep(work, func(*faultfs.Op) bool { return true }, fail, check)
	// Opening and committing have few operations, each of its own kind.
	b.sweepWithStride(1, work, func(o *faultfs.Op) bool { return o.Name != "read" && o.Name != "write" && o.Name != "allocate" }, fail, check)
	if failures == 0 {
		b.t.Fatal("no fault made a run fail")
	}
}

func TestAnyOperationMayFail(t *testing.T) {
	eachEngine(t, func(_ *testing.T, b *bench) { b.sweepFailures(Sort) })
}

func TestAnyOperationOfAMergeMayFail(t *testing.T) {
	w := keyWorkload("uniform", 6000)
	b := newBench(t, w, Auto, 32<<10)
	b.spec.Inputs = nil
	for i, part := range slices.Collect(slices.Chunk(w.want, len(w.want)/20)) {
		name := string(rune('z' - i))
		b.write(name, part)
		b.spec.Inputs = slices.Insert(b.spec.Inputs, i/2, b.path(name))
	}
	b.sweepFailures(MergeSorted)
}

func TestAnyOperationMayFailWithoutUnnamedFiles(t *testing.T) {
	b := newBench(t, keyWorkload("uniform", 9000), Split, 32<<10)
	b.sweepFailures(func(spec Spec, sys System) (stats.Report, error) {
		sys.FS = namedOnly{sys.FS}
		return Sort(spec, sys)
	})
}

type namedOnly struct{ blockfile.FS }

func (namedOnly) OpenUnnamed(string, os.FileMode) (blockfile.File, error) {
	return nil, syscall.EOPNOTSUPP
}

func TestAnyTransferMayBeShort(t *testing.T) {
	eachEngine(t, func(t *testing.T, b *bench) {
		b.sweep(Sort, func(o *faultfs.Op) bool { return len(o.Data) > 1 }, func(o *faultfs.Op) error {
			o.Data = o.Data[:len(o.Data)*3/7+1]
			return nil
		}, func(err error) { t.Fatalf("a short transfer must be taken up again, but: %v", err) })
	})
}

func TestCorruptTempSpaceIsDetected(t *testing.T) {
	for name, corrupt := range map[string]func(o *faultfs.Op, earlier []byte){
		"a flipped bit":        func(o *faultfs.Op, _ []byte) { o.Data[24+int(o.Offset/budget.Align)%8] ^= 0x10 },
		"a flipped header bit": func(o *faultfs.Op, _ []byte) { o.Data[int(o.Offset/budget.Align)%24] ^= 0x40 },
		"a misplaced block":    func(o *faultfs.Op, earlier []byte) { copy(o.Data, earlier) },
		"a lost write":         func(o *faultfs.Op, _ []byte) { o.Offset += 1 << 30 },
	} {
		t.Run(name, func(t *testing.T) {
			eachEngine(t, func(t *testing.T, b *bench) {
				previous, current := make([]byte, budget.Align), make([]byte, budget.Align)
				detected := b.sweep(Sort, func(o *faultfs.Op) bool {
					if o.Name != "write" || !inTemp(o) {
						return false
					}
					previous, current = current, bytes.Clone(o.Data)
					return true
				}, func(o *faultfs.Op) error {
					o.Data = bytes.Clone(o.Data)
					corrupt(o, previous)
					return nil
				}, func(err error) {
					if !strings.Contains(err.Error(), "checksum mismatch") && !strings.Contains(err.Error(), "shrank") {
						t.Fatalf("the error does not name the cause: %v", err)
					}
				})
				if detected == 0 {
					t.Fatal("no corruption was detected")
				}
			})
		})
	}
}

func TestFallbacks(t *testing.T) {
	refuse := func(name string, cause error) func(*faultfs.Op) error {
		return func(o *faultfs.Op) error {
			if o.Name == name || name == "transfer" && o.Direct {
				return cause
			}
			return nil
		}
	}
	for name, hook := range map[string]func(*faultfs.Op) error{
		"direct": refuse("direct", syscall.EINVAL), "transfer": refuse("transfer", syscall.EINVAL),
		"unnamed": refuse("unnamed", syscall.EOPNOTSUPP), "allocate": refuse("allocate", syscall.EOPNOTSUPP),
		"rename": func(o *faultfs.Op) error {
			if o.Name == "rename" && filepath.Base(o.Path) == "out" {
				return syscall.EBUSY // a file that is mounted over
			}
			return nil
		},
	} {
		t.Run(name, func(t *testing.T) {
			eachEngine(t, func(t *testing.T, b *bench) {
				report, err := b.tryWith(Sort, hook)
				sorttest.Must(t, err)
				refused := name == "direct" || name == "transfer"
				if report.Direct == refused {
					t.Errorf("the statistics have direct = %v", report.Direct)
				}
				b.spec.Direct = blockfile.DirectOn
				if _, err := b.tryWith(Sort, hook); refused != (err != nil) || refused && !strings.Contains(err.Error(), "--direct=auto") {
					t.Errorf("with --direct=on: %v", err)
				}
			})
		})
	}
}

func TestTempSpaceIsEmptiedBeforeTheOutputIsSynced(t *testing.T) {
	eachEngine(t, func(t *testing.T, b *bench) {
		var steps []string
		_, err := b.tryWith(Sort, func(o *faultfs.Op) error {
			if inTemp(o) && o.Name != "close" || o.Name == "sync" {
				steps = append(steps, o.Name)
			}
			return nil
		})
		sorttest.Must(t, err)
		if steps = slices.Compact(steps); !slices.Equal(steps[len(steps)-3:], []string{"read", "truncate", "sync"}) {
			t.Errorf("the last steps are %q", steps[len(steps)-3:])
		}
	})
}

func TestInputThatChangesSize(t *testing.T) {
	eachEngine(t, func(t *testing.T, b *bench) {
		input, err := os.ReadFile(b.path("in"))
		sorttest.Must(t, err)
		onFirstRead := func(change func()) error {
			b.write("in", input)
			reads := 0
			_, err := b.tryWith(Sort, func(o *faultfs.Op) error {
				if o.Name != "read" {
					return nil
				}
				if reads++; reads == 2 { // the first is a look at its start, before it is opened to be read
					change()
				}
				return nil
			})
			return err
		}
		sorttest.Must(t, onFirstRead(func() { b.write("in", slices.Concat(input, input)) }))
		if err := onFirstRead(func() { b.write("in", input[:len(input)/2]) }); err == nil || !strings.Contains(err.Error(), "shrank") {
			t.Errorf("an input that shrinks gives %v", err)
		}
	})
}

func TestALostKeyStopsTheCommit(t *testing.T) {
	b := newBench(t, keyWorkload("uniform", 3), Split, 32<<10)
	_, err := b.try(func(spec Spec, sys System) (stats.Report, error) {
		sys.Stats.KeysIn.Add(1) // as if the engine had dropped one
		return Sort(spec, sys)
	})
	if err == nil || !strings.Contains(err.Error(), "4 keys went in but 3 came out") {
		t.Errorf("got %v", err)
	}
}

func TestTempDataIsPrivate(t *testing.T) {
	for _, fs := range []blockfile.FS{blockfile.System{}, namedOnly{blockfile.System{}}} {
		b := newBench(t, keyWorkload("uniform", 9000), Merge, 32<<10)
		watcher := &modeWatcher{FS: fs}
		b.sys.FS = watcher
		b.sort()
		if watcher.created != 2 || watcher.exposed {
			t.Errorf("%T: created %d files, exposed one: %v", fs, watcher.created, watcher.exposed)
		}
	}
}

// A modeWatcher notes whether a new file can be opened by other users.
type modeWatcher struct {
	blockfile.FS
	created int
	exposed bool
}

func (m *modeWatcher) Open(name string, flag int, perm os.FileMode) (blockfile.File, error) {
	if flag&os.O_CREATE != 0 {
		m.created++
		m.exposed = m.exposed || perm&0o077 != 0
	}
	return m.FS.Open(name, flag, perm)
}

func (m *modeWatcher) OpenUnnamed(dir string, perm os.FileMode) (blockfile.File, error) {
	f, err := m.FS.OpenUnnamed(dir, perm)
	if err == nil {
		m.created++
	}
	return f, err
}
