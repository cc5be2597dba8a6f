package publish

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"emsort/internal/blockfile"
)

// A Shared is an output that several processes, on several machines, write parts
// of. Until Commit it is a file with a name, which outlives them all.
type Shared struct {
	// Name is the output as the user gave it, and Staged the file until then.
	Name, Staged string
}

// renameTarget is findTarget for a file that cannot be copied in place.
func renameTarget(name string) (target, error) {
	t, err := findTarget(name)
	if err == nil && t.old != nil && (t.pinned || !t.old.Mode().IsRegular()) {
		err = errors.New("it cannot be replaced by a rename; name a regular file with one link")
	}
	return t, err
}

// CheckShared reports whether a Shared could take the place of name.
func CheckShared(name string, guard *blockfile.Guard) error {
	t, err := renameTarget(name)
	if err == nil {
		err = guard.Hold(func() error {
			_, err := tryNewFile(dirOf(t.path), t.bequeath)
			return err
		})
	}
	if errors.Is(err, errAttributes) {
		return fmt.Errorf("%w; name a new file", cannotWrite(name, err))
	}
	return cannotWrite(name, err)
}

// CreateShared stages an empty output that only its owner can read: at
// preferred if it can be renamed from there, and else beside its target. It is
// made there in any case, to get that directory's group and access control list.
func CreateShared(name, preferred string) (Shared, error) {
	t, _ := findTarget(name) // Commit has the last word on it
	s := Shared{name, blockfile.HiddenName(dirOf(t.path))}
	f, err := os.OpenFile(s.Staged, os.O_WRONLY|os.O_CREATE|os.O_EXCL, blockfile.Private)
	if err == nil {
		t.bequeathFlags(f)
		err = f.Close()
	}
	if err == nil && os.Rename(s.Staged, preferred) == nil {
		s.Staged = preferred
	}
	if err == nil {
		s.Staged, err = filepath.Abs(s.Staged)
	}
	return s, cannotWrite(name, err)
}

// Commit has fill write what the parts have left out, and puts s in place, once
// all that adds up to size bytes. Every part must have been committed.
func (s Shared) Commit(fs blockfile.FS, guard *blockfile.Guard, size int64, fill func(io.WriterAt) error) error {
	t, err := renameTarget(s.Name)
	if err != nil {
		return cannotPublish(s.Name, err)
	}
	f, err := fs.Open(s.Staged, os.O_WRONLY, 0)
	if err != nil {
		return cannotPublish(s.Name, err)
	}
	if err := complete(f, size, fill); err != nil {
		return cannotPublish(s.Name, cmp.Or(err, f.Close()))
	}
	return guard.Hold(func() error {
		err := cmp.Or(t.bequeath(f.OS()), t.setMode(f.OS()), f.Sync(), f.Close())
		if err == nil {
			err = fs.Rename(s.Staged, t.path)
		}
		if err == nil {
			syncDir(fs, dirOf(t.path))
		}
		return cannotPublish(s.Name, err)
	})
}

func complete(f blockfile.File, size int64, fill func(io.WriterAt) error) error {
	if err := fill(wholeWriter{f}); err != nil {
		return err
	}
	if err := f.Sync(); err != nil {
		return err
	}
	end, err := f.OS().Seek(0, io.SeekEnd)
	if err == nil && end != size {
		err = errors.New("its parts do not add up to its size")
	}
	return err
}

// A wholeWriter goes on where a File has written only a part.
type wholeWriter struct{ blockfile.File }

func (w wholeWriter) WriteAt(p []byte, offset int64) (done int, _ error) {
	for done < len(p) {
		n, err := w.File.WriteAt(p[done:], offset+int64(done))
		if n == 0 || err != nil {
			return done, cmp.Or(err, io.ErrShortWrite)
		}
		done += n
	}
	return done, nil
}
