// Package temp keeps streams of elements in temp space, which no kill can leave
// behind. Streams are written behind and read ahead through buffers that the
// caller lends, and their space is reused as soon as it has been read.
//
// Every page carries a checksum, so damage is an error and never a wrong result.
// Headers cost about one part in a hundred, and nothing is padded but the last
// page of each Flush.
package temp

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"

	"emsort/internal/blockfile"
)

// Space is the temp space of a run: one unnamed file in each directory, opened
// when first needed, and handed out as extents that are reused once freed.
type Space struct {
	disk *blockfile.Disk
	// page is the unit that is checksummed, and that extents are made of.
	page int

	mu      sync.Mutex
	volumes []*volume
	turn    int
	inUse   int64
	streams atomic.Uint64
	failure atomic.Pointer[error]
}

type volume struct {
	dir   string
	index int
	file  *blockfile.Scratch
	held  int64
	end   int64
	free  []gap // ascending, and never adjacent
}

type gap struct{ offset, length int64 }

// An extent is a range of a volume, holding a stream's bytes from start on.
type extent struct {
	gap
	start  int64
	volume *volume
}

// New returns temp space in dirs, used in turn. page is a multiple of
// budget.Align, and at most the Disk's block.
func New(d *blockfile.Disk, dirs []string, page int) *Space {
	t := &Space{disk: d, page: page}
	for i, dir := range dirs {
		t.volumes = append(t.volumes, &volume{dir: dir, index: i})
	}
	return t
}

// Page returns the size of a page, in bytes.
func (t *Space) Page() int { return t.page }

// Discard drops the content of every stream. Before an output is synced, that
// spares a drive from flushing what its cache holds of them, if the filesystem
// passes on what it frees.
func (t *Space) Discard() {
	for _, v := range t.volumes {
		if v.file != nil {
			v.file.Discard()
		}
	}
}

// Close gives the space back to the system. The Disk must be closed first.
func (t *Space) Close() {
	for _, v := range t.volumes {
		if v.file != nil {
			v.file.Close()
		}
	}
}

// InUse returns the bytes that streams hold now.
func (t *Space) InUse() int64 {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.inUse
}

// Err returns the first failure of a transfer in the background. It must be
// nil before a result is trusted.
func (t *Space) Err() error {
	if err := t.failure.Load(); err != nil {
		return *err
	}
	return nil
}

func (t *Space) fail(err error) {
	if err != nil {
		kept := err // escapes only on this path
		t.failure.CompareAndSwap(nil, &kept)
	}
}

// allocate returns up to want bytes: the first gap that holds least of them,
// or else new space.
func (t *Space) allocate(want, least int64) (extent, error) {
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
		t.inUse += e.length
		return e, nil
	}
	if v.file == nil {
		file, err := t.disk.OpenScratch(v.dir)
		if err != nil {
			return extent{}, err
		}
		v.file = file
	}
	v.end += want
	t.inUse += want
	v.held = v.file.Extend(v.end)
	var held int64
	for _, v := range t.volumes {
		held += v.held
	}
	t.disk.Stats.CountTemp(held)
	return extent{gap: gap{v.end - want, want}, volume: v}, nil
}

func (t *Space) release(v *volume, g gap) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.inUse -= g.length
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
