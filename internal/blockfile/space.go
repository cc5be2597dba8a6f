package blockfile

import "golang.org/x/sys/unix"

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

func hasFree(path string, bytes int64) bool {
	free, _, _ := FreeSpace(path)
	return free >= bytes
}

// CopiesOnWrite reports whether path is on a filesystem that may take new space
// even to overwrite, and if so how much it has. They are the ones that can
// compress, and overlayfs, which hides what is under it.
func CopiesOnWrite(path string) (free int64, copies bool) {
	var vfs unix.Statfs_t
	if unix.Statfs(path, &vfs) != nil || !compresses(&vfs) && !isOverlay(&vfs) {
		return 0, false
	}
	return int64(vfs.Bavail) * int64(vfs.Bsize), true //nolint:unconvert // the types differ on macOS
}
