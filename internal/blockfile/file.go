package blockfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync/atomic"

	"golang.org/x/sys/unix"

	"emsort/internal/budget"
)

var errShrank = errors.New("the file shrank while it was being read")

// A file adds to a File what every user needs: whole transfers, counting, the
// fallback from direct I/O, and errors that name it.
type file struct {
	File
	disk   *Disk
	name   string
	direct atomic.Bool
	// whenFull is the remedy for a full disk, if there is one.
	whenFull string
	// allocated is how far Allocate has extended the file, or -1 once it failed.
	allocated int64
	// lane is set for what is not a regular file, or not ours to seek in.
	lane *lane
}

// Name returns what messages call the file.
func (f *file) Name() string { return f.name }

// failure names the file, the operation and the cause.
func failure(name, op string, err error) error {
	if path := (*fs.PathError)(nil); errors.As(err, &path) {
		err = path.Err
	}
	if errors.Is(err, unix.EFBIG) {
		return fmt.Errorf("%s: %s: %w; raise ulimit -f, or use a filesystem with larger files", name, op, err)
	}
	return fmt.Errorf("%s: %s: %w", name, op, err)
}

func (f *file) fail(op string, err error) error {
	if f.whenFull != "" && isFull(err) {
		return fmt.Errorf("%w; %s", failure(f.name, op, err), f.whenFull)
	}
	return failure(f.name, op, err)
}

func isFull(err error) bool { return errors.Is(err, unix.ENOSPC) || errors.Is(err, unix.EDQUOT) }

// goDirect turns on direct I/O, as far as the mode asks for it.
func (f *file) goDirect() error {
	if f.disk.Direct == DirectOff {
		return nil
	}
	if err := f.SetDirect(true); err != nil {
		return f.refused(err)
	}
	f.direct.Store(true)
	f.disk.usedDirect.Store(true)
	return nil
}

// refused handles a refusal of direct I/O: it returns nil if the file carries
// on through the page cache.
func (f *file) refused(cause error) error {
	if f.disk.Direct == DirectOn {
		return fmt.Errorf("%w; use --direct=auto", f.fail("direct I/O refused", cause))
	}
	f.disk.refusedDirect.Store(true)
	return f.goBuffered()
}

func (f *file) goBuffered() error {
	if !f.direct.Load() {
		return nil
	}
	if err := f.SetDirect(false); err != nil {
		return f.fail("cannot turn off direct I/O", err)
	}
	f.direct.Store(false)
	return nil
}

// readAt reads at least need bytes of p. If the file is direct, p and offset
// must be aligned.
func (f *file) readAt(p []byte, offset int64, need int) error {
	return f.transfer("read", p, offset, need, errShrank, f.ReadAt, f.disk.Stats.CountRead)
}

// writeAt writes all of p, under the same conditions.
func (f *file) writeAt(p []byte, offset int64) error {
	return f.transfer("write", p, offset, len(p), io.ErrShortWrite, f.WriteAt, f.disk.Stats.CountWrite)
}

func (f *file) transfer(op string, p []byte, offset int64, need int, stalled error,
	move func([]byte, int64) (int, error), count func(int)) error {
	for done, stalls := 0, 0; done < need; {
		at, direct := offset, f.direct.Load()
		if offset != Sequential {
			at += int64(done)
		}
		n, err := move(p[done:min(done+f.disk.Block, len(p))], at)
		if direct && errors.Is(err, unix.EINVAL) { // some filesystems refuse only now
			if err = f.refused(err); err != nil {
				return err
			}
			continue
		}
		if err != nil {
			return f.fail(op, err)
		}
		count(n)
		if direct && done+n < need {
			n = budget.AlignDown(n) // go on from an aligned place
		}
		if done += n; n > 0 {
			stalls = 0
		} else if stalls++; stalls == 3 && !direct {
			return f.fail(op, stalled)
		} else if stalls == 3 {
			// Something ends within this page, such as the disk or ulimit -f.
			// Only a transfer that starts there will say what.
			if stalls, err = 0, f.goBuffered(); err != nil {
				return err
			}
		}
	}
	return nil
}

// extend allocates space up to size and some way past it, because a direct
// write that grows a file excludes all others. It is only a speed-up: if space
// is short, the write will say so.
func (f *file) extend(size int64) {
	if size <= f.allocated || f.allocated < 0 || !f.direct.Load() {
		return
	}
	size = budget.AlignUp(size + size/16)
	if f.Allocate(f.allocated, size-f.allocated) != nil {
		size = -1
	}
	f.allocated = size
}

func (f *file) start(r *request) {
	if f.lane != nil {
		f.lane.start(r)
	} else {
		f.disk.start(r)
	}
}

// close does not wait for a lane, which may be blocked.
func (f *file) close() error {
	if f.lane != nil {
		close(f.lane.queue)
	}
	if err := f.Close(); err != nil {
		return f.fail("close", err)
	}
	return nil
}

// FreeSpace returns the bytes that can be written to the filesystem of path, and
// its device. ok is false if that cannot be known for certain.
func FreeSpace(path string) (free int64, device uint64, ok bool) {
	var vfs unix.Statfs_t
	var st unix.Stat_t
	if unix.Statfs(path, &vfs) != nil || unix.Stat(path, &st) != nil || vfs.Blocks == 0 || compresses(&vfs) {
		return 0, 0, false
	}
	blocks := vfs.Bavail
	if unix.Geteuid() == 0 {
		blocks = vfs.Bfree
	}
	return int64(blocks) * int64(vfs.Bsize), uint64(st.Dev), true //nolint:unconvert // the types differ on macOS
}
