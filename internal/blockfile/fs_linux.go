package blockfile

import (
	"os"
	"strconv"

	"golang.org/x/sys/unix"

	"emsort/internal/budget"
)

// OpenUnnamed implements FS.
func (s System) OpenUnnamed(dir string, perm os.FileMode) (File, error) {
	return s.Open(dir, os.O_RDWR|unix.O_TMPFILE, perm)
}

func (f systemFile) SetDirect(on bool) error {
	flags, err := unix.FcntlInt(f.Fd(), unix.F_GETFL, 0)
	if err != nil {
		return err
	}
	if flags &^= unix.O_DIRECT; on {
		// Where statx knows, it tells what the flag alone does not: a file
		// that would be buffered anyway, or that needs a wider alignment.
		var st unix.Statx_t
		if unix.Statx(int(f.Fd()), "", unix.AT_EMPTY_PATH, unix.STATX_DIOALIGN, &st) == nil && st.Mask&unix.STATX_DIOALIGN != 0 &&
			(st.Dio_offset_align == 0 || max(st.Dio_offset_align, st.Dio_mem_align) > budget.Align) {
			return unix.EINVAL
		}
		flags |= unix.O_DIRECT
	}
	_, err = unix.FcntlInt(f.Fd(), unix.F_SETFL, flags)
	return err
}

func (f systemFile) Allocate(offset, length int64) error {
	_, err := retry(func() (int, error) { return 0, unix.Fallocate(int(f.Fd()), 0, offset, length) })
	return err
}

func (f systemFile) Punch(offset, length int64) error {
	const mode = unix.FALLOC_FL_PUNCH_HOLE | unix.FALLOC_FL_KEEP_SIZE
	_, err := retry(func() (int, error) { return 0, unix.Fallocate(int(f.Fd()), mode, offset, length) })
	return err
}

func (f systemFile) Link(name string) error {
	err := unix.Linkat(unix.AT_FDCWD, "/proc/self/fd/"+strconv.Itoa(int(f.Fd())), unix.AT_FDCWD, name, unix.AT_SYMLINK_FOLLOW)
	if os.IsNotExist(err) { // no /proc
		err = unix.Linkat(int(f.Fd()), "", unix.AT_FDCWD, name, unix.AT_EMPTY_PATH)
	}
	return err
}

// widenPipe lets a pipe hold more, so that the two ends wake each other less.
func widenPipe(f *os.File) {
	if conn, err := f.SyscallConn(); err == nil {
		_ = conn.Control(func(fd uintptr) { _, _ = unix.FcntlInt(fd, unix.F_SETPIPE_SZ, 1<<20) })
	}
}

// bytesInPipe returns how many can be read at once, or UnknownSize.
func bytesInPipe(f *os.File) int64 {
	n, err := unix.IoctlGetUint32(int(f.Fd()), unix.TIOCINQ)
	if err != nil {
		return UnknownSize
	}
	return int64(n)
}
