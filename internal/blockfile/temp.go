package blockfile

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"sync"
	"sync/atomic"
)

// Temp is the temp space of a run: one unnamed file in each directory, opened
// when first needed, and handed out as extents that are reused once freed.
type Temp struct {
	disk *Disk
	// page is the unit that is checksummed, and that extents are made of.
	page int

	mu      sync.Mutex
	volumes []*volume
	turn    int
	streams atomic.Uint64
	failure atomic.Pointer[error]
}

type volume struct {
	dir  string
	file *file
	end  int64
	free []gap // ascending, and never adjacent
}

type gap struct{ offset, length int64 }

// An extent is a range of a volume, holding a stream's bytes from start on.
type extent struct {
	gap
	start  int64
	volume *volume
}

// NewTemp returns temp space in dirs, used in turn. page is a multiple of
// budget.Align, and at most the Disk's block.
func (d *Disk) NewTemp(dirs []string, page int) *Temp {
	t := &Temp{disk: d, page: page}
	for _, dir := range dirs {
		t.volumes = append(t.volumes, &volume{dir: dir})
	}
	return t
}

// Discard drops the content of every stream. Before an output is synced, that
// spares a drive from flushing what its cache holds of them, if the filesystem
// passes on what it frees.
func (t *Temp) Discard() {
	for _, v := range t.volumes {
		if v.file != nil {
			_ = v.file.Truncate(0) // if it fails, Close frees the space
		}
	}
}

// Close gives the space back to the system. The Disk must be closed first.
func (t *Temp) Close() {
	for _, v := range t.volumes {
		if v.file != nil {
			_ = v.file.close() // nothing in it is needed any more
		}
	}
}

// Err returns the first failure of a transfer in the background. It must be
// nil before a result is trusted.
func (t *Temp) Err() error {
	if err := t.failure.Load(); err != nil {
		return *err
	}
	return nil
}

func (t *Temp) fail(err error) {
	if err != nil {
		kept := err // escapes only on this path
		t.failure.CompareAndSwap(nil, &kept)
	}
}

// openTemp opens a file in dir that has no name and that only we can read.
func (d *Disk) openTemp(dir string) (*file, error) {
	f := &file{disk: d, name: "temp space in " + dir, whenFull: "give a larger directory with -T"}
	var err error
	if f.File, err = d.FS.OpenUnnamed(dir, 0o600); err != nil {
		name := hiddenName(dir)
		err = d.Guard.create(name, func() (err error) {
			f.File, err = d.FS.Open(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
			return err
		})
		d.Guard.remove(name)
	}
	if err != nil {
		return nil, fmt.Errorf("%w; give another directory with -T", failure(f.name, "cannot create a file", err))
	}
	if err := f.goDirect(); err != nil {
		return nil, cmp.Or(err, f.close())
	}
	if InMemory(dir) {
		f.allocated = -1 // nothing to gain
	}
	return f, nil
}

// allocate returns up to want bytes: the first gap that holds least of them,
// or else new space.
func (t *Temp) allocate(want, least int64) (extent, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	v := t.volumes[t.turn%len(t.volumes)]
	t.turn++
	if i := slices.IndexFunc(v.free, func(g gap) bool { return g.length >= least }); i >= 0 {
		g := &v.free[i]
		e := extent{gap: gap{g.offset, min(g.length, want)}, volume: v}
		if g.offset, g.length = g.offset+e.length, g.length-e.length; g.length == 0 {
			v.free = slices.Delete(v.free, i, i+1)
		}
		return e, nil
	}
	if v.file == nil {
		var err error
		if v.file, err = t.disk.openTemp(v.dir); err != nil {
			return extent{}, err
		}
	}
	v.end += want
	v.file.extend(v.end)
	var held int64
	for _, v := range t.volumes {
		if v.file != nil {
			held += max(v.end, v.file.allocated)
		}
	}
	t.disk.Stats.CountTemp(held)
	return extent{gap: gap{v.end - want, want}, volume: v}, nil
}

func (t *Temp) release(v *volume, g gap) {
	t.mu.Lock()
	defer t.mu.Unlock()
	from, _ := slices.BinarySearchFunc(v.free, g, func(a, b gap) int { return cmp.Compare(a.offset, b.offset) })
	to := from
	if to < len(v.free) && v.free[to].offset == g.offset+g.length {
		g.length += v.free[to].length
		to++
	}
	if from > 0 && v.free[from-1].offset+v.free[from-1].length == g.offset {
		from--
		g = gap{v.free[from].offset, v.free[from].length + g.length}
	}
	v.free = slices.Replace(v.free, from, to, g)
}
