package blockfile

import (
	"bytes"
	"os"
	"strconv"

	"golang.org/x/sys/unix"
)

// InMemory reports whether path is on a filesystem that is held in memory.
func InMemory(path string) bool {
	var st unix.Statfs_t
	return unix.Statfs(path, &st) == nil && (st.Type == unix.TMPFS_MAGIC || st.Type == unix.RAMFS_MAGIC)
}

func isOverlay(st *unix.Statfs_t) bool { return st.Type == unix.OVERLAYFS_SUPER_MAGIC }

// hidesBtrfs goes by the figures that overlayfs passes on from its upper layer:
// btrfs has no number of inodes.
func hidesBtrfs(st *unix.Statfs_t) bool { return isOverlay(st) && st.Files == 0 }

// compresses reports whether a filesystem may store more than its free space.
func compresses(st *unix.Statfs_t) bool {
	const zfsMagic, largestBlock = 0x2fc12fc1, 64 << 10 // the records of ZFS are larger
	return st.Type == unix.BTRFS_SUPER_MAGIC || st.Type == zfsMagic || st.Type == unix.BCACHEFS_SUPER_MAGIC ||
		hidesBtrfs(st) || isOverlay(st) && st.Bsize > largestBlock
}

// FlagsOf returns the flags that lsattr shows, which are none if the filesystem has none.
func FlagsOf(f *os.File) uint32 {
	flags, _ := unix.IoctlGetUint32(int(f.Fd()), unix.FS_IOC_GETFLAGS)
	return flags
}

// storesCompressed reports whether the filesystem is set to compress f. It would
// not, if f were direct or allocated ahead. Where the setting cannot be seen, it
// counts as on.
func storesCompressed(f *os.File) bool {
	const compressed, neverCompressed, neverCopied = 0x4, 0x400, 0x80_0000
	var st unix.Statfs_t
	if unix.Fstatfs(int(f.Fd()), &st) != nil || st.Type != unix.BTRFS_SUPER_MAGIC && st.Type != unix.F2FS_SUPER_MAGIC && !hidesBtrfs(&st) {
		return false
	}
	switch flags := FlagsOf(f); {
	case flags&compressed != 0:
		return true
	case flags&(neverCompressed|neverCopied) != 0 || st.Type == unix.F2FS_SUPER_MAGIC:
		return false
	}
	options := mountOptions(f)
	return isOverlay(&st) || options == nil || bytes.Contains(options, []byte(",compress"))
}

// mountOptions returns those of the filesystem that f is on, or nil.
func mountOptions(f *os.File) []byte {
	info, _ := os.ReadFile("/proc/self/fdinfo/" + strconv.Itoa(int(f.Fd())))
	_, id, _ := bytes.Cut(info, []byte("mnt_id:\t"))
	id, _, _ = bytes.Cut(id, []byte("\n"))
	mounts, _ := os.ReadFile("/proc/self/mountinfo")
	for line := range bytes.Lines(mounts) {
		if first, _, _ := bytes.Cut(line, []byte(" ")); bytes.Equal(first, id) {
			return line[bytes.LastIndexByte(line, ' ')+1:]
		}
	}
	return nil
}
