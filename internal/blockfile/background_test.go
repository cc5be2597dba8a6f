package blockfile_test

import (
	"bytes"
	"cmp"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/stats"
	"emsort/internal/testkit/faultfs"
)

func store(d *blockfile.Disk, s *blockfile.Scratch, data []byte, offset int64) error {
	done := make(chan error, 1)
	write := d.NewWrite(func(err error) { done <- err })
	write.Add(s, data, offset)
	write.Start()
	return blockfile.Await(d, done)
}

func load(d *blockfile.Disk, s *blockfile.Scratch, data []byte, offset int64) error {
	read := d.NewRead()
	read.Add(s, data, offset)
	read.Start()
	return read.Wait()
}

// The kernel's queue takes over once a file is written this far. Where there is
// none, this tests the threads.
const farOut = 1 << 30

func TestMoreTransfersThanTheKernelTakesAtOnce(t *testing.T) {
	const count = 300
	d := blockfile.NewDisk(blockfile.Config{FS: blockfile.System{}, Stats: stats.New("test"), Guard: new(blockfile.Guard), Direct: blockfile.DirectAuto, Block: block})
	s, err := d.OpenScratch(t.TempDir())
	must(t, err)
	defer s.Close()
	defer d.Close()
	arena, err := budget.NewArena(2 * count * page)
	must(t, err)
	want, got := arena.Region()[:count*page], arena.Region()[count*page:][:count*page]
	copy(want, noise(len(want)))

	done := make(chan error, count)
	for i := range count {
		write := d.NewWrite(func(err error) { done <- err })
		write.Add(s, want[i*page:][:page], int64(farOut+i*page))
		write.Start()
	}
	for range count {
		must(t, blockfile.Await(d, done))
	}
	reads := make([]blockfile.Transfer, count)
	for i := range reads {
		reads[i] = d.NewRead()
		reads[i].Add(s, got[i*page:][:page], int64(farOut+i*page))
		reads[i].Start()
	}
	for i := range reads {
		must(t, reads[count-1-i].Wait())
	}
	if io := d.Stats.Report(stats.Setup{MemoryBytes: 1 << 20, BlockBytes: block, ElementBytes: 8}).IO; !bytes.Equal(got, want) || io.Reads != count || io.Writes != count {
		t.Errorf("the same bytes: %v; counted: %+v", bytes.Equal(got, want), io)
	}
	expectError(t, load(d, s, got[:block], farOut+(count-1)*page), "the file shrank")

	s.Discard() // after which threads take over
	must(t, cmp.Or(store(d, s, want[:page], farOut), load(d, s, got[page:block], farOut)))
	if !bytes.Equal(got[page:block], want[:page]) {
		t.Error("the page is wrong")
	}
}

// A neighbour uses so many bytes, and remembers whether it was asked for room.
type neighbour struct {
	inUse int64
	asked bool
}

func (n *neighbour) InUse() int64 { return n.inUse }
func (n *neighbour) GiveBack()    { n.asked = true }

func TestAnOutputAsksForRoomOnlyWhenItCannotTakeIt(t *testing.T) {
	for _, c := range []struct {
		quota, expected, inUse int64
		asked                  [3]bool // after 4, 8 and 12 blocks
	}{
		{1 << 30, 8 * block, 0, [3]bool{}},
		{1 << 30, 0, 8 * block, [3]bool{}},
		{8 * block, 8 * block, 0, [3]bool{false, false, true}},
		{10 * block, 0, 8 * block, [3]bool{false, false, true}},
		{3 * block, 8 * block, 0, [3]bool{true, true, true}},
		{6 * block, 0, 8 * block, [3]bool{true, true, true}},
	} {
		r := newRig(t, blockfile.DirectAuto)
		r.hook = func(op *faultfs.Op) error {
			return map[bool]error{true: syscall.EDQUOT}[op.Name == "allocate" && op.Offset > c.quota]
		}
		h, _, err := r.Create(r.dir, "f", 0o600)
		must(t, cmp.Or(err, h.GoDirect()))
		if !r.UsedDirect() {
			must(t, h.Release())
			t.Skip("no direct I/O here")
		}
		out, data, temp := blockfile.NewOutput(h), noise(12*block), &neighbour{inUse: c.inUse}
		out.Start(ring())
		out.Beside(temp)
		out.Expect(c.expected)
		for i, want := range c.asked {
			_, err := out.Write(data[4*i*block:][:4*block])
			if must(t, err); temp.asked != want {
				t.Errorf("%+v: after %d bytes, it has asked: %v", c, out.Size(), temp.asked)
			}
		}
		name := filepath.Join(r.dir, "f")
		must(t, cmp.Or(out.Flush(), h.Truncate(out.Size()), h.Link(name), h.Release()))
		if got, _ := os.ReadFile(name); !bytes.Equal(got, data) {
			t.Error("the file is wrong")
		}
	}
}
