package blockfile_test

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/stats"
	"emsort/internal/testkit/faultfs"
)

const (
	page  = budget.Align
	block = 2 * page
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func noise(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

// A rig is a Disk that checks the size and alignment of every transfer.
type rig struct {
	*blockfile.Disk
	t    *testing.T
	dir  string
	hook func(*faultfs.Op) error
}

func newRig(t *testing.T, mode blockfile.DirectMode) *rig {
	r := &rig{t: t, dir: t.TempDir(), hook: func(*faultfs.Op) error { return nil }}
	fs := &faultfs.FS{Hook: func(op *faultfs.Op) error {
		if len(op.Data) > block || op.Direct && (len(op.Data)|int(op.Offset))%page != 0 {
			t.Errorf("a %s of %d bytes at %d; direct: %v", op.Name, len(op.Data), op.Offset, op.Direct)
		}
		return r.hook(op)
	}}
	r.Disk = blockfile.NewDisk(blockfile.Config{FS: fs, Stats: stats.New("test"), Guard: new(blockfile.Guard), Direct: mode, Block: block})
	t.Cleanup(func() {
		if idle := r.Close(); !idle || fs.OpenFiles() != 0 {
			t.Errorf("%d files were left open; idle: %v", fs.OpenFiles(), idle)
		}
	})
	return r
}

func ring() budget.Region { return make([]byte, 8*page) }

func (r *rig) file(data []byte) string {
	name := filepath.Join(r.dir, "f")
	must(r.t, os.WriteFile(name, data, 0o600))
	return name
}

func (r *rig) read(p blockfile.Path) (data []byte, err error) {
	in, err := r.OpenInput(p, ring())
	if err != nil {
		return nil, err
	}
	for {
		chunk, err := in.Next()
		if err == io.EOF {
			return data, in.Close()
		}
		if err != nil {
			return nil, errors.Join(err, in.Close())
		}
		data = append(data, chunk...)
	}
}

func (r *rig) expectRead(p blockfile.Path, want []byte) {
	r.t.Helper()
	if got, err := r.read(p); err != nil || !bytes.Equal(got, want) {
		r.t.Fatalf("%+v gave %d bytes for %d, or other ones: %v", p, len(got), len(want), err)
	}
}

// write writes data in uneven steps, and returns the file.
func (r *rig) write(data, patch []byte) ([]byte, error) {
	name := r.file(nil)
	f, err := r.FS.Open(name, os.O_RDWR, 0)
	must(r.t, err)
	h := r.NewHandle(f, name)
	defer func() { must(r.t, h.Release()) }()
	if err := h.GoDirect(); err != nil {
		return nil, err
	}
	out := blockfile.NewOutput(h)
	out.Start(ring())
	defer out.Abandon()
	for step := range slices.Chunk(data, 5001) {
		if _, err := out.Write(step); err != nil {
			return nil, err
		}
	}
	if patch != nil {
		err = out.Patch(patch)
	}
	if err = errors.Join(err, out.Flush()); err != nil {
		return nil, err
	}
	got, err := os.ReadFile(name)
	return got[:out.Size()], err
}

func (r *rig) expectRoundTrip(data []byte) {
	r.t.Helper()
	if got, err := r.write(data, nil); err != nil || !bytes.Equal(got, data) {
		r.t.Fatalf("%d bytes were written wrongly: %v", len(data), err)
	}
	r.expectRead(blockfile.Path{Name: r.file(data)}, data)
}

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestEverySizeIsMovedWholeAndCounted(t *testing.T) {
	for _, mode := range []blockfile.DirectMode{blockfile.DirectOn, blockfile.DirectOff} {
		for _, size := range []int{0, 1, page - 1, page, page + 1, 4 * page, 8 * page, 21*page + 7} {
			r := newRig(t, mode)
			r.expectRoundTrip(noise(size))
			io := r.Stats.Report(stats.Setup{}).IO
			if io.BytesRead != int64(size) || io.BytesWritten < int64(size) || io.BytesWritten >= int64(size+page) {
				t.Errorf("%d bytes were counted as %+v", size, io)
			}
			if r.UsedDirect() != (mode == blockfile.DirectOn) {
				t.Errorf("with %s, direct is %v", mode, r.UsedDirect())
			}
		}
	}
}

func TestShortTransfersAreTakenUp(t *testing.T) {
	for _, most := range []int{100, page + 100} {
		r := newRig(t, blockfile.DirectOn)
		r.hook = func(op *faultfs.Op) error {
			op.Data = op.Data[:min(len(op.Data), most)]
			return nil
		}
		r.expectRoundTrip(noise(4*page - 9))
	}
}

func TestAWriteThatFailsIsReportedEvenIfItIsTheLast(t *testing.T) {
	for failing := int64(0); failing <= 20*page; failing += block {
		r := newRig(t, blockfile.DirectOff)
		r.hook = func(op *faultfs.Op) error {
			if op.Name == "write" && op.Offset == failing {
				return syscall.EFBIG
			}
			return nil
		}
		_, err := r.write(noise(20*page+1), nil)
		expectError(t, err, "/f: write: file too large; raise ulimit -f")
	}
}

func TestPatch(t *testing.T) {
	for _, data := range [][]byte{noise(9), noise(9*page + 5)} {
		got, err := newRig(t, blockfile.DirectOn).write(data, []byte("head"))
		if err != nil || !bytes.Equal(got, append([]byte("head"), data[4:]...)) {
			t.Errorf("the file of %d bytes is wrong: %v", len(data), err)
		}
	}
}

func TestRefusedDirectIO(t *testing.T) {
	for _, refused := range []string{"direct", "write"} {
		hook := func(op *faultfs.Op) error {
			if op.Name == refused && op.Direct {
				return syscall.EINVAL
			}
			return nil
		}
		r := newRig(t, blockfile.DirectAuto)
		r.hook = hook
		r.expectRoundTrip(noise(3 * page))
		if r.UsedDirect() {
			t.Errorf("a refused %s counts as direct", refused)
		}
		r = newRig(t, blockfile.DirectOn)
		r.hook = hook
		_, err := r.write(noise(page), nil)
		expectError(t, err, "use --direct=auto")
	}
}

func TestRangesAndProbes(t *testing.T) {
	r, data := newRig(t, blockfile.DirectOn), noise(30*page+11)
	name := r.file(data)
	ranges := []blockfile.Range{{Offset: 9*page + 1, Length: 10 * page}, {Offset: 5}, {Offset: 7, Length: 3}, {Offset: 30 * page, Length: 11}}
	r.expectRead(blockfile.Path{Name: name, Ranges: ranges}, slices.Concat(data[9*page+1:19*page+1], data[7:10], data[30*page:]))

	in, err := r.OpenInput(blockfile.Path{Name: name, Ranges: ranges[:1]}, ring())
	must(t, err)
	offsets := []int64{5, 3 * page, 10*page - 1}
	spans, err := in.ProbeSpans(offsets, block, ring())
	must(t, errors.Join(err, in.Close()))
	want := [][]byte{data[9*page+1 : 11*page], data[12*page : 14*page], data[19*page : 19*page+1]}
	if !slices.EqualFunc(spans, want, bytes.Equal) || !slices.Equal(offsets, []int64{0, 3*page - 1, 10*page - 1}) {
		t.Errorf("the probes are wrong; they start at %v", offsets)
	}

	_, err = r.read(blockfile.Path{Name: name, Ranges: []blockfile.Range{{Offset: 30 * page, Length: 12}}})
	expectError(t, err, "shrank")
}

func TestAnInheritedFileIsReadFromItsOffsetAndLeftAtItsEnd(t *testing.T) {
	r, data := newRig(t, blockfile.DirectOn), noise(3*page)
	f, err := os.Open(r.file(data))
	must(t, err)
	_, err = f.Seek(10, io.SeekStart)
	must(t, err)
	r.expectRead(blockfile.Path{File: f}, data[10:])
	r.expectRead(blockfile.Path{File: f}, nil)
	if must(t, f.Close()); r.UsedDirect() {
		t.Error("the shell's descriptor was made direct")
	}
}

func TestCheck(t *testing.T) {
	r := newRig(t, blockfile.DirectOff)
	name := r.file(noise(5000))
	writeOnly, err := os.OpenFile(name, os.O_WRONLY, 0)
	must(t, err)
	defer func() { must(t, writeOnly.Close()) }()
	for want, p := range map[string]blockfile.Path{"no such file": {Name: name + "x"}, "is a directory": {Name: r.dir}, "bad file descriptor": {File: writeOnly}} {
		_, err := p.Check()
		expectError(t, err, "cannot read: "+want)
	}
	for name, want := range map[string]int64{name: 5000, os.DevNull: blockfile.UnknownSize} {
		if size, err := (blockfile.Path{Name: name}).Check(); size != want || err != nil {
			t.Errorf("%s gives %d, %v", name, size, err)
		}
	}
}

func TestAPipeMayTurnNonBlocking(t *testing.T) {
	var fds [2]int
	must(t, syscall.Pipe(fds[:]))
	from, to := os.NewFile(uintptr(fds[0]), ""), os.NewFile(uintptr(fds[1]), "")
	must(t, errors.Join(syscall.SetNonblock(fds[0], true), syscall.SetNonblock(fds[1], true)))
	writer, data, done := newRig(t, blockfile.DirectOff), noise(3<<20), make(chan error)
	go func() {
		// A pipe takes only a part of a write that is larger than itself.
		for file, rest := writer.FS.Adopt(to), data[:2<<20]; len(rest) > 0; {
			n, err := file.WriteAt(rest, blockfile.Sequential)
			if rest = rest[n:]; err != nil {
				t.Error(err)
				break
			}
		}
		out := blockfile.NewSequentialOutput(writer.NewHandle(writer.FS.Adopt(to), "pipe"))
		out.Start(ring())
		_, err := out.Write(data[2<<20:])
		err = errors.Join(err, out.Flush())
		time.Sleep(20 * time.Millisecond) // for the reader to find the pipe empty
		done <- errors.Join(err, to.Close())
	}()
	time.Sleep(50 * time.Millisecond) // for the writer to find it full
	newRig(t, blockfile.DirectOff).expectRead(blockfile.Path{File: from}, data)
	must(t, errors.Join(<-done, from.Close()))
}

func TestScratchIsPrivateAndHasNoName(t *testing.T) {
	for _, unnamed := range []bool{true, false} {
		r := newRig(t, blockfile.DirectOn)
		r.hook = func(op *faultfs.Op) error {
			switch {
			case op.Name == "unnamed" && !unnamed:
				return syscall.EOPNOTSUPP
			case op.Name == "write" && op.Offset > page:
				return syscall.EDQUOT
			}
			return nil
		}
		h, hidden, err := r.CreateTemp(r.dir)
		must(t, err)
		if info, err := h.OS().Stat(); err != nil || info.Mode().Perm() != 0o600 {
			t.Errorf("the file is %v, %v", info, err)
		}
		must(t, h.Release())
		r.Guard.Remove(hidden)

		s, err := r.OpenScratch(r.dir)
		must(t, err)
		got := make([]byte, page)
		must(t, errors.Join(store(r.Disk, s, noise(page), page), load(r.Disk, s, got, page)))
		if names, _ := os.ReadDir(r.dir); len(names) > 0 || !bytes.Equal(got, noise(page)) {
			t.Errorf("the page is wrong, or there are names: %v", names)
		}
		expectError(t, store(r.Disk, s, got, block), "give a larger directory with -T")
		s.Close()
	}
}

func TestStopWaitsForACommitAndRemovesHiddenFiles(t *testing.T) {
	r := newRig(t, blockfile.DirectOff)
	r.hook = func(op *faultfs.Op) error { return map[string]error{"unnamed": syscall.EOPNOTSUPP}[op.Name] }
	h, hidden, err := r.Create(r.dir, "f", 0o666)
	must(t, err)
	must(t, h.Release())
	if info, err := os.Stat(hidden); err != nil || info.Mode().Perm() != blockfile.Private {
		t.Errorf("the hidden file is %v, %v", info, err)
	}
	stopped := make(chan bool)
	must(t, r.Guard.Hold(func() error {
		go func() {
			r.Guard.Stop()
			close(stopped)
		}()
		time.Sleep(20 * time.Millisecond)
		_, err := os.Stat(hidden)
		return err
	}))
	<-stopped
	if _, err := os.Stat(hidden); err == nil {
		t.Error("the hidden file is still there")
	}
}

func TestAnEagerInputDoesNotWaitForMore(t *testing.T) {
	from, to, err := os.Pipe()
	must(t, err)
	in, err := newRig(t, blockfile.DirectOff).OpenInput(blockfile.Path{File: from, Eager: true}, ring())
	must(t, err)
	_, err = to.WriteString("one")
	must(t, err)
	giveUp := time.AfterFunc(10*time.Second, func() { _, _ = to.Write(noise(8 * page)) })
	if got, err := in.Next(); string(got) != "one" {
		t.Errorf("got %d bytes, %v", len(got), err)
	}
	giveUp.Stop()
	must(t, to.Close())
	for err == nil {
		_, err = in.Next()
	}
	must(t, errors.Join(in.Close(), from.Close()))
}

func TestAFileWithAMadeUpSizeIsReadToItsEnd(t *testing.T) {
	const name = "/proc/version"
	want, err := os.ReadFile(name)
	if err != nil {
		t.Skip(err)
	}
	newRig(t, blockfile.DirectOff).expectRead(blockfile.Path{Name: name}, want)
}

func TestNothingFollowsAFailedWriteInSequence(t *testing.T) {
	r, writes := newRig(t, blockfile.DirectOff), 0
	r.hook = func(op *faultfs.Op) error {
		if op.Name == "write" {
			writes++
			return syscall.EIO
		}
		return nil
	}
	f, err := r.FS.Open(r.file(nil), os.O_WRONLY, 0)
	must(t, err)
	h := r.NewHandle(f, "f")
	out := blockfile.NewSequentialOutput(h)
	out.Start(ring())
	_, err = out.Write(noise(7 * page))
	expectError(t, errors.Join(err, out.Flush(), h.Release()), "f: write: input/output error")
	if writes != 1 {
		t.Errorf("there were %d writes, so the output has a gap", writes)
	}
}
