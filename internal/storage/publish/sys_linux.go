package publish

import (
	"errors"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"

	"emsort/internal/blockfile"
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

// overwritesInPlace reports whether f shows that it is on ext4 or XFS, where space
// can be secured. That tells what statfs does not under overlayfs.
func overwritesInPlace(f *os.File) bool {
	const usesExtents = 0x8_0000
	return blockfile.FlagsOf(f)&usesExtents != 0 || unix.Fallocate(int(f.Fd()), unix.FALLOC_FL_UNSHARE_RANGE|unix.FALLOC_FL_KEEP_SIZE, 0, 1) == nil
}

// hasOtherOpeners reports whether the file of f is open or mapped anywhere else
// on this machine. Only a file that is not can be given a write lease.
func hasOtherOpeners(f *os.File) (has, known bool) {
	var fs unix.Statfs_t
	if unix.Fstatfs(int(f.Fd()), &fs) != nil {
		return false, false
	}
	switch uint32(fs.Type) {
	case unix.NFS_SUPER_MAGIC, unix.CIFS_SUPER_MAGIC, unix.SMB2_SUPER_MAGIC:
		return false, false // they also refuse a lease that their server has not granted
	}
	// Whoever opens the file during the lease makes a signal, which must be harmless.
	_, err := unix.FcntlInt(f.Fd(), unix.F_SETSIG, int(unix.SIGURG))
	if err == nil {
		_, err = unix.FcntlInt(f.Fd(), unix.F_SETLEASE, unix.F_WRLCK)
	}
	return err != nil, err == nil || errors.Is(err, unix.EAGAIN)
}

// chosenFlags are those that chattr sets on a file that can be overwritten:
// s, u, c, S, d, A, m, j, t, C and x.
const chosenFlags = 0x1 | 0x2 | 0x4 | 0x8 | 0x40 | 0x80 | 0x400 | 0x4000 | 0x8000 | 0x80_0000 | 0x200_0000

// copyFlags gives heir, which is empty, the flags of old. It reports whether the
// two then agree in those, and in what XFS and project quotas add.
func copyFlags(heir, old *os.File) bool {
	want, has := blockfile.FlagsOf(old)&chosenFlags, blockfile.FlagsOf(heir)
	if has&chosenFlags != want {
		_ = unix.IoctlSetPointerInt(int(heir.Fd()), unix.FS_IOC_SETFLAGS, int(has&^chosenFlags|want))
		has = blockfile.FlagsOf(heir)
	}
	return has&chosenFlags == want && placementOf(heir) == placementOf(old)
}

// A placement is Linux's fsxattr, without what merely describes the file.
type placement struct {
	_, extentSize, _, project, copyExtentSize uint32
	_                                         [8]byte
}

func placementOf(f *os.File) (p placement) {
	// FS_IOC_FSGETXATTR reads, as FS_IOC_GETFLAGS does. x/sys has no call for it.
	const request = unix.FS_IOC_GETFLAGS&0xe000_0000 | unsafe.Sizeof(p)<<16 | 'X'<<8 | 31
	_, _, _ = unix.Syscall(unix.SYS_IOCTL, f.Fd(), request, uintptr(unsafe.Pointer(&p)))
	return p
}

// createInMemory returns a file that is in no directory.
func createInMemory() (*os.File, error) {
	fd, err := unix.MemfdCreate("emsort", unix.MFD_CLOEXEC)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(fd), "memory"), nil
}
