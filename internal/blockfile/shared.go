package blockfile

import (
	"cmp"
	"errors"
	"io"
	"os"
	"path/filepath"
)

// A Shared is an output that several processes write parts of. Until Commit it
// is a file with a name, which outlives them all.
type Shared struct {
	// Name is the output as the user gave it, and Staged the file until then.
	Name, Staged string
}

// openOld returns the file that s would replace, or nil if there is none.
func (s Shared) openOld() (*os.File, os.FileInfo, error) {
	info, err := os.Stat(s.Name)
	if os.IsNotExist(err) {
		return nil, nil, nil
	}
	if _, descriptor := resolve(s.Name); err == nil && (descriptor || !info.Mode().IsRegular() || sysStat(info).Nlink > 1) {
		err = errors.New("it cannot be replaced by a rename; name a regular file with one link")
	}
	if err != nil {
		return nil, nil, err
	}
	old, err := os.OpenFile(s.Name, os.O_WRONLY, 0)
	return old, info, err
}

// Check reports whether the output could be replaced.
func (s Shared) Check() error {
	old, _, err := s.openOld()
	if old != nil {
		err = old.Close()
	}
	if err != nil {
		return failure(s.Name, "cannot write", err)
	}
	return nil
}

// CreateShared stages an empty output that only its owner can read: at
// preferred if it can be renamed from there, and else beside its target.
func CreateShared(name, preferred string) (Shared, error) {
	path, _ := resolve(name)
	s := Shared{name, hiddenName(dirOf(path))}
	f, err := os.OpenFile(s.Staged, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err == nil {
		err = f.Close()
	}
	if err == nil && os.Rename(s.Staged, preferred) == nil {
		s.Staged = preferred
	}
	if err == nil {
		s.Staged, err = filepath.Abs(s.Staged)
	}
	if err != nil {
		return s, failure(name, "cannot write", err)
	}
	return s, nil
}

// OpenPart writes to s from an offset on, and syncs on Commit. It is never
// direct: its first and last pages are shared with other parts.
func (d *Disk) OpenPart(s Shared, offset int64) (*Output, error) {
	f, err := d.FS.Open(s.Staged, os.O_WRONLY, 0)
	if err == nil {
		if _, err = f.OS().Seek(offset, io.SeekStart); err != nil {
			_ = f.Close()
		}
	}
	if err != nil {
		return nil, failure(s.Staged, "cannot write", err)
	}
	return &Output{file: &file{File: f, disk: d, name: s.Staged}, shared: true}, nil
}

// Commit puts s in place, once its parts add up to size bytes.
func (s Shared) Commit(size int64, guard *Guard) error {
	guard.mu.Lock()
	defer guard.mu.Unlock()
	path, _ := resolve(s.Name)
	if err := s.prepare(size); err != nil {
		return failure(s.Name, "cannot put the output in place", err)
	}
	if err := os.Rename(s.Staged, path); err != nil {
		return failure(s.Name, "cannot put the output in place", err)
	}
	syncDir(System{}, dirOf(path))
	return nil
}

func (s Shared) prepare(size int64) (err error) {
	f, err := os.OpenFile(s.Staged, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, f.Close()) }()
	if end, err := f.Seek(0, io.SeekEnd); err != nil || end != size {
		return cmp.Or(err, errors.New("its parts do not add up to its size"))
	}
	old, info, err := s.openOld()
	if err != nil {
		return err
	}
	mode := 0o666 &^ umask()
	if old != nil {
		kept := inherit(f, old, info)
		if mode, err = info.Mode(), old.Close(); !kept {
			err = errAttributes
		}
	}
	return cmp.Or(err, setMode(f, mode), f.Sync())
}
