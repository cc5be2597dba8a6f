package blockfile

import (
	"errors"
	"io"
	"os"

	"golang.org/x/sys/unix"
)

// FS is every file operation that can fail in the middle of a sort. Tests wrap
// it to inject faults.
type FS interface {
	Open(name string, flag int, perm os.FileMode) (File, error)
	// OpenUnnamed creates a file in dir that has no name until Link.
	OpenUnnamed(dir string, perm os.FileMode) (File, error)
	// Adopt wraps an inherited descriptor, which Close leaves open.
	Adopt(f *os.File) File
	Rename(from, to string) error
}

// Sequential is the offset that means the descriptor's own position.
const Sequential = -1

// A File is an open file. ReadAt and WriteAt may move fewer bytes than asked
// with no error, and ReadAt returns 0 and no error at the end.
type File interface {
	ReadAt(p []byte, offset int64) (int, error)
	WriteAt(p []byte, offset int64) (int, error)
	// SetDirect turns the page cache off or on again.
	SetDirect(on bool) error
	// Allocate reserves disk space, and extends the file if need be.
	Allocate(offset, length int64) error
	// Punch gives back the disk space of a range, which then reads as zeros.
	Punch(offset, length int64) error
	Truncate(size int64) error
	Sync() error
	Link(name string) error
	Close() error
	// OS gives access to the file's metadata.
	OS() *os.File
}

// System is the real FS.
type System struct{}

// Open implements FS. Unlike os.OpenFile, it leaves the descriptor blocking, and
// out of the runtime's poller.
func (System) Open(name string, flag int, perm os.FileMode) (File, error) {
	fd, err := retry(func() (int, error) { return unix.Open(name, flag|unix.O_CLOEXEC, uint32(perm.Perm())) })
	if err != nil {
		return nil, err
	}
	return systemFile{File: os.NewFile(uintptr(fd), name)}, nil
}

// Adopt implements FS.
func (System) Adopt(f *os.File) File { return systemFile{File: f, inherited: true} }

// Rename implements FS.
func (System) Rename(from, to string) error { return unix.Rename(from, to) }

type systemFile struct {
	*os.File
	inherited bool
}

func (f systemFile) OS() *os.File { return f.File }

func (f systemFile) Close() error {
	if f.inherited {
		return nil
	}
	return f.File.Close()
}

// ReadAt makes one system call, where os.File would go on from an unaligned
// offset after a short read.
func (f systemFile) ReadAt(p []byte, offset int64) (int, error) {
	if offset != Sequential {
		return retry(func() (int, error) { return unix.Pread(int(f.Fd()), p, offset) })
	}
	n, err := f.patiently(unix.POLLIN, func() (int, error) { return f.Read(p) })
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return n, err
}

func (f systemFile) WriteAt(p []byte, offset int64) (int, error) {
	if offset == Sequential {
		return f.patiently(unix.POLLOUT, func() (int, error) { return f.Write(p) })
	}
	return retry(func() (int, error) { return unix.Pwrite(int(f.Fd()), p, offset) })
}

// patiently waits for event where move would block. Any process that shares a
// descriptor can make it non-blocking, at any time.
func (f systemFile) patiently(event int16, move func() (int, error)) (int, error) {
	for {
		n, err := move()
		if !errors.Is(err, unix.EAGAIN) {
			return n, err
		}
		if n > 0 {
			return n, nil
		}
		ready := []unix.PollFd{{Fd: int32(f.Fd()), Events: event}}
		if _, err := retry(func() (int, error) { return unix.Poll(ready, -1) }); err != nil {
			return 0, err
		}
	}
}

func retry(call func() (int, error)) (int, error) {
	for {
		if n, err := call(); !errors.Is(err, unix.EINTR) {
			return max(n, 0), err
		}
	}
}
