package publish

import (
	"bytes"
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"emsort/internal/blockfile"
)

// newFilePerm is what a new output asks for. The umask, or the directory's
// default access control list, decides how much of it it gets.
const newFilePerm = 0o666

// A target is what the name of an output stands for.
type target struct {
	name string // as the user gave it
	path string // with symbolic links followed
	// old describes the file that is there, or is nil.
	old os.FileInfo
	// pinned is set if a rename would not reach all who know the old file.
	pinned bool
	// descriptor is set for such a name as /dev/stdout.
	descriptor bool
}

// findTarget checks that an old file can be written, and does not try: on
// overlayfs that would copy all of it up.
func findTarget(name string) (target, error) {
	path, descriptor := resolve(name)
	t := target{name: name, path: path, descriptor: descriptor}
	old, err := os.Stat(name)
	if errors.Is(err, os.ErrNotExist) && name != "" && !strings.HasSuffix(name, "/") {
		return t, nil
	}
	if err != nil {
		return t, err
	}
	appendOnly, mounted := restrictions(name)
	if appendOnly {
		return t, unix.EPERM
	}
	t.old, t.pinned = old, descriptor || mounted || sysStat(old).Nlink > 1
	return t, unix.Access(name, unix.W_OK)
}

func sysStat(info os.FileInfo) *syscall.Stat_t { return info.Sys().(*syscall.Stat_t) }

// dirOf is filepath.Dir without the cleaning, which would misread "link/..".
func dirOf(path string) string {
	dir, _ := filepath.Split(path)
	return cmp.Or(dir, "./")
}

// resolve follows symbolic links, dangling ones too. It reports whether they
// lead to a descriptor, such as /dev/stdout, whose holder expects the data.
func resolve(name string) (path string, descriptor bool) {
	const mostLinks = 40 // as in Linux
	for range mostLinks {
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

var errAttributes = errors.New("a new file cannot be given its owner or attributes")

// bequeath gives heir the flags, owner and extended attributes of the old file, if
// there is one. Those include its access control list.
func (t target) bequeath(heir *os.File) error {
	if t.old == nil {
		return nil
	}
	if owner := sysStat(t.old); !t.bequeathFlags(heir) || heir.Chown(int(owner.Uid), int(owner.Gid)) != nil {
		return errAttributes
	}
	_ = unix.Fremovexattr(int(heir.Fd()), "system.posix_acl_access") // which the directory gave it
	size, err := unix.Listxattr(t.path, nil)
	if err != nil || size == 0 {
		return nil // none, or the filesystem has none
	}
	const longestValue = 64 << 10
	names, value := make([]byte, size), make([]byte, longestValue)
	if size, err = unix.Listxattr(t.path, names); err != nil {
		return errAttributes
	}
	for name := range bytes.FieldsFuncSeq(names[:size], func(c rune) bool { return c == 0 }) {
		n, err := unix.Getxattr(t.path, string(name), value)
		if err != nil || unix.Fsetxattr(int(heir.Fd()), string(name), value[:n], 0) != nil {
			return errAttributes
		}
	}
	return nil
}

// bequeathFlags reports whether heir has the flags of the old file, if there is
// one. Only an empty file can be given all of them.
func (t target) bequeathFlags(heir *os.File) bool {
	if t.old == nil {
		return true
	}
	old, err := t.openOld()
	if err != nil {
		return errors.Is(err, os.ErrNotExist)
	}
	defer func() { _ = old.Close() }() // nothing was written
	return copyFlags(heir, old.OS())
}

// setMode gives heir the mode of the old file, or else that of a new one there.
func (t target) setMode(heir *os.File) (err error) {
	like := t.old
	if like == nil {
		if like, err = tryNewFile(dirOf(t.path), nil); err != nil {
			return err
		}
	}
	err = heir.Chmod(like.Mode())
	if errors.Is(err, os.ErrPermission) || errors.Is(err, errors.ErrUnsupported) {
		return nil // a filesystem that shows one mode for all files
	}
	return err
}

// tryNewFile makes an empty file in dir, lets try have it, and removes it. Only
// the filesystem knows what such a file is given.
func tryNewFile(dir string, try func(*os.File) error) (os.FileInfo, error) {
	name := blockfile.HiddenName(dir)
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, newFilePerm)
	if err != nil {
		return nil, err
	}
	info, err := f.Stat()
	if err == nil && try != nil {
		err = try(f)
	}
	return info, cmp.Or(err, f.Close(), os.Remove(name))
}
