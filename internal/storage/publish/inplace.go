package publish

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"

	"golang.org/x/sys/unix"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
)

// An overwrite copies a staged result into the old file.
type overwrite struct {
	from, to      *blockfile.Handle
	size, oldSize int64
	// readable is set if the old file can be read as well.
	readable bool
	buf      budget.Region
}

// copyInPlace overwrites the old file with the staged one, which is named staged
// if it has a name. Whatever happens, one of the two stays whole: the old file
// until its space is secured, and from then on the result, under a name.
// Only a result in memory cannot be given one.
func (o *Output) copyInPlace(staged string) error {
	s := o.staging
	if s.dir == "" {
		_, err := o.overwriteTarget()
		return err
	}
	kept, err := o.keepResult(staged)
	if err != nil {
		return cannotPublish(s.name, err)
	}
	harmed, err := o.overwriteTarget()
	if harmed {
		return fmt.Errorf("%w; the whole result is in %s", err, kept)
	}
	_ = os.Remove(kept) // if it stays, it is only in the way
	return err
}

// keepResult gives the staged file a name that no signal removes.
func (o *Output) keepResult(staged string) (kept string, err error) {
	dir := o.staging.dir
	kept = fmt.Sprintf("%s/emsort-result-%016x", strings.TrimSuffix(dir, "/"), rand.Uint64())
	if staged == "" {
		err = o.file.Link(kept)
	} else if err = o.disk.FS.Rename(staged, kept); err != nil {
		_ = os.Remove(staged)
	}
	syncDir(o.disk.FS, dir)
	return kept, err
}

// overwriteTarget reports whether it has failed with the old content changed.
func (o *Output) overwriteTarget() (harmed bool, err error) {
	name := o.staging.name
	w := overwrite{from: o.file, size: o.Size(), readable: true, buf: o.Memory()}
	f, err := o.disk.FS.Open(name, os.O_RDWR, 0)
	if errors.Is(err, os.ErrPermission) {
		w.readable = false
		f, err = o.disk.FS.Open(name, os.O_WRONLY, 0)
	}
	if err != nil {
		return false, cannotWrite(name, err)
	}
	w.to = o.disk.NewHandle(f, name)
	defer func() { _ = w.to.Release() }() // it has been synced, or has failed
	info, err := f.OS().Stat()
	if err != nil {
		return false, cannotWrite(name, err)
	}
	w.oldSize = info.Size()
	if err = w.secure(); err == nil {
		err = w.finish()
	} else if w.restoreSize() {
		return false, fmt.Errorf("%w; %s has to be written in place, and is as it was", err, name)
	}
	if err != nil {
		return true, fmt.Errorf("%w; %s had to be written in place, and may be incomplete", err, name)
	}
	return false, nil
}

// overlap is how many of the old file's bytes the result replaces.
func (w *overwrite) overlap() int64 { return min(w.size, w.oldSize) }

// secure takes all the space that the result needs, and changes none of the old
// bytes. Only a write is proof of space everywhere, so the part of the result
// that lies past them goes first.
func (w *overwrite) secure() error {
	// Where no block can be had for later, there must be enough now.
	free, copiesOnWrite := blockfile.CopiesOnWrite(w.to.Name())
	copiesOnWrite = copiesOnWrite && !overwritesInPlace(w.to.OS())
	if copiesOnWrite && free < w.size {
		return w.to.Fail("write", unix.ENOSPC)
	}
	if err := w.copyRange(w.from, w.oldSize, w.size); err != nil {
		return err
	}
	if w.overlap() > 0 && !copiesOnWrite {
		if err := w.secureOverlap(); err != nil {
			return err
		}
	}
	return w.to.Fail("sync", w.to.Sync())
}

// secureOverlap provides for old bytes that are holes, or shared with a reflink.
func (w *overwrite) secureOverlap() error {
	if err := unshare(w.to.OS(), w.overlap()); blockfile.IsFull(err) {
		return w.to.Fail("write", err)
	}
	err := w.to.Allocate(0, w.overlap())
	if blockfile.IsFull(err) {
		return w.to.Fail("write", err)
	}
	if err != nil && w.readable { // it cannot allocate, but it can write what is there again
		return w.copyRange(w.to, 0, w.overlap())
	}
	return nil
}

// restoreSize cuts off what secure has added, and reports whether that is gone.
func (w *overwrite) restoreSize() bool {
	info, err := w.to.OS().Stat()
	return err == nil && info.Size() == w.oldSize || w.to.Truncate(w.oldSize) == nil
}

func (w *overwrite) finish() error {
	if err := w.copyRange(w.from, 0, w.overlap()); err != nil {
		return err
	}
	return cmp.Or(w.to.Fail("write", w.to.Truncate(w.size)), w.to.Fail("sync", w.to.Sync()))
}

// copyRange writes the bytes that source has from start to end, at the same offsets.
func (w *overwrite) copyRange(source *blockfile.Handle, start, end int64) error {
	for start < end {
		page := budget.AlignDown(start) // source may be direct
		n := int(min(int64(len(w.buf)), end-page))
		if err := source.ReadFull(w.buf[:budget.AlignUp(n)], page, n); err != nil {
			return err
		}
		if err := w.to.WriteFull(w.buf[start-page:n], start); err != nil {
			return err
		}
		start = page + int64(n)
	}
	return nil
}
