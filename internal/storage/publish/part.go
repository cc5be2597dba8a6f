package publish

import (
	"errors"
	"os"
	"slices"

	"emsort/internal/blockfile"
)

// largestPage is the page size of the machines that have the largest. An NFS
// client may write back all of a page of which it changed a part, with zeros for
// what it has not seen, so no two machines may write to one.
const largestPage = 64 << 10

// A Piece is some bytes of a Shared that are to be written at its Commit.
type Piece struct {
	Offset int64  `json:"offset"`
	Data   []byte `json:"data"`
}

// A Part is the Output for one range of a Shared. It writes only the pages that
// lie wholly within that, and keeps the rest as its Edges.
type Part struct {
	*Output
	file *partFile
}

// OpenPart writes size bytes of s, from an offset on. Its Commit syncs them.
func (s Shared) OpenPart(d *blockfile.Disk, offset, size int64) (*Part, error) {
	f, err := d.FS.Open(s.Staged, os.O_WRONLY, 0)
	if err != nil {
		return nil, cannotWrite(s.Staged, err)
	}
	end := offset + size
	first := min((offset+largestPage-1)/largestPage*largestPage, end)
	file := &partFile{
		File: f, at: offset, first: first, end: end,
		head: Piece{Offset: offset}, tail: Piece{Offset: max(end/largestPage*largestPage, first)},
	}
	out := straightTo(d, file, s.Staged)
	out.durable = true
	return &Part{out, file}, nil
}

// Edges returns what a committed Part has left for the Commit of its Shared.
func (p *Part) Edges() []Piece {
	return slices.DeleteFunc([]Piece{p.file.head, p.file.tail}, func(p Piece) bool { return len(p.Data) == 0 })
}

var errWrongSize = errors.New("a part is not of the size that was planned")

// A partFile takes a part's bytes in sequence. Its own pages are those from first
// to the tail.
type partFile struct {
	blockfile.File
	at, first, end int64
	head, tail     Piece
}

func (f *partFile) WriteAt(p []byte, _ int64) (n int, err error) {
	upTo := func(limit int64) []byte { return p[:min(int64(len(p)), limit-f.at)] }
	switch {
	case f.at+int64(len(p)) > f.end:
		return 0, errWrongSize
	case f.at < f.first:
		f.head.Data = append(f.head.Data, upTo(f.first)...)
		n = len(upTo(f.first))
	case f.at < f.tail.Offset:
		n, err = f.File.WriteAt(upTo(f.tail.Offset), f.at)
	default:
		f.tail.Data = append(f.tail.Data, p...)
		n = len(p)
	}
	f.at += int64(n)
	return n, err
}

func (f *partFile) Sync() error {
	if f.at != f.end {
		return errWrongSize
	}
	return f.File.Sync()
}
