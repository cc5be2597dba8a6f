package inherit

import (
	"errors"
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// closedAtEntry is written by entry, before the runtime starts. Bit i is set if
// descriptor i was closed, and sawEntry if entry has looked at all.
var closedAtEntry uint32

const sawEntry = 1 << 3

// restoreClosed makes the standard descriptors that were closed unusable again.
// Their numbers stay taken, or a data file would get them, and our messages.
func restoreClosed() error {
	for fd := range 3 {
		if closedAtEntry&(1<<fd) == 0 {
			continue
		}
		_ = unix.Close(fd)
		// This gets the lowest free number. Neither it nor /dev/stdin, which
		// opens it anew, can be read or written, and exec closes it.
		if _, err := unix.Open("/", noAccess|unix.O_CLOEXEC, 0); err != nil {
			return fmt.Errorf("descriptor %d is closed: %w", fd, err)
		}
	}
	return nil
}

// MayBeClosed reports whether the standard input looks as if the runtime had
// opened it, in a build that cannot tell. `<>/dev/null` looks the same.
func MayBeClosed() bool {
	if closedAtEntry&sawEntry != 0 {
		return false
	}
	flags, err := unix.FcntlInt(0, unix.F_GETFL, 0)
	return err == nil && flags&unix.O_ACCMODE == unix.O_RDWR && leadsTo(os.DevNull, os.Stdin)
}

func leadsTo(name string, f *os.File) bool {
	named, _ := os.Stat(name)
	open, _ := f.Stat()
	return os.SameFile(named, open) // false if either has failed
}

// CloseStdout reports the errors that NFS and quotas keep until a file is closed.
// Nothing may be opened after it.
func CloseStdout() error {
	err := os.Stdout.Close()
	if err == nil || errors.Is(err, os.ErrClosed) {
		return nil
	}
	return fmt.Errorf("standard output: close: %w", errors.Unwrap(err))
}
