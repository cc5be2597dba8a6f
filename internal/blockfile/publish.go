package blockfile

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"sync"

	"golang.org/x/sys/unix"

	"emsort/internal/budget"
)

// A Guard lets a signal handler end the process at a safe moment: not in the
// middle of a commit, and with no named file left over. Its zero value is ready.
type Guard struct {
	mu    sync.Mutex
	names map[string]bool
}

// Stop waits for a commit that is under way, removes the named files, and
// blocks all later commits. The process must end after it.
func (g *Guard) Stop() {
	g.mu.Lock()
	for name := range g.names {
		_ = os.Remove(name)
	}
}

// create runs open, which makes the file name, and remembers to remove that.
func (g *Guard) create(name string, open func() error) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if err := open(); err != nil {
		return err
	}
	if g.names == nil {
		g.names = map[string]bool{}
	}
	g.names[name] = true
	return nil
}

// remove removes a file that create made, if it is still there.
func (g *Guard) remove(name string) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.names[name] {
		delete(g.names, name)
		_ = os.Remove(name)
	}
}

// publish makes the staged bytes the target's.
func (o *Output) publish() error {
	t := o.target
	if !t.inPlace {
		if err := o.Sync(); err != nil {
			return o.fail("sync", err)
		}
	}
	o.disk.Guard.mu.Lock()
	defer o.disk.Guard.mu.Unlock()
	if t.inPlace {
		return o.copyInPlace()
	}
	err := o.replace()
	if t.old != nil && errors.Is(err, unix.EBUSY) { // the target is a mount point
		return o.copyInPlace()
	}
	if err != nil {
		return o.fail("cannot put the output in place", err)
	}
	syncDir(o.disk.FS, t.dir)
	return nil
}

// syncDir makes a new name last. Some filesystems cannot sync a directory, and
// by now there is no going back, so this step cannot fail the run.
func syncDir(fs FS, name string) {
	if dir, err := fs.Open(name, os.O_RDONLY, 0); err == nil {
		_, _ = dir.Sync(), dir.Close()
	}
}

// setMode tolerates the filesystems that show one mode for all files.
func setMode(f *os.File, mode os.FileMode) error {
	if err := f.Chmod(mode); !errors.Is(err, os.ErrPermission) && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil
}

func (o *Output) replace() error {
	t := o.target
	if t.old != nil || t.staged != "" {
		if err := setMode(o.OS(), t.mode); err != nil {
			return err
		}
	}
	if t.staged != "" {
		return o.disk.FS.Rename(t.staged, t.path)
	}
	if t.old == nil {
		if err := o.Link(t.path); !errors.Is(err, os.ErrExist) {
			return err
		}
	}
	// No system call links over an existing name, so the file has a name of
	// its own between these two.
	name := hiddenName(t.dir)
	if err := o.Link(name); err != nil {
		return err
	}
	if err := o.disk.FS.Rename(name, t.path); err != nil {
		return cmp.Or(err, os.Remove(name))
	}
	return nil
}

// copyInPlace overwrites the old file with the staged one. It secures the space
// first, so that only a failing disk or a kill can interrupt it.
func (o *Output) copyInPlace() error {
	old, size := o.target.old, o.offset
	info, err := old.OS().Stat()
	if err != nil {
		return old.fail("write", err)
	}
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_FSIZE, &limit) == nil && uint64(size) > limit.Cur {
		return old.fail("write", unix.EFBIG)
	}
	if size > 0 {
		if err := old.Allocate(0, size); isFull(err) {
			return cmp.Or(old.fail("write", err), old.Truncate(info.Size()))
		}
	}
	for at := int64(0); at < size && err == nil; at += int64(len(o.mem)) {
		n := int(min(int64(len(o.mem)), size-at))
		if err = o.readAt(o.mem[:budget.AlignUp(n)], at, n); err == nil {
			err = old.writeAt(o.mem[:n], at)
		}
	}
	if err == nil {
		if err = cmp.Or(old.Truncate(size), old.Sync()); err != nil {
			err = old.fail("write", err)
		}
	}
	if err != nil {
		return fmt.Errorf("%w; %s had to be written in place, and may be incomplete", err, old.name)
	}
	return nil
}
