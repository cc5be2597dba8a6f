package temp

import (
	"cmp"
	"slices"
	"sync"

	"emsort/internal/blockfile"
)

const (
	// spareShare of a volume may lie free before it is given back. Less would mean
	// more pauses: a filesystem stops the transfers on a file to make a hole in it.
	spareShare = 32
	// leastSpare is not worth the trouble, whatever the volume.
	leastSpare = 1 << 20
	// maxGaps bounds the heap of a volume's lists. Past it, space that is freed
	// is given back and never reused.
	maxGaps = 16 << 10
)

// A volume is the file of temp space in one directory, or else a stretch of memory.
type volume struct {
	dir   string
	index int
	mem   []byte

	mu   sync.Mutex
	file *blockfile.Scratch // nil until it is needed
	// end is how much has been handed out, and size what the file takes.
	end, size int64
	// free is the gaps that still take space on the disk, and holes the others.
	free, holes gaps
	// giveBack is set once free space is to become holes, and leaving is the bytes
	// that are on their way. left tells when they have arrived.
	giveBack bool
	leaving  int64
	left     sync.Cond
}

type gap struct{ offset, length int64 }

// gaps are ascending, and never adjacent.
type gaps struct {
	list  []gap
	bytes int64
}

// take cuts up to want bytes from the first gap that has least.
func (gs *gaps) take(want, least int64) (g gap, ok bool) {
	i := slices.IndexFunc(gs.list, func(g gap) bool { return g.length >= least })
	if i < 0 {
		return g, false
	}
	from := gs.list[i]
	g = gap{from.offset, min(from.length, want)}
	gs.list[i], gs.bytes = gap{from.offset + g.length, from.length - g.length}, gs.bytes-g.length
	if g.length == from.length {
		gs.list = slices.Delete(gs.list, i, i+1)
	}
	return g, true
}

// add puts g among the gaps, unless that would make too many.
func (gs *gaps) add(g gap) (ok bool) {
	length := g.length
	from, _ := slices.BinarySearchFunc(gs.list, g, func(a, b gap) int { return cmp.Compare(a.offset, b.offset) })
	to := from
	if to < len(gs.list) && gs.list[to].offset == g.offset+g.length {
		g.length += gs.list[to].length
		to++
	}
	if from > 0 && gs.list[from-1].offset+gs.list[from-1].length == g.offset {
		from--
		g = gap{gs.list[from].offset, gs.list[from].length + g.length}
	}
	if from == to && len(gs.list) == maxGaps {
		return false
	}
	gs.list, gs.bytes = slices.Replace(gs.list, from, to, g), gs.bytes+length
	return true
}

// allocate returns up to want bytes: the first gap that holds least of them, or
// else new space. Then it also returns by how much the file has grown.
func (v *volume) allocate(d *blockfile.Disk, want, least int64) (g gap, grown int64, err error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	for {
		if g, ok := v.free.take(want, least); ok {
			return g, 0, nil
		}
		if g, ok := v.holes.take(want, least); ok {
			return g, 0, nil
		}
		if v.leaving == 0 {
			break
		}
		v.left.Wait()
	}
	if v.file == nil {
		file, err := d.OpenScratch(v.dir)
		if err != nil {
			return g, 0, err
		}
		v.file = file
	}
	v.end += want
	grown = max(v.file.Extend(v.end)-v.size, 0)
	v.size += grown
	return gap{v.end - want, want}, grown, nil
}

func (v *volume) release(g gap) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if !v.free.add(g) {
		v.file.Punch(g.offset, g.length)
	}
	v.shed()
}

// shed starts giving back the free space, if that is due. The caller holds mu.
func (v *volume) shed() {
	spare := max(v.end/spareShare, leastSpare)
	// The output must not get far ahead of the space that is made for it.
	for v.leaving > 0 && v.free.bytes >= 2*spare {
		v.left.Wait()
	}
	if v.giveBack && v.leaving == 0 && v.free.bytes >= spare {
		go v.punch(v.free.list)
		v.free, v.leaving = gaps{}, v.free.bytes
	}
}

// punch makes holes of gaps that are leaving. If the filesystem cannot, they can
// still be reused, and no more are tried.
func (v *volume) punch(list []gap) {
	works := true
	for _, g := range list {
		works = works && v.file.Punch(g.offset, g.length)
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	for _, g := range list {
		v.holes.add(g)
	}
	v.giveBack, v.leaving = works, 0
	v.left.Broadcast()
}

// idle returns the file, if there is one, once nothing goes on in the background.
func (v *volume) idle() *blockfile.Scratch {
	v.mu.Lock()
	defer v.mu.Unlock()
	for v.leaving > 0 {
		v.left.Wait()
	}
	return v.file
}
