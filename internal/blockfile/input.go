package blockfile

import (
	"cmp"
	"io"
	"os"
	"syscall"

	"golang.org/x/sys/unix"

	"emsort/internal/budget"
)

// UnknownSize is the size of an input that is not a regular file.
const UnknownSize = -1

// A Path names an input: a file, a part of one, or an inherited descriptor.
type Path struct {
	Name string
	// File, if set, is read from its current offset. Its flags belong to the
	// shell too, so it is never made direct.
	File *os.File
	// Length, if not 0, selects that many bytes from Offset.
	Offset, Length int64
}

// Check reports whether the input can be read, without opening it: opening a
// FIFO would wait for its writer. It returns the size, or UnknownSize.
func (p Path) Check() (int64, error) {
	var info os.FileInfo
	var err error
	if p.File != nil {
		info, err = p.File.Stat()
	} else if info, err = os.Stat(p.Name); err == nil {
		err = unix.Access(p.Name, unix.R_OK)
	}
	if err == nil && info.IsDir() {
		err = unix.EISDIR
	}
	if err != nil {
		return 0, failure(p.Name, "cannot read", err)
	}
	_, size := p.extent(info)
	return size, nil
}

func (p Path) extent(info os.FileInfo) (start, size int64) {
	switch {
	case p.Length > 0:
		return p.Offset, p.Length
	case !info.Mode().IsRegular() || info.Size() <= budget.Align && sysStat(info).Blocks == 0:
		return 0, UnknownSize // files in /proc and /sys have made-up sizes
	case p.File != nil:
		start, _ = p.File.Seek(0, io.SeekCurrent)
	}
	return start, max(info.Size()-start, 0)
}

func sysStat(info os.FileInfo) *syscall.Stat_t { return info.Sys().(*syscall.Stat_t) }

// An Input is read ahead through a ring of buffers. A regular file is read up
// to the size it had when it was opened.
type Input struct {
	*file
	inherited  bool
	start, end int64 // end is UnknownSize for a pipe
	next       int64 // the offset of the next request
	ring       []*chunk
	head       int
	lent       *chunk
	drained    bool // the lane has met the end; only the lane touches it
}

// A chunk is one buffer of an Input or an Output.
type chunk struct {
	request
	buf    []byte
	offset int64
	n      int
}

// ChunkBytes returns the size of the buffers that mem is cut into: one block,
// or enough small blocks to be worth a turn of the workers.
func (d *Disk) ChunkBytes(mem int) int {
	return max(budget.AlignDown(min(max(d.Block, 256<<10), mem/2)), budget.Align)
}

func (d *Disk) newRing(mem budget.Region, run func(*chunk) error) (ring []*chunk) {
	for size := d.ChunkBytes(len(mem)); len(mem) >= size; {
		c := &chunk{buf: mem.Take(size)}
		c.request = newRequest(func() error { return run(c) })
		ring = append(ring, c)
	}
	return ring
}

// OpenInput starts reading into mem, which must hold two aligned pages.
func (d *Disk) OpenInput(p Path, mem budget.Region) (*Input, error) {
	in := &Input{file: &file{disk: d, name: p.Name}, inherited: p.File != nil}
	var err error
	if in.inherited {
		in.File = d.FS.Adopt(p.File)
	} else if in.File, err = d.FS.Open(p.Name, os.O_RDONLY, 0); err != nil {
		return nil, failure(p.Name, "cannot read", err)
	}
	info, err := in.OS().Stat()
	if err != nil {
		return nil, cmp.Or(in.fail("cannot read", err), in.close())
	}
	in.ring = d.newRing(mem, in.fill)
	start, size := p.extent(info)
	if size == UnknownSize {
		in.end, in.lane = UnknownSize, d.newLane(len(in.ring))
		widenPipe(in.OS())
	} else {
		in.start, in.end, in.next = start, start+size, budget.AlignDown(start)
		if !in.inherited && (d.Direct == DirectOn || !cached(in.OS(), info.Size())) {
			if err := in.goDirect(); err != nil {
				return nil, cmp.Or(err, in.close())
			}
		}
	}
	for _, c := range in.ring {
		in.request(c)
	}
	return in, nil
}

// Size returns the bytes that the input will yield, or UnknownSize.
func (in *Input) Size() int64 {
	if in.lane != nil {
		return UnknownSize
	}
	return in.end - in.start
}

func (in *Input) request(c *chunk) {
	if in.lane == nil {
		c.offset, c.n = in.next, int(min(int64(len(c.buf)), max(in.end-in.next, 0)))
		in.next += int64(len(c.buf))
		if c.n == 0 {
			return
		}
	}
	in.file.start(&c.request)
}

// fill runs in the background. Only the last chunk of a pipe is short.
func (in *Input) fill(c *chunk) error {
	if in.lane == nil {
		return in.readAt(c.buf[:budget.AlignUp(c.n)], c.offset, c.n)
	}
	for c.n = 0; c.n < len(c.buf) && !in.drained; {
		n, err := in.ReadAt(c.buf[c.n:min(c.n+in.disk.Block, len(c.buf))], Sequential)
		if err != nil {
			return in.fail("read", err)
		}
		if in.drained = n == 0; !in.drained {
			in.disk.Stats.CountRead(n)
		}
		c.n += n
	}
	return nil
}

// Next returns the next bytes, which are the caller's until the next call, or
// io.EOF.
func (in *Input) Next() ([]byte, error) {
	if in.lent != nil {
		in.request(in.lent)
		in.lent = nil
	}
	c := in.ring[in.head]
	if err := in.disk.wait(&c.request); err != nil {
		return nil, err
	}
	data := c.buf[min(max(in.start-c.offset, 0), int64(c.n)):c.n]
	if len(data) == 0 {
		return nil, io.EOF
	}
	in.lent, in.head = c, (in.head+1)%len(in.ring)
	in.disk.Stats.InputBytes.Add(int64(len(data)))
	return data, nil
}

// Probe reads an aligned page of a regular file from about each offset, into
// mem, which must hold them all. It returns the bytes of each page that belong
// to the input, and moves the offsets to where those start.
func (in *Input) Probe(offsets []int64, mem budget.Region) (pages [][]byte, err error) {
	requests := make([]request, len(offsets))
	for i := range offsets {
		at := budget.AlignDown(in.start + offsets[i])
		page, n := mem.Take(budget.Align), int(min(budget.Align, in.end-at))
		skip := max(in.start-at, 0)
		pages, offsets[i] = append(pages, page[skip:n]), at+skip-in.start
		requests[i] = newRequest(func() error { return in.readAt(page, at, n) })
		in.disk.start(&requests[i])
	}
	for i := range requests {
		err = cmp.Or(in.disk.wait(&requests[i]), err)
	}
	return pages, err
}

// Close ends the reading. The ring is free again if the input was read to its
// end or is a regular file.
func (in *Input) Close() error {
	if in.lane == nil || !in.ring[in.head].pending && in.ring[in.head].n == 0 {
		for _, c := range in.ring {
			_ = in.disk.wait(&c.request) // read-ahead that nobody asked for
		}
	}
	if in.inherited && in.lane == nil {
		_, _ = in.OS().Seek(in.end, io.SeekStart) // as if it had been read in sequence
	}
	return in.close()
}
