package simulate

import (
	"os"
	"path/filepath"
	"sync"
	"time"

	"emsort/internal/blockfile"
)

// A Disk serves one transfer at a time, at its bandwidth, and each then takes
// its delay to arrive. So it is busy only if several are in flight.
type Disk struct {
	Delay time.Duration
	// Bandwidth is in bytes a second.
	Bandwidth float64

	mu   sync.Mutex
	free time.Time // when it will have served all that it has been given
	busy time.Duration
}

// Busy returns for how long the disk has been moving bytes.
func (d *Disk) Busy() time.Duration {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.busy
}

// accept returns when a transfer that starts now will end.
func (d *Disk) accept(bytes int) time.Time {
	d.mu.Lock()
	defer d.mu.Unlock()
	if now := time.Now(); d.free.Before(now) {
		d.free = now
	}
	service := time.Duration(float64(bytes) / d.Bandwidth * float64(time.Second))
	d.free, d.busy = d.free.Add(service), d.busy+service
	return d.free.Add(d.Delay)
}

// FS is the real filesystem, with the files of some directories held back as if
// they were on Disks. Those directories should be in memory.
type FS struct {
	blockfile.System
	Disks map[string]*Disk
}

// Open implements blockfile.FS.
func (fs FS) Open(name string, flag int, perm os.FileMode) (blockfile.File, error) {
	f, err := fs.System.Open(name, flag, perm)
	return fs.onDisk(f, filepath.Dir(name)), err
}

// OpenUnnamed implements blockfile.FS.
func (fs FS) OpenUnnamed(dir string, perm os.FileMode) (blockfile.File, error) {
	f, err := fs.System.OpenUnnamed(dir, perm)
	return fs.onDisk(f, filepath.Clean(dir)), err
}

func (fs FS) onDisk(f blockfile.File, dir string) blockfile.File {
	if f == nil || fs.Disks[dir] == nil {
		return f
	}
	return slowFile{f, fs.Disks[dir]}
}

type slowFile struct {
	blockfile.File
	disk *Disk
}

func sleepUntil(t time.Time) { time.Sleep(time.Until(t)) }

func (f slowFile) ReadAt(p []byte, offset int64) (int, error) {
	defer sleepUntil(f.disk.accept(len(p)))
	return f.File.ReadAt(p, offset)
}

func (f slowFile) WriteAt(p []byte, offset int64) (int, error) {
	defer sleepUntil(f.disk.accept(len(p)))
	return f.File.WriteAt(p, offset)
}
