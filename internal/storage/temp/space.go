// Package temp keeps streams of elements in temp space, which no kill can leave
// behind. Streams are written behind and read ahead through buffers that the
// caller lends, and their space is reused as soon as it has been read.
//
// Every page carries a checksum, so damage is an error and never a wrong result.
// Headers cost about one part in a hundred, and nothing is padded but the last
// page of each Flush.
package temp

import (
	"sync/atomic"

	"emsort/internal/blockfile"
)

// Space is the temp space of a run: one unnamed file in each directory, opened
// when first needed, and handed out as extents that are reused once freed.
type Space struct {
	disk *blockfile.Disk
	// page is the unit that is checksummed, and that extents are made of.
	page int

	volumes []*volume
	inUse   atomic.Int64
	streams atomic.Uint64
	failure atomic.Pointer[error]
	// size is that of all the volumes' files.
	size atomic.Int64
}

// An extent is a range of a volume, holding a stream's bytes from start on.
type extent struct {
	gap
	start  int64
	volume *volume
}

func (e extent) end() int64 { return e.start + e.length }

// New returns temp space in dirs, used in turn. page is a multiple of
// budget.Align, and at most the Disk's block.
func New(d *blockfile.Disk, dirs []string, page int) *Space {
	t := &Space{disk: d, page: page}
	for i, dir := range dirs {
		v := &volume{dir: dir, index: i}
		v.left.L = &v.mu
		t.volumes = append(t.volumes, v)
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
		if file := v.idle(); file != nil {
			file.Discard()
		}
	}
}

// Close gives the space back to the system. The Disk must be closed first.
func (t *Space) Close() {
	for _, v := range t.volumes {
		if file := v.idle(); file != nil {
			file.Close()
		}
	}
}

// InUse returns the bytes that streams hold now.
func (t *Space) InUse() int64 { return t.inUse.Load() }

// GiveBack has the space that is free, and all that is freed from now on, go back to
// the filesystem, where that can take it. It is for when the output needs the room.
func (t *Space) GiveBack() {
	for _, v := range t.volumes {
		v.mu.Lock()
		v.giveBack = true
		v.shed()
		v.mu.Unlock()
		v.idle()
	}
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

// growth is the part of a stream's length that its next extent may have. With
// several volumes they are shorter, so that the read-ahead reaches into each.
func (t *Space) growth() int64 { return 16 * int64(min(len(t.volumes), 4)) }

// allocate returns from least up to want bytes of v.
func (t *Space) allocate(v *volume, want, least int64) (extent, error) {
	g, grown, err := v.allocate(t.disk, want, least)
	t.inUse.Add(g.length)
	if grown > 0 {
		t.disk.Stats.CountTemp(t.size.Add(grown))
	}
	return extent{gap: g, volume: v}, err
}

func (t *Space) release(v *volume, g gap) {
	if v.mem == nil {
		t.inUse.Add(-g.length)
		v.release(g)
	}
	if t.disk.Foreground {
		v.idle()
	}
}
