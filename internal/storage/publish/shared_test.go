package publish

import (
	"cmp"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"emsort/internal/blockfile"
	"emsort/internal/testkit/sorttest"
)

// wholePages gives each open file a cache of its own, as separate NFS clients
// have. A page is read when first written to, and all of it is written back, as
// far as this client knows the file to go.
type wholePages struct{ blockfile.System }

type cachingFile struct {
	blockfile.File
	pages map[int64][]byte
}

func (fs wholePages) Open(name string, flag int, perm os.FileMode) (blockfile.File, error) {
	f, err := fs.System.Open(name, flag, perm)
	return &cachingFile{f, map[int64][]byte{}}, err
}

const clientPage = 64 << 10

func (f *cachingFile) WriteAt(p []byte, offset int64) (int, error) {
	start := offset / clientPage * clientPage
	cached, there := f.pages[start]
	if !there {
		all, err := os.ReadFile(f.OS().Name())
		if err != nil {
			return 0, err
		}
		cached = all[min(int(start), len(all)):min(int(start)+clientPage, len(all))]
	}
	end := min(int(offset-start)+len(p), clientPage)
	cached = append(cached, make([]byte, max(end-len(cached), 0))...)
	f.pages[start] = cached
	return copy(cached[offset-start:], p), nil
}

// Sync is the only way for data to reach the file.
func (f *cachingFile) Sync() error {
	for start, cached := range f.pages {
		if _, err := f.File.WriteAt(cached, start); err != nil {
			return err
		}
	}
	clear(f.pages)
	return nil
}

func each(pieces []Piece) func(io.WriterAt) error {
	return func(out io.WriterAt) error {
		for _, p := range pieces {
			if _, err := out.WriteAt(p.Data, p.Offset); err != nil {
				return err
			}
		}
		return nil
	}
}

// share writes data in parts that start at cuts. All are written before any is
// committed, and they are committed in no order.
func (s *site) share(data []byte, cuts []int, size int) error {
	disk := newDisk(wholePages{})
	defer disk.Close()
	sorttest.Must(s.t, CheckShared(s.out, disk.Guard))
	shared, err := CreateShared(s.out, s.temp+"/staged")
	sorttest.Must(s.t, err)
	if info, err := os.Stat(s.temp + "/staged"); err != nil || info.Mode().Perm()&0o077 != 0 {
		s.t.Errorf("the staged file is %v, %v", info, err)
	}
	var parts []*Part
	for i, end := range append(cuts[1:], len(data)) {
		part, err := shared.OpenPart(disk, int64(cuts[i]), int64(end-cuts[i]))
		sorttest.Must(s.t, err)
		part.Start(make([]byte, 6*page))
		_, err = part.Write(data[cuts[i]:end])
		sorttest.Must(s.t, cmp.Or(err, part.Flush()))
		parts = append(parts, part)
	}
	var pieces []Piece
	for _, i := range rand.New(rand.NewPCG(1, 1)).Perm(len(parts)) {
		part := parts[i]
		sorttest.Must(s.t, part.Commit())
		pieces = append(pieces, part.Edges()...)
	}
	return shared.Commit(wholePages{}, disk.Guard, int64(size), each(pieces))
}

func TestNoPageHasTwoWriters(t *testing.T) {
	data := noise(7*clientPage+3, 1)
	for _, cuts := range [][]int{
		{0},
		{0, 0, 5, 9, 9, 2*clientPage + page, 4*clientPage - 1, 6 * clientPage, len(data)},
		{0, 5 * page, 9 * page, 20 * page, 30 * page, 50 * page, 70 * page},
	} {
		s := newSite(t)
		s.reset([]byte("old"), false)
		sorttest.Must(t, os.Chmod(s.out, 0o640))
		sorttest.Must(t, s.share(data, cuts, len(data)))
		if !holds(s.out, data) || s.mode() != 0o640 || len(s.strays()) > 0 {
			t.Errorf("cut at %v, the output is wrong, or its mode (%v), or there is more: %q", cuts, s.mode(), s.strays())
		}
	}
}

func TestPartsMustAddUp(t *testing.T) {
	s := newSite(t)
	if err := s.share(noise(9, 1), []int{0, 4}, 10); err == nil || !holds(s.out, nil) {
		t.Errorf("got %v", err)
	}
	disk := newDisk(blockfile.System{})
	defer disk.Close()
	for _, written := range []int{4, 6} {
		part, err := Shared{Staged: s.temp + "/staged"}.OpenPart(disk, 3, 5)
		sorttest.Must(t, err)
		part.Start(make([]byte, 2*page))
		_, err = part.Write(make([]byte, written))
		if err = cmp.Or(err, part.Commit()); !errors.Is(err, errWrongSize) || len(part.file.tail.Data) > 0 {
			t.Errorf("%d bytes for 5 give %v", written, err)
		}
		part.Close()
	}
}

func TestASharedOutputMustBeReplaceable(t *testing.T) {
	s := newSite(t)
	s.reset([]byte("old"), true)
	for name, want := range map[string]string{s.out: "one link", os.DevNull: "regular file", s.dir + "/nowhere/out": "no such file"} {
		if err := CheckShared(name, new(blockfile.Guard)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", name, err)
		}
	}
}
