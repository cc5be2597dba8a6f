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

// cached reports whether nearly all of the file is in the page cache.
func cached(f *os.File, size int64) bool {
	// The kernel visits every page that it is asked about, so a large file is
	// judged by some stretches of it.
	const stretches, longest = 64, 1 << 20
	step := max(size/stretches/longest*longest, longest)
	var asked, found int64
	for at := int64(0); at < size; at += step {
		var st unix.Cachestat_t
		if unix.Cachestat(uint(f.Fd()), &unix.CachestatRange{Off: uint64(at), Len: longest}, &st, 0) != nil {
			return false
		}
		asked, found = asked+min(size-at, longest), found+int64(st.Cache)*int64(os.Getpagesize())
	}
	return found >= asked-asked/16
}

// widenPipe lets a pipe hold more, so that the two ends wake each other less.
func widenPipe(f *os.File) {
	if conn, err := f.SyscallConn(); err == nil {
		_ = conn.Control(func(fd uintptr) { _, _ = unix.FcntlInt(fd, unix.F_SETPIPE_SZ, 1<<20) })
	}
}

// InMemory reports whether path is on a filesystem that is held in memory.
func InMemory(path string) bool {
	var st unix.Statfs_t
	return unix.Statfs(path, &st) == nil && (st.Type == unix.TMPFS_MAGIC || st.Type == unix.RAMFS_MAGIC)
}

// compresses reports whether a filesystem may store more than its free space.
func compresses(st *unix.Statfs_t) bool {
	const zfsMagic = 0x2fc12fc1
	return st.Type == unix.BTRFS_SUPER_MAGIC || st.Type == zfsMagic || st.Type == unix.BCACHEFS_SUPER_MAGIC
}
