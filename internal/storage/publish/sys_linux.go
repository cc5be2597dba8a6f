package publish

import (
	"os"

	"golang.org/x/sys/unix"
)

// restrictions reports what keeps a rename from replacing a file, though it can
// be written.
func restrictions(name string) (appendOnly, mounted bool) {
	var st unix.Statx_t
	if unix.Statx(unix.AT_FDCWD, name, 0, 0, &st) != nil {
		return false, false
	}
	return st.Attributes&unix.STATX_ATTR_APPEND != 0, st.Attributes&unix.STATX_ATTR_MOUNT_ROOT != 0
}

// unshare gives the first bytes of f blocks that no reflink has, where the
// filesystem can.
func unshare(f *os.File, size int64) error {
	return unix.Fallocate(int(f.Fd()), unix.FALLOC_FL_UNSHARE_RANGE, 0, size)
}
