package blockfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"

	"emsort/internal/budget"
)

var errShrank = errors.New("the file shrank while it was being read")

// mostStalls is how many transfers in a row may move nothing. One can be chance.
const mostStalls = 3

// A Handle adds to a File what every user needs: whole transfers, counting, the
// fallback from direct I/O, and errors that name it.
type Handle struct {
	File
	disk   *Disk
	name   string
	dir    string // set if the file was created here
	direct atomic.Bool
	// async is set if the kernel can run direct transfers by itself.
	async bool
	// temp is set for temp space, which the user can move.
	temp bool
	// allocated is how far Allocate has extended the file, or -1 once it failed.
	allocated int64
	// expected is the size that the file will have, if that is known.
	expected int64
	queue    queue
	// lane is set for what is not a regular file, or not ours to seek in.
	lane *lane
}

// NewHandle takes over f. Messages call it name.
func (d *Disk) NewHandle(f File, name string) *Handle { return &Handle{File: f, disk: d, name: name} }

// Name returns what messages call the file.
func (f *Handle) Name() string { return f.name }

// Failure names the file, the operation and the cause. Without a cause, it returns nil.
func Failure(name, op string, err error) error {
	if err == nil {
		return nil
	}
	if path := (*fs.PathError)(nil); errors.As(err, &path) {
		err = path.Err
	}
	if errors.Is(err, unix.EFBIG) {
		return fmt.Errorf("%s: %s: %w; raise ulimit -f, or use a filesystem with larger files", name, op, err)
	}
	return fmt.Errorf("%s: %s: %w", name, op, err)
}

// Fail is Failure for this file.
func (f *Handle) Fail(op string, err error) error {
	if f.temp && IsFull(err) {
		return fmt.Errorf("%w; give a larger directory with -T", Failure(f.name, op, err))
	}
	return Failure(f.name, op, err)
}

// IsFull reports whether err comes of a full disk or quota.
func IsFull(err error) bool { return errors.Is(err, unix.ENOSPC) || errors.Is(err, unix.EDQUOT) }

// GoDirect turns on direct I/O, as far as the mode asks for it.
func (f *Handle) GoDirect() error {
	if f.disk.Direct == DirectOff {
		return nil
	}
	if err := f.SetDirect(true); err != nil {
		return f.refused(err)
	}
	f.async = runsAsync(f.File)
	f.direct.Store(true)
	f.disk.usedDirect.Store(true)
	return nil
}

// refused handles a refusal of direct I/O: it returns nil if the file carries
// on through the page cache.
func (f *Handle) refused(cause error) error {
	if f.disk.Direct == DirectOn {
		return fmt.Errorf("%w; use --direct=auto", f.Fail("direct I/O refused", cause))
	}
	f.disk.refusedDirect.Store(true)
	return f.goBuffered()
}

func (f *Handle) goBuffered() error {
	if !f.direct.Load() {
		return nil
	}
	if err := f.SetDirect(false); err != nil {
		return f.Fail("cannot turn off direct I/O", err)
	}
	f.direct.Store(false)
	return nil
}

// ReadFull reads at least need bytes of p. If the file is direct, p and offset
// must be aligned.
func (f *Handle) ReadFull(p []byte, offset int64, need int) error {
	return f.transfer(reading, p, offset, need)
}

// WriteFull writes all of p, under the same conditions.
func (f *Handle) WriteFull(p []byte, offset int64) error {
	return f.transfer(writing, p, offset, len(p))
}

func (f *Handle) transfer(dir direction, p []byte, offset int64, need int) error {
	move, stalled := f.ReadAt, errShrank
	if dir == writing {
		move, stalled = f.WriteAt, io.ErrShortWrite
	}
	for done, stalls := 0, 0; done < need; {
		at, direct := offset, f.direct.Load()
		if offset != Sequential {
			at += int64(done)
		}
		start := time.Now()
		n, err := move(p[done:min(done+f.disk.Block, len(p))], at)
		if direct && errors.Is(err, unix.EINVAL) { // some filesystems refuse only now
			if err = f.refused(err); err != nil {
				return err
			}
			continue
		}
		if err != nil {
			return f.Fail(dir.String(), err)
		}
		f.count(dir, n)
		f.queue.observe(dir, n, time.Since(start))
		if direct && done+n < need {
			n = budget.AlignDown(n) // go on from an aligned place
		}
		done += n
		stalls++
		if n > 0 {
			stalls = 0
		}
		if stalls < mostStalls {
			continue
		}
		if !direct {
			return f.Fail(dir.String(), stalled)
		}
		// Something ends within this page, such as the disk or ulimit -f. Only a
		// transfer that starts there will say what.
		if err := f.goBuffered(); err != nil {
			return err
		}
		stalls = 0
	}
	return nil
}

// count records one I/O.
func (f *Handle) count(dir direction, bytes int) {
	if dir == writing {
		f.disk.Stats.CountWrite(bytes)
	} else {
		f.disk.Stats.CountRead(bytes)
	}
}

const (
	// A file of unknown size grows by 1/extendShare of itself at a time.
	extendShare = 16
	// Another grows in extendSteps. They are small, as the room may be yet to come from temp space.
	extendSteps = 32
)

// extend allocates space up to size and some way past it, because a direct
// write that grows a file excludes all others. It is only a speed-up: if space
// is short, the write will say so.
func (f *Handle) extend(size int64) {
	if size <= f.allocated || f.allocated < 0 || !f.direct.Load() {
		return
	}
	if size <= f.expected {
		size = min(size+f.expected/extendSteps, f.expected)
	} else {
		size += size / extendShare
	}
	size = budget.AlignUp(size)
	if f.Allocate(f.allocated, size-f.allocated) != nil {
		size = -1
	}
	f.allocated = size
}

// Release closes the file. It does not wait for a lane, which may be blocked.
func (f *Handle) Release() error {
	if f.lane != nil {
		close(f.lane.queue)
	}
	return f.Fail("close", f.Close())
}
