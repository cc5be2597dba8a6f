package publish

import (
	"errors"
	"os"
	"strconv"

	"golang.org/x/sys/unix"

	"emsort/internal/blockfile"
)

// openOld opens the old file to ask about it. That copies nothing up on
// overlayfs, and waits for nobody's lease.
func (t target) openOld() (blockfile.File, error) {
	return blockfile.System{}.Open(t.path, unix.O_RDONLY|unix.O_NONBLOCK|unix.O_NOCTTY, 0)
}

// isHeldOpen reports whether somebody has the old file open, and would be left
// with that by a rename. All input must have been read and closed, but for the
// standard input.
func (t target) isHeldOpen() bool {
	if t.old == nil {
		return false
	}
	if in, err := os.Stdin.Stat(); err == nil && os.SameFile(in, t.old) {
		_ = os.Stdin.Close() // it counts only if another process shares it
	}
	old, err := t.openOld()
	if err != nil {
		return errors.Is(err, unix.EWOULDBLOCK)
	}
	has, known := hasOtherOpeners(old.OS())
	_ = old.Close() // which ends a lease
	if known {
		return has
	}
	return isInherited(t.old)
}

// isInherited reports whether this process has a descriptor for a file, as it has
// for all that the calling shell has redirected.
func isInherited(file os.FileInfo) bool {
	open, _ := os.ReadDir("/dev/fd")
	for _, entry := range open {
		var st unix.Stat_t
		fd, err := strconv.Atoi(entry.Name())
		if err == nil && unix.Fstat(fd, &st) == nil && st.Dev == sysStat(file).Dev && st.Ino == sysStat(file).Ino {
			return true
		}
	}
	return false
}
