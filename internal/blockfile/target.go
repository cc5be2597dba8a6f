package blockfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"golang.org/x/sys/unix"
)

// A target is the regular file that an Output will become. The bytes are
// staged in a file of their own, which then replaces the target. Where that is
// impossible or would change what the name means, they are copied into it.
type target struct {
	path string // with symbolic links followed
	dir  string // of the staged file
	// old is the existing file, open for writing.
	old *file
	// inPlace is set if the staged file is in temp space, and must be copied.
	inPlace bool
	// staged names the staged file, where the system has no unnamed ones.
	staged string
	mode   os.FileMode
}

// CreateOutput checks that name can be written and prepares to replace it.
// tempDir stages the output if the target's own directory cannot.
func (d *Disk) CreateOutput(name, tempDir string) (*Output, error) {
	o := &Output{file: &file{disk: d, name: name}}
	path, descriptor := resolve(name)
	t := &target{path: path, dir: dirOf(path), mode: 0o666 &^ umask()}
	old, err := d.FS.Open(name, os.O_WRONLY, 0)
	if errors.Is(err, os.ErrNotExist) && name != "" && !strings.HasSuffix(name, "/") {
		err = o.stageBeside(t, nil)
	} else if err == nil {
		t.old = &file{File: old, disk: d, name: name}
		var info os.FileInfo
		if info, err = old.OS().Stat(); err == nil && !info.Mode().IsRegular() {
			o.File = old
			return o, nil
		}
		if err == nil && (descriptor || sysStat(info).Nlink > 1) {
			t.inPlace = true
		} else if err == nil {
			err = o.stageBeside(t, info)
			t.inPlace = errors.Is(err, os.ErrPermission) || errors.Is(err, unix.EROFS) || errors.Is(err, errAttributes)
		}
	}
	if t.inPlace {
		t.dir = tempDir
		o.file, err = d.openTemp(tempDir)
	} else if err != nil {
		err = failure(name, "cannot write", err)
	} else if err = o.goDirect(); err != nil {
		_ = o.close()
	}
	if err != nil {
		t.release(d.Guard)
		return nil, err
	}
	if o.target = t; InMemory(t.dir) {
		o.allocated = -1
	}
	return o, nil
}

// Dir returns the directory in which a Seekable output is staged.
func (o *Output) Dir() string { return o.target.dir }

// dirOf is filepath.Dir without the cleaning, which would misread "link/..".
func dirOf(path string) string {
	dir, _ := filepath.Split(path)
	return cmp.Or(dir, "./")
}

// resolve follows symbolic links, dangling ones too. It reports whether they
// lead to a descriptor, such as /dev/stdout, whose holder expects the data.
func resolve(name string) (path string, descriptor bool) {
	for range 40 {
		dir, _ := filepath.EvalSymlinks(dirOf(name))
		if dir == "/dev/fd" || strings.HasPrefix(dir, "/proc/") {
			return name, true
		}
		link, err := os.Readlink(name)
		if err != nil {
			break
		}
		if !filepath.IsAbs(link) {
			link = dirOf(name) + link
		}
		name = link
	}
	return name, false
}

var umask = sync.OnceValue(func() os.FileMode {
	mask := unix.Umask(0o077)
	unix.Umask(mask)
	return os.FileMode(mask)
})

func hiddenName(dir string) string {
	return fmt.Sprintf("%s/.emsort-%016x", strings.TrimSuffix(dir, "/"), rand.Uint64())
}

// stageBeside opens the staged file in the target's directory, and gives it the
// owner and attributes of the old file, if there is one.
func (o *Output) stageBeside(t *target, old os.FileInfo) (err error) {
	dir, guard := t.dir, o.disk.Guard
	if o.File, err = o.disk.FS.OpenUnnamed(dir, 0o666); err != nil {
		name := hiddenName(dir)
		err = guard.create(name, func() (err error) {
			o.File, err = o.disk.FS.Open(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
			return err
		})
		if err != nil {
			return err
		}
		t.staged = name
	}
	if old == nil {
		return nil
	}
	t.mode = old.Mode()
	if !inherit(o.OS(), t.old.OS(), old) {
		_ = o.close()
		guard.remove(t.staged)
		t.staged = ""
		return errAttributes
	}
	return nil
}

var errAttributes = errors.New("cannot keep the owner or attributes")

// inherit gives to the owner and the extended attributes of from, which include
// its access control list, and reports whether it could.
func inherit(to, from *os.File, info os.FileInfo) bool {
	if owner := sysStat(info); to.Chown(int(owner.Uid), int(owner.Gid)) != nil {
		return false
	}
	_ = unix.Fremovexattr(int(to.Fd()), "system.posix_acl_access") // inherited from the directory
	size, err := unix.Flistxattr(int(from.Fd()), nil)
	if err != nil || size == 0 {
		return true // none, or the filesystem has none
	}
	names, value := make([]byte, size), make([]byte, 64<<10)
	if size, err = unix.Flistxattr(int(from.Fd()), names); err != nil || size == 0 {
		return err == nil
	}
	for name := range bytes.SplitSeq(names[:size-1], []byte{0}) {
		n, err := unix.Fgetxattr(int(from.Fd()), string(name), value)
		if err != nil || unix.Fsetxattr(int(to.Fd()), string(name), value[:n], 0) != nil {
			return false
		}
	}
	return true
}

func (t *target) release(g *Guard) {
	g.remove(t.staged)
	if t.old != nil {
		_ = t.old.close() // it was synced if it was written
	}
}
