package blockfile

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// OpenUnnamed implements FS. macOS has no O_TMPFILE.
func (System) OpenUnnamed(string, os.FileMode) (File, error) { return nil, errors.ErrUnsupported }

func (f systemFile) SetDirect(on bool) error {
	arg := 0
	if on {
		arg = 1
	}
	_, err := unix.FcntlInt(f.Fd(), unix.F_NOCACHE, arg)
	return err
}

func (systemFile) Allocate(_, _ int64) error { return errors.ErrUnsupported }
func (systemFile) Punch(_, _ int64) error    { return errors.ErrUnsupported }
func (systemFile) Link(string) error         { return errors.ErrUnsupported }

func cached(*os.File, int64) bool    { return false }
func isOverlay(*unix.Statfs_t) bool  { return false }
func storesCompressed(*os.File) bool { return false }
func bytesInPipe(*os.File) int64     { return UnknownSize }
func widenPipe(*os.File)             {}
func compresses(*unix.Statfs_t) bool { return false }

// InMemory reports whether path is on a filesystem that is held in memory.
func InMemory(string) bool { return false }
