package blockfile

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
)

// Private is the mode of a file that only its owner can open.
const Private = 0o600

// HiddenName returns a name in dir that no file has.
func HiddenName(dir string) string {
	return fmt.Sprintf("%s/.emsort-%016x", strings.TrimSuffix(dir, "/"), rand.Uint64())
}

// Create makes an empty file in dir that has no name. Where the system cannot do
// that, it makes a Private one under a hidden name, which it returns. The caller
// must then end with the Guard's Remove.
func (d *Disk) Create(dir, name string, perm os.FileMode) (h *Handle, hidden string, err error) {
	h = d.NewHandle(nil, name)
	h.dir = dir
	if InMemory(dir) {
		h.allocated = -1 // nothing to gain
	}
	if h.File, err = d.FS.OpenUnnamed(dir, perm); err == nil {
		return h, "", nil
	}
	hidden = HiddenName(dir)
	err = d.Guard.create(hidden, func() (err error) {
		h.File, err = d.FS.Open(hidden, os.O_RDWR|os.O_CREATE|os.O_EXCL, Private)
		return err
	})
	if err != nil {
		return nil, "", err
	}
	return h, hidden, nil
}

// WriteDirect is GoDirect for a new file. Unless the mode insists, it leaves one
// alone that the filesystem is to compress.
func (f *Handle) WriteDirect() error {
	if f.disk.Direct == DirectAuto && storesCompressed(f.OS()) {
		return f.refused(nil)
	}
	return f.GoDirect()
}

// A NoTempError says that no file can be made in a directory for temp space.
type NoTempError struct{ cause error }

func (e *NoTempError) Error() string { return e.cause.Error() + "; give another directory with -T" }
func (e *NoTempError) Unwrap() error { return e.cause }

// CreateTemp is Create for temp space. The file is Private, and direct as far
// as the mode asks.
func (d *Disk) CreateTemp(dir string) (h *Handle, hidden string, err error) {
	name := "temp space in " + dir
	if h, hidden, err = d.Create(dir, name, Private); err != nil {
		return nil, "", &NoTempError{Failure(name, "cannot create a file", err)}
	}
	h.temp = true
	if err := h.WriteDirect(); err != nil {
		d.Guard.Remove(hidden)
		return nil, "", cmp.Or(err, h.Release())
	}
	return h, hidden, nil
}
