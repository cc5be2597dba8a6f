package publish

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/stats"
	"emsort/internal/testkit/faultfs"
	"emsort/internal/testkit/sorttest"
)

const page = budget.Align

func noise(n int, seed byte) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return data
}

// A site is an output, with a directory of its own and one for temp space.
type site struct {
	t              *testing.T
	dir, temp, out string
	// namedOnly makes the filesystem one without unnamed files.
	namedOnly bool
}

func newSite(t *testing.T) *site {
	s := &site{t: t, dir: t.TempDir(), temp: t.TempDir()}
	s.out = filepath.Join(s.dir, "out")
	return s
}

func newDisk(fs blockfile.FS) *blockfile.Disk {
	return blockfile.NewDisk(blockfile.Config{FS: fs, Stats: stats.New("test"), Guard: new(blockfile.Guard), Direct: blockfile.DirectAuto, Block: page})
}

// publish writes data to the output. hook may be nil.
func (s *site) publish(data []byte, hook func(*faultfs.Op) error) error {
	s.t.Helper()
	fs := &faultfs.FS{Hook: func(op *faultfs.Op) error {
		if op.Direct && (len(op.Data)|int(op.Offset))%page != 0 {
			s.t.Errorf("a direct %s of %d bytes at %d", op.Name, len(op.Data), op.Offset)
		}
		if op.Name == "unnamed" && s.namedOnly {
			return syscall.EOPNOTSUPP
		}
		if hook == nil {
			return nil
		}
		return hook(op)
	}}
	disk := newDisk(fs)
	defer disk.Close()
	o, err := Create(disk, s.out, s.temp)
	if err == nil {
		o.Start(make([]byte, 2*page))
		if _, err = o.Write(data); err == nil {
			err = o.Commit()
		}
		o.Close()
	}
	if fs.OpenFiles() != 0 {
		s.t.Fatalf("%d files were left open (%v)", fs.OpenFiles(), err)
	}
	return err
}

func holds(name string, want []byte) bool {
	got, err := os.ReadFile(name)
	return err == nil && bytes.Equal(got, want) || want == nil && os.IsNotExist(err)
}

// strays returns the files that are no name of the output.
func (s *site) strays() []string {
	here, _ := filepath.Glob(s.dir + "/*")
	there, _ := filepath.Glob(s.temp + "/*")
	return slices.DeleteFunc(append(here, there...), func(name string) bool { return strings.HasPrefix(name, s.out) })
}

func (s *site) mode() os.FileMode {
	info, err := os.Stat(s.out)
	sorttest.Must(s.t, err)
	return info.Mode()
}

// reset gives the output its old content, or none if that is nil.
func (s *site) reset(old []byte, linked bool) {
	for _, name := range append(s.strays(), s.out, s.out+"-link") {
		_ = os.Remove(name)
	}
	if old != nil {
		sorttest.Must(s.t, os.WriteFile(s.out, old, 0o600))
	}
	if linked {
		sorttest.Must(s.t, os.Link(s.out, s.out+"-link"))
	}
}

// Each operation fails in turn. Before each, the process could also be killed.
func TestTheOldFileOrTheWholeResultAlwaysExists(t *testing.T) {
	data := noise(3*page+5, 1)
	for name, c := range map[string]struct {
		old          []byte
		linked, busy bool
	}{
		"new": {}, "replaced": {old: noise(page, 2)},
		"growing in place": {old: noise(page+9, 2), linked: true}, "shrinking in place": {old: noise(5*page, 2), linked: true},
		"a mount point": {old: noise(page, 2), busy: true},
	} {
		for _, namedOnly := range []bool{false, true} {
			t.Run(fmt.Sprint(name, "/", namedOnly), func(t *testing.T) {
				s := newSite(t)
				s.namedOnly = namedOnly
				isKept := func(name string) bool { return strings.Contains(name, "emsort-result-") && holds(name, data) }
				for failing, seen := 1, 1; seen >= failing-1; failing++ {
					s.reset(c.old, c.linked)
					seen = 0
					var failed faultfs.Op
					err := s.publish(data, func(op *faultfs.Op) error {
						if !holds(s.out, c.old) && !holds(s.out, data) && !slices.ContainsFunc(s.strays(), isKept) {
							t.Errorf("a kill before %s would lose both", op.Name)
						}
						if seen++; seen == failing {
							failed = *op
							return syscall.EIO
						}
						if c.busy && op.Name == "rename" && op.Path == s.out {
							return syscall.EBUSY
						}
						return nil
					})
					strays := s.strays()
					harmless := failed.Name != "write" && failed.Name != "read" && failed.Name != "link" && failed.Name != "rename" &&
						(failed.Name != "sync" || failed.Path != s.out)
					switch {
					case err == nil && harmless && len(strays) == 0 && holds(s.out, data) && (!c.linked || holds(s.out+"-link", data)):
					case errors.Is(err, syscall.EIO) && len(strays) == 0 && holds(s.out, c.old):
					case errors.Is(err, syscall.EIO) && len(strays) == 1 && isKept(strays[0]) && strings.HasSuffix(err.Error(), strays[0]):
					default:
						t.Fatalf("after a failed %s of %s: %v, leaving %q", failed.Name, failed.Path, err, strays)
					}
				}
			})
		}
	}
}

func TestDataIsSyncedBeforeItsNameAndTheNameAfter(t *testing.T) {
	s := newSite(t)
	s.namedOnly = true
	for linked, want := range map[bool]string{false: "write sync rename sync", true: "write sync rename sync write sync write sync"} {
		s.reset([]byte("old"), linked)
		var steps []string
		sorttest.Must(t, s.publish([]byte("longer"), func(op *faultfs.Op) error {
			if op.Name == "write" || op.Name == "sync" || op.Name == "rename" {
				steps = append(steps, op.Name)
			}
			return nil
		}))
		if got := strings.Join(slices.Compact(steps), " "); got != want {
			t.Errorf("the steps are %s, want %s", got, want)
		}
	}
}

// The disk has no room for one page of the output: a hole, or one past its end.
func TestAFullDiskLeavesTheOldFileAsItWas(t *testing.T) {
	s, old := newSite(t), noise(3*page, 2)
	if _, copies := blockfile.CopiesOnWrite(s.dir); copies {
		t.Skip("holes make no difference on this filesystem")
	}
	for _, allocate := range []error{syscall.ENOSPC, syscall.EOPNOTSUPP} {
		for _, missing := range []int64{page, 4 * page} {
			s.reset(old, true)
			err := s.publish(noise(6*page, 1), func(op *faultfs.Op) error {
				if op.Path == s.out && op.Name == "allocate" {
					return allocate
				}
				if op.Path == s.out && op.Name == "write" && op.Offset == missing {
					return syscall.ENOSPC
				}
				return nil
			})
			if !errors.Is(err, syscall.ENOSPC) || !holds(s.out, old) || len(s.strays()) > 0 {
				t.Errorf("with no room at %d and allocate giving %q: %v", missing, allocate, err)
			}
		}
	}
}

func TestLinksAndModesStayAndTheOldFileIsNotOpened(t *testing.T) {
	for _, namedOnly := range []bool{false, true} {
		s := newSite(t)
		s.namedOnly = namedOnly
		sorttest.Must(t, cmp.Or(os.Symlink("out-real", s.out), os.WriteFile(s.out+"-plain", nil, 0o666)))
		plain, _ := os.Stat(s.out + "-plain")
		for _, want := range []os.FileMode{plain.Mode(), 0o741} {
			sorttest.Must(t, s.publish([]byte(want.String()), func(op *faultfs.Op) error {
				if op.Name == "open" && strings.HasPrefix(op.Path, s.out) {
					t.Error("opening the old file copies it up on overlayfs")
				}
				return nil
			}))
			if !holds(s.out+"-real", []byte(want.String())) || s.mode() != want {
				t.Errorf("the link was not followed, or the mode is %v for %v", s.mode(), want)
			}
			sorttest.Must(t, os.Chmod(s.out, 0o741))
		}
	}
}

func TestAFileThatAppearsMeanwhileIsReplaced(t *testing.T) {
	s := newSite(t)
	sorttest.Must(t, s.publish([]byte("ours"), func(op *faultfs.Op) error {
		if op.Name == "write" {
			return os.WriteFile(s.out, []byte("theirs"), 0o600)
		}
		return nil
	}))
	if !holds(s.out, []byte("ours")) {
		t.Error("the output is not ours")
	}
}

func TestTheHolderOfADescriptorGetsTheData(t *testing.T) {
	s := newSite(t)
	held, err := os.Create(s.out)
	sorttest.Must(t, err)
	s.out = fmt.Sprint("/dev/fd/", held.Fd())
	sorttest.Must(t, s.publish([]byte("new"), nil))
	got := make([]byte, 9)
	if n, _ := held.ReadAt(got, 0); string(got[:n]) != "new" || held.Close() != nil {
		t.Errorf("it holds %q", got[:n])
	}
}

func TestWhatCannotBeWrittenIsRefusedAtOnce(t *testing.T) {
	s := newSite(t)
	for _, s.out = range []string{"", s.dir, s.dir + "/new/", s.dir + "/nowhere/out"} {
		err := s.publish([]byte("x"), func(op *faultfs.Op) error {
			if op.Name == "write" {
				t.Errorf("%q was written", s.out)
			}
			return nil
		})
		if err == nil || !strings.HasPrefix(err.Error(), s.out+": cannot write: ") {
			t.Errorf("%q gives %v", s.out, err)
		}
	}
}

func TestAnErrorAtTheCloseOfADeviceCounts(t *testing.T) {
	s := newSite(t)
	s.out = os.DevNull
	err := s.publish([]byte("x"), func(op *faultfs.Op) error { return map[string]error{"close": syscall.EIO}[op.Name] })
	if !errors.Is(err, syscall.EIO) {
		t.Errorf("got %v", err)
	}
}

func TestAFileInAClosedDirectoryIsWrittenInPlace(t *testing.T) {
	s := newSite(t)
	closed := func(op *faultfs.Op) error {
		if (op.Name == "unnamed" || op.Name == "open") && strings.HasPrefix(op.Path, s.dir) && op.Path != s.out {
			return syscall.EACCES
		}
		return nil
	}
	if err := s.publish([]byte("new"), closed); !errors.Is(err, syscall.EACCES) {
		t.Errorf("a new file gives %v", err)
	}
	s.reset([]byte("the old"), false)
	if err := s.publish([]byte("new"), closed); err != nil || !holds(s.out, []byte("new")) {
		t.Errorf("an old file gives %v", err)
	}
}

func TestASignalWaitsForTheCommit(t *testing.T) {
	s, fs, stopped := newSite(t), new(faultfs.FS), make(chan bool, 1)
	s.reset([]byte("old"), false)
	disk := newDisk(fs)
	defer disk.Close()
	fs.Hook = func(op *faultfs.Op) error {
		if op.Name == "rename" {
			go func() {
				disk.Guard.Stop()
				stopped <- holds(s.out, []byte("new"))
			}()
			time.Sleep(20 * time.Millisecond)
		}
		return nil
	}
	o, err := Create(disk, s.out, s.temp)
	sorttest.Must(t, err)
	o.Start(make([]byte, 2*page))
	_, err = o.Write([]byte("new"))
	sorttest.Must(t, cmp.Or(err, o.Commit(), o.file.Release()))
	if !<-stopped {
		t.Error("the process could have ended in the middle of the commit")
	}
}
