// Package publish puts an output in place. A regular file is the old one or the
// whole new one, after any error, signal or kill, and keeps its mode, owner,
// attributes and links.
//
// The bytes are staged in a file of their own, which is synced and renamed. Where
// a rename is impossible, or somebody would be left with the old file, they are
// copied into that, which costs another pass; the whole result then has a name
// until that copy is done. Pipes and devices get the bytes as they come.
package publish

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"

	"emsort/internal/blockfile"
)

// An Output is being written. If it stands for a regular file, nothing shows
// there until Commit. It holds one descriptor.
type Output struct {
	*blockfile.Output
	disk *blockfile.Disk
	file *blockfile.Handle
	// staging is nil if the bytes go straight to where they belong.
	staging *staging
	// durable is set if such bytes must be synced.
	durable bool
	closed  bool
}

// Adopt writes to an inherited descriptor, in sequence and never direct: its
// offset and flags belong to the shell too. It stays open.
func Adopt(d *blockfile.Disk, f *os.File, name string) *Output {
	return straightTo(d, d.FS.Adopt(f), name)
}

func straightTo(d *blockfile.Disk, f blockfile.File, name string) *Output {
	h := d.NewHandle(f, name)
	return &Output{Output: blockfile.NewSequentialOutput(h), disk: d, file: h}
}

// Create checks that name can be written, and prepares to replace it. tempDir,
// if it can be used, stages an output that has to be copied in place.
func Create(d *blockfile.Disk, name, tempDir string) (*Output, error) {
	t, err := findTarget(name)
	if err != nil {
		return nil, cannotWrite(name, err)
	}
	if t.old != nil && !t.old.Mode().IsRegular() {
		f, err := d.FS.Open(name, os.O_WRONLY, 0)
		if err != nil {
			return nil, cannotWrite(name, err)
		}
		return straightTo(d, f, name), nil
	}
	o := &Output{disk: d, staging: &staging{target: t}}
	if err := o.stage(tempDir); err != nil {
		return nil, err
	}
	o.Output = blockfile.NewOutput(o.file)
	return o, nil
}

func cannotWrite(name string, cause error) error {
	return blockfile.Failure(name, "cannot write", cause)
}

// Dir returns the directory in which a Seekable output is staged, or "".
func (o *Output) Dir() string { return o.staging.dir }

// Commit completes the output, and puts it in place.
func (o *Output) Commit() error {
	if err := o.Flush(); err != nil {
		return err
	}
	if o.staging != nil {
		if err := o.file.Truncate(o.Size()); err != nil {
			return o.file.Fail("write", err)
		}
	}
	// Syncing along the way measures no better: a drive then flushes temp space too.
	if o.staging != nil || o.durable {
		if err := o.file.Sync(); err != nil {
			return o.file.Fail("sync", err)
		}
	}
	if o.staging == nil {
		o.closed = true
		return o.file.Release()
	}
	return o.disk.Guard.Hold(o.publish)
}

// publish makes the staged bytes the target's.
func (o *Output) publish() error {
	s := o.staging
	if s.inPlace || s.isHeldOpen() {
		return o.copyInPlace(s.hidden)
	}
	staged, err := o.nameStaged()
	if err == nil && staged != s.path {
		err = o.disk.FS.Rename(staged, s.path)
		if s.old != nil && errors.Is(err, unix.EBUSY) { // the target is a mount point
			return o.copyInPlace(staged)
		}
		if err != nil {
			_ = os.Remove(staged)
		}
	}
	if err != nil {
		return cannotPublish(s.name, err)
	}
	syncDir(o.disk.FS, s.dir)
	return nil
}

func cannotPublish(name string, cause error) error {
	return blockfile.Failure(name, "cannot put the output in place", cause)
}

// nameStaged gives the staged file its mode and a name: the target's, if that is
// free. No system call links over an existing one.
func (o *Output) nameStaged() (name string, err error) {
	s := o.staging
	if s.old != nil || s.hidden != "" {
		if err := s.setMode(o.file.OS()); err != nil {
			return "", err
		}
	}
	if s.hidden != "" {
		return s.hidden, nil
	}
	if s.old == nil {
		if err := o.file.Link(s.path); !errors.Is(err, os.ErrExist) {
			return s.path, err
		}
	}
	name = blockfile.HiddenName(s.dir)
	return name, o.file.Link(name)
}

// syncDir makes a new name last. Some filesystems cannot sync a directory, and
// by now there is no going back, so this step cannot fail the run.
func syncDir(fs blockfile.FS, name string) {
	if dir, err := fs.Open(name, os.O_RDONLY, 0); err == nil {
		_, _ = dir.Sync(), dir.Close()
	}
}

// Close releases the output. Unless it was committed, the target stays as it was.
func (o *Output) Close() {
	if o.closed {
		return
	}
	o.closed = true
	o.Abandon()
	o.discard()
}

// discard closes the file, whose data is either synced or unwanted.
func (o *Output) discard() {
	_ = o.file.Release()
	if o.staging != nil {
		o.disk.Guard.Remove(o.staging.hidden)
	}
}
