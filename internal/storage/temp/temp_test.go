package temp_test

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
	"emsort/internal/stats"
	"emsort/internal/storage/temp"
	"emsort/internal/testkit/faultfs"
	"emsort/internal/testkit/sorttest"
)

const (
	page  = budget.Align
	block = 4 * page
)

// A rig is a Store whose file operations a test can watch.
type rig struct {
	*temp.Store
	t     *testing.T
	stats *stats.Run
	fs    watchFS
	dirs  []string
}

type watchFS struct {
	*faultfs.FS
	files *[]*os.File
}

func (fs watchFS) OpenUnnamed(dir string, perm os.FileMode) (blockfile.File, error) {
	f, err := fs.FS.OpenUnnamed(dir, perm)
	if err == nil {
		*fs.files = append(*fs.files, f.OS())
	}
	return f, err
}

func newRig(t *testing.T, kind ram.Kind, volumes int) *rig {
	return newRigOf(t, kind, volumes, page, 3)
}

func newRigOf(t *testing.T, kind ram.Kind, volumes, page, workers int) *rig {
	block := 4 * page
	r := &rig{t: t, stats: stats.New("test"), fs: watchFS{new(faultfs.FS), new([]*os.File)}}
	for range volumes {
		r.dirs = append(r.dirs, t.TempDir())
	}
	disk := blockfile.NewDisk(blockfile.Config{FS: r.fs, Stats: r.stats, Guard: new(blockfile.Guard), Direct: blockfile.DirectOff, Block: block})
	r.Store = &temp.Store{Space: temp.New(disk, r.dirs, page), Kind: kind, Team: ram.NewTeam(workers), Block: block}
	t.Cleanup(func() {
		r.Team.Close()
		disk.Close()
		r.Close()
	})
	return r
}

func blocks(n int) budget.Region { return budget.Bytes(make([]uint64, n*block/8)) }

func (r *rig) report() stats.Report { return r.stats.Report(stats.Setup{}) }

// write returns a stream of some batches.
func (r *rig) write(batches ...ram.Batch) *temp.Stream {
	s, pool := r.NewStream(), r.NewPool(blocks(3))
	w := pool.NewWriter(s)
	for _, b := range batches {
		sorttest.Must(r.t, w.Write(b))
	}
	sorttest.Must(r.t, pool.Sync())
	return s
}

func (r *rig) read(consume bool, streams ...*temp.Stream) (ram.Batch, error) {
	reader := r.NewReader(blocks(24), consume, streams...)
	defer reader.Stop()
	var got sorttest.Collector
	err := ram.Drain(reader, ram.Batch(blocks(64)), &got)
	return got.Got, err
}

func (r *rig) expect(want ram.Batch, consume bool, streams ...*temp.Stream) {
	r.t.Helper()
	got, err := r.read(consume, streams...)
	sorttest.Must(r.t, err)
	sorttest.Equal(r.t, got, want)
}

// mixedLines has lines of every length up to several blocks.
func mixedLines(n int) sorttest.Case {
	rng := rand.New(rand.NewPCG(1, 1))
	lines := make([][]byte, n)
	for i := range lines {
		lines[i] = fmt.Appendf(nil, "%0*x", rng.IntN(1<<rng.IntN(17)), rng.Uint64())
	}
	return sorttest.LinesCase(nil, false, lines, 1<<17)
}

func uniformKeys(n int) sorttest.Case {
	return sorttest.BareKeys.Case(nil, sorttest.Keys("uniform", n, 1))
}

func TestWhatIsWrittenIsReadBack(t *testing.T) {
	cases := map[string]sorttest.Case{"mixed": mixedLines(400)}
	for _, layout := range sorttest.Layouts {
		cases[string(layout)] = layout.Case(nil, sorttest.Keys("dense", 60_000, 1))
	}
	for name, c := range cases {
		for _, shrink := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s/shrink=%v", name, shrink), func(t *testing.T) {
				r := newRig(t, c.Kind, 1)
				r.Pack, r.Compress = shrink && name == string(sorttest.BareKeys), shrink
				first := c.Kind.Fit(c.Input, len(c.Input)/3)
				s := r.write(first, c.Input[len(first):])
				if s.Size != ram.SizeOf(c.Kind, c.Input) {
					t.Errorf("the stream's size is %v", s.Size)
				}
				limit := map[bool]float64{false: 1.03, true: 0.8}[shrink]
				if got := float64(r.report().IO.BytesWritten) / float64(len(c.Input)); got > limit {
					t.Errorf("it takes %.3f of its size, over %v", got, limit)
				}
				r.expect(c.Input, temp.Keep, s)
				readInPieces(t, r.NewReader(blocks(2), temp.Consume, s), s.Longest(), c)
				if got := r.report().IO.Transfers; got != 3*s.Size.Count || r.InUse() != 0 {
					t.Errorf("%d transfers of %d elements, and %d bytes still in use", got, s.Size.Count, r.InUse())
				}
			})
		}
	}
}

// readInPieces offers room of any size, and wants only whole elements in it.
func readInPieces(t *testing.T, src ram.Source, longest int, c sorttest.Case) {
	rng, buf := rand.New(rand.NewPCG(2, 2)), ram.Batch(blocks(16))
	for rest := c.Input; len(rest) > 0; {
		room := []int{ram.Grain, ram.Grain + rng.IntN(40_000), longest}[rng.IntN(3)]
		n, err := src.Read(buf[:room])
		if errors.Is(err, io.ErrShortBuffer) && room < longest && len(c.Kind.First(rest)) > room {
			continue
		}
		sorttest.Must(t, err)
		sorttest.Equal(t, buf[:n], c.Kind.Fit(rest, n))
		rest = rest[n:]
	}
	if n, err := src.Read(buf); n != 0 || err != io.EOF {
		t.Errorf("at the end, Read gives %d, %v", n, err)
	}
}

func TestDamageAnywhereInAPageIsAnError(t *testing.T) {
	c := uniformKeys(5000)
	r := newRig(t, c.Kind, 1)
	s := r.write(c.Input)
	file, original := (*r.fs.files)[0], make([]byte, 2*page)
	_, err := file.ReadAt(original, 0)
	sorttest.Must(t, err)
	damaged := map[string][]byte{"swapped pages": slices.Concat(original[page:], original[:page])}
	for _, at := range []int{0, 4, 7, 8, 11, 15, 16, 24, 31, 32, 36, 2000, page - 1, page + 100} {
		data := bytes.Clone(original)
		data[at] ^= 0x80
		damaged[fmt.Sprint("byte ", at)] = data
	}
	other := r.write(c.Input)
	damaged["a page of another stream"] = make([]byte, page)
	_, err = file.ReadAt(damaged["a page of another stream"], r.InUse()/2)
	sorttest.Must(t, err)
	for name, data := range damaged {
		_, err := file.WriteAt(slices.Concat(data, original[len(data):]), 0)
		sorttest.Must(t, err)
		if _, err := r.read(temp.Keep, s); err == nil || !strings.Contains(err.Error(), "checksum mismatch") {
			t.Errorf("%s: the error is %v", name, err)
		}
	}
	r.expect(c.Input, temp.Keep, other)
}

func TestAFailedWriteIsReported(t *testing.T) {
	c := uniformKeys(100)
	r := newRig(t, c.Kind, 1)
	r.fs.Hook = func(op *faultfs.Op) error { return map[string]error{"write": syscall.EIO}[op.Name] }
	pool := r.NewPool(blocks(1))
	w := pool.NewWriter(r.NewStream())
	sorttest.Must(t, cmp.Or(w.Write(c.Input), w.Flush()))
	if waited, next := pool.Sync(), w.Write(c.Input); !errors.Is(waited, syscall.EIO) || !errors.Is(next, syscall.EIO) {
		t.Errorf("Sync gives %v, and the next Write %v", waited, next)
	}
}

func TestSpaceIsReusedAsItIsRead(t *testing.T) {
	c := uniformKeys(200_000)
	r := newRig(t, c.Kind, 1)
	s := r.write(c.Input)
	for range 4 {
		pool, next := r.NewPool(blocks(3)), r.NewStream()
		w := pool.NewWriter(next)
		sorttest.Must(t, ram.Drain(r.NewReader(blocks(2), temp.Consume, s), ram.Batch(blocks(1)), w))
		sorttest.Must(t, pool.Sync())
		s = next
	}
	r.expect(c.Input, temp.Consume, s)
	if peak := float64(r.report().TempPeakBytes) / float64(len(c.Input)); peak < 1 || peak > 1.2 {
		t.Errorf("copying a stream four times took %.2f of its size", peak)
	}
}

func TestSpaceGoesBackToTheFilesystemOnceAsked(t *testing.T) {
	c := uniformKeys(128 << 10)
	r := newRig(t, c.Kind, 1)
	var streams []*temp.Stream
	for range 16 {
		streams = append(streams, r.write(c.Input))
	}
	onDisk := func() int {
		info, err := (*r.fs.files)[0].Stat()
		sorttest.Must(t, err)
		return int(info.Sys().(*syscall.Stat_t).Blocks) * 512 / len(c.Input)
	}
	if probe, err := (blockfile.System{}).OpenUnnamed(r.dirs[0], 0o600); err != nil || cmp.Or(probe.Punch(0, page), probe.Close()) != nil {
		t.Skip("this filesystem makes no holes")
	}
	r.expect(bytes.Repeat(c.Input, 4), temp.Consume, streams[:4]...)
	if onDisk() < 16 {
		t.Errorf("only %d streams' space is held before GiveBack", onDisk())
	}
	r.GiveBack()
	r.expect(bytes.Repeat(c.Input, 11), temp.Consume, streams[4:15]...)
	if onDisk() > 6 {
		t.Errorf("the space of %d streams is held for one", onDisk())
	}
	peak := r.report().TempPeakBytes
	r.expect(bytes.Repeat(c.Input, 15), temp.Consume, streams[15], r.write(bytes.Repeat(c.Input, 14)))
	if r.report().TempPeakBytes != peak {
		t.Error("the holes were not reused")
	}
}

func TestEachStreamIsSpreadOverAllVolumes(t *testing.T) {
	c := uniformKeys(100_000)
	r := newRig(t, c.Kind, 4)
	pool := r.NewPool(blocks(5))
	var streams []*temp.Stream
	var writers []*temp.Writer
	for i := range 4 {
		streams = append(streams, r.NewStream())
		writers = append(writers, pool.NewWriter(streams[i]))
	}
	for part := range slices.Chunk(c.Input, page) {
		for _, w := range writers {
			sorttest.Must(t, w.Write(part))
		}
	}
	sorttest.Must(t, pool.Sync())
	read := map[string]int{}
	r.fs.Hook = func(op *faultfs.Op) error {
		read[op.Path] += len(op.Data)
		return nil
	}
	r.expect(c.Input, temp.Keep, streams[2])
	for _, dir := range r.dirs {
		if read[dir] < len(c.Input)/5 {
			t.Errorf("a volume has only %d of a stream's %d bytes", read[dir], len(c.Input))
		}
	}
}

func TestRetainedPagesAreNeverWritten(t *testing.T) {
	c := uniformKeys(1000) // two pages
	r := newRig(t, c.Kind, 1)
	pool := r.NewPool(blocks(4))
	var streams []*temp.Stream
	var writers []*temp.Writer
	for i := range 3 {
		streams = append(streams, r.NewStream())
		writers = append(writers, pool.NewWriter(streams[i]))
	}
	for i, w := range slices.Backward(writers) { // so their buffers lie in the other order
		sorttest.Must(t, w.Write(c.Input[8*i:]))
	}
	kept, err := pool.Retain(5 * page)
	if written := r.report().IO.BytesWritten; err != nil || kept != 4*page || written != 2*page {
		t.Fatalf("kept %d bytes and wrote %d: %v", kept, written, err)
	}
	r.expect(slices.Concat(c.Input, c.Input[8:], c.Input[16:]), temp.Consume, streams...)
}

func TestAStreamComesBackFromItsState(t *testing.T) {
	c := mixedLines(200)
	r := newRig(t, c.Kind, 3)
	before := r.write(c.Input)
	none, rest := r.RestoreStream(append(before.AppendState((*temp.Stream)(nil).AppendState(nil)), "more"...))
	if none != nil {
		t.Error("the state of no stream gave one")
	}
	s, rest := r.RestoreStream(rest)
	if string(rest) != "more" || s.Size != before.Size || s.Longest() != before.Longest() {
		t.Errorf("the stream has %v and %d, before %q", s.Size, s.Longest(), rest)
	}
	r.expect(c.Input, temp.Consume, s)
}

func TestASampleIsFairByBytes(t *testing.T) {
	// Half of the bytes are in lines that span pages, which are few in number.
	var lines [][]byte
	for range 300 {
		lines = append(append(lines, make([]byte, 9999)), slices.Repeat([][]byte{[]byte("123456789")}, 1000)...)
	}
	c := sorttest.LinesCase(nil, false, lines, 1<<20)
	r := newRig(t, c.Kind, 1)
	dst := ram.Batch(blocks(256))
	n, err := r.Sample(r.write(c.Input), dst, 400, rand.New(rand.NewPCG(3, 3)), blocks(1))
	sorttest.Must(t, err)
	long := 0
	for _, line := range sorttest.Elements(c.Kind, dst[:n]) {
		if len(line) == 10_000 {
			long += len(line)
		} else if string(line) != "123456789\n" {
			t.Fatalf("the sample has %.20q, of %d bytes", line, len(line))
		}
	}
	if share := float64(long) / float64(n); share < 0.4 || share > 0.6 {
		t.Errorf("long lines are %.2f of the sample", share)
	}

	huge := append(make(ram.Batch, 500_000), '\n')
	n, err = r.Sample(r.write(huge), dst, 5, rand.New(rand.NewPCG(3, 3)), blocks(1))
	sorttest.Must(t, err)
	sorttest.Equal(t, dst[:n], huge)
}

func TestAForecastReadsTheRunThatEndsFirst(t *testing.T) {
	c := uniformKeys(30_000)
	r := newRig(t, c.Kind, 1)
	half := len(c.Order) / 2
	// The higher run starts with the least key, so only the ends of their blocks tell.
	runs := []ram.Batch{slices.Concat(c.Order[:ram.KeyBytes], c.Order[half:]), c.Order[ram.KeyBytes:half]}
	high, low := r.write(runs[0]), r.write(runs[1])
	f := r.NewForecast(blocks(3), []*temp.Stream{high, low})
	got := make([]sorttest.Collector, 2)
	buf := ram.Batch(blocks(1))[:ram.Grain]
	for i, reader := range f.Readers {
		n, err := reader.Read(buf)
		sorttest.Must(t, cmp.Or(err, got[i].Write(buf[:n])))
	}
	reads := make(chan int64, 100)
	r.fs.Hook = func(op *faultfs.Op) error {
		reads <- op.Offset
		return nil
	}
	f.Prefetch()
	if offset := <-reads; offset < int64(half) {
		t.Errorf("the spare block went to the higher run, at %d", offset)
	}
	for i, reader := range f.Readers {
		sorttest.Must(t, ram.Drain(reader, buf, &got[i]))
	}
	sorttest.Equal(t, slices.Concat(got[1].Got, got[0].Got), slices.Concat(runs[1], runs[0]))
}
