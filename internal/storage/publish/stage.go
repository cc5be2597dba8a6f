package publish

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
)

// A staging says how a staged file becomes its target.
type staging struct {
	target
	// dir holds the staged file, unless that is in memory. hidden names it where
	// the system has no unnamed files.
	dir, hidden string
	inPlace     bool
}

// stage opens the staged file: beside the target if a rename will do, and else
// wherever it can wait to be copied.
func (o *Output) stage(tempDir string) error {
	s := o.staging
	if !s.pinned {
		err := o.stageBeside()
		if err == nil {
			if err = o.file.WriteDirect(); err != nil {
				o.discard()
			}
			return err
		}
		onlyTheFileIsOurs := errors.Is(err, os.ErrPermission) || errors.Is(err, unix.EROFS) || errors.Is(err, errAttributes)
		if s.old == nil || !onlyTheFileIsOurs {
			return cannotWrite(s.name, err)
		}
	}
	s.inPlace = true
	noTemp := o.stageIn(tempDir)
	if _, cannotCreate := errors.AsType[*blockfile.NoTempError](noTemp); !cannotCreate {
		return noTemp
	}
	if !s.descriptor && o.stageIn(dirOf(s.path)) == nil {
		return nil
	}
	return o.stageInMemory(noTemp)
}

func (o *Output) stageBeside() (err error) {
	s := o.staging
	s.dir = dirOf(s.path)
	if o.file, s.hidden, err = o.disk.Create(s.dir, s.name, newFilePerm); err != nil {
		return err
	}
	if err = s.bequeath(o.file.OS()); err != nil {
		o.discard()
	}
	return err
}

func (o *Output) stageIn(dir string) (err error) {
	o.staging.dir = dir
	o.file, o.staging.hidden, err = o.disk.CreateTemp(dir)
	return err
}

// memoryShare of the default M is what an output may take beside the run's own memory.
const memoryShare = budget.Whole / 2

// stageInMemory is the last resort. noTemp is why, and the error for an output
// that turns out too large for it.
func (o *Output) stageInMemory(noTemp error) error {
	f, err := createInMemory()
	if err != nil {
		return noTemp
	}
	o.staging.dir = ""
	room := int64(memoryShare.Of(int(budget.SystemLimits().Default())))
	o.file = o.disk.NewHandle(memoryFile{o.disk.FS.Adopt(f), room, noTemp}, o.staging.name)
	return nil
}

// A memoryFile takes room bytes, and then fails with the error full.
type memoryFile struct {
	blockfile.File
	room int64
	full error
}

func (f memoryFile) WriteAt(p []byte, offset int64) (int, error) {
	if offset+int64(len(p)) > f.room {
		return 0, f.full
	}
	return f.File.WriteAt(p, offset)
}

func (f memoryFile) Close() error { return f.OS().Close() }
