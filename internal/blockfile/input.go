package blockfile

import (
	"cmp"
	"errors"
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
	// Ranges, if not nil, are the parts of a regular file to read, in order.
	Ranges []Range
	// Eager hands on what a pipe has, without waiting for a buffer to fill. Only the
	// first chunk waits, for Head bytes.
	Eager bool
	Head  int
}

// A Range is a part of a file.
type Range struct{ Offset, Length int64 }

func totalLength(ranges []Range) (n int64) {
	for _, r := range ranges {
		n += r.Length
	}
	return n
}

// Check reports whether the input can be read, without opening it: opening a
// FIFO would wait for its writer. It returns the size, or UnknownSize.
func (p Path) Check() (int64, error) {
	var info os.FileInfo
	var err error
	if p.File != nil {
		if info, err = p.File.Stat(); err == nil && !isReadable(p.File) {
			err = unix.EBADF
		}
	} else if info, err = os.Stat(p.Name); err == nil {
		err = unix.Access(p.Name, unix.R_OK)
	}
	if err == nil && info.IsDir() {
		err = unix.EISDIR
	}
	if err != nil {
		return 0, Failure(p.Name, "cannot read", err)
	}
	if ranges := p.ranges(info); ranges != nil {
		return totalLength(ranges), nil
	}
	return UnknownSize, nil
}

// isReadable reports whether f was opened for reading.
func isReadable(f *os.File) bool {
	_, err := unix.Read(int(f.Fd()), nil)
	return !errors.Is(err, unix.EBADF)
}

// ranges returns what to read, or nil if that is whatever comes in sequence.
func (p Path) ranges(info os.FileInfo) []Range {
	var start int64
	switch {
	case p.Ranges != nil:
		return p.Ranges
	case !info.Mode().IsRegular() || info.Size() <= budget.Align && sysStat(info).Blocks == 0:
		return nil // files in /proc and /sys have made-up sizes
	case p.File != nil:
		start, _ = p.File.Seek(0, io.SeekCurrent)
	}
	return []Range{{start, max(info.Size()-start, 0)}}
}

func sysStat(info os.FileInfo) *syscall.Stat_t { return info.Sys().(*syscall.Stat_t) }

// An Input is read ahead through a ring of buffers. A regular file is read up
// to the size it had when it was opened.
type Input struct {
	*Handle
	path   Path
	ranges []Range // nil for a pipe
	// stopsShort is set if the file goes on after the last range.
	stopsShort bool
	// The next request is for ranges[next], after its first done bytes.
	next    int
	done    int64
	ring    []*chunk
	head    int
	mem     []byte // the ring's
	lent    int    // the chunks before head that the caller has
	drained bool   // the lane has met the end; only the lane touches it
}

// A chunk is one buffer of an Input or an Output.
type chunk struct {
	request
	buf     []byte
	skip, n int // the data is buf[skip:n]
}

// ChunkBytes returns the size of the buffers that mem is cut into: one block,
// or enough small blocks to be worth a turn of the workers.
func (d *Disk) ChunkBytes(mem int) int {
	return max(budget.AlignDown(min(max(d.Block, 256<<10), mem/2)), budget.Align)
}

func (d *Disk) newRing(mem budget.Region) (ring []*chunk) {
	for size := d.ChunkBytes(len(mem)); len(mem) >= size; {
		ring = append(ring, &chunk{request: newRequest(), buf: mem.Take(size)})
		if d.Foreground {
			break // more would only be more pages to touch
		}
	}
	return ring
}

// perStride returns how many chunks of a ring may be handed on as one, from head
// on: a Stride, up to the ring's end and a quarter of it.
func (d *Disk) perStride(ring []*chunk, head int) int {
	return max(min(d.Stride/len(ring[0].buf), len(ring)-head, len(ring)/4), 1)
}

// openPath opens p for reading, or adopts its descriptor.
func (d *Disk) openPath(p Path) (*Handle, error) {
	if p.File != nil {
		return d.NewHandle(d.FS.Adopt(p.File), p.Name), nil
	}
	f, err := d.FS.Open(p.Name, os.O_RDONLY, 0)
	if err != nil {
		return nil, Failure(p.Name, "cannot read", err)
	}
	return d.NewHandle(f, p.Name), nil
}

// OpenInput starts reading into mem, which must hold two aligned pages.
func (d *Disk) OpenInput(p Path, mem budget.Region) (*Input, error) {
	h, err := d.openPath(p)
	if err != nil {
		return nil, err
	}
	in := &Input{Handle: h, path: p}
	info, err := in.OS().Stat()
	if err != nil {
		return nil, cmp.Or(in.Fail("cannot read", err), in.Release())
	}
	in.mem, in.ring = mem, d.newRing(mem)
	if n := len(p.Ranges); n > 0 {
		in.stopsShort = p.Ranges[n-1].Offset+p.Ranges[n-1].Length < info.Size()
	}
	if in.ranges = p.ranges(info); in.ranges == nil {
		in.lane = d.newLane(len(in.ring))
		widenPipe(in.OS())
		for _, c := range in.ring {
			c.run = func() error { return in.fill(c) }
		}
	} else if p.File == nil && (d.Direct == DirectOn || !cached(in.OS(), info.Size())) {
		if err := in.GoDirect(); err != nil {
			return nil, cmp.Or(err, in.Release())
		}
	}
	if d.Foreground || in.lane != nil && IsTerminal(in.OS()) { // which another Input may be reading
		in.lent = len(in.ring) // so that Next starts the reading
		return in, nil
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
	return totalLength(in.ranges)
}

// IsPart reports whether the input is only some Ranges of its file, and so has
// none of what the file starts with.
func (in *Input) IsPart() bool { return in.path.Ranges != nil }

// EndsFile reports whether the input goes on to the end of its file.
func (in *Input) EndsFile() bool { return !in.stopsShort }

// Start returns the offset in its file of an input that is a regular one.
func (in *Input) Start() int64 { return in.ranges[0].Offset }

func (in *Input) request(c *chunk) {
	if in.lane != nil {
		in.start(&c.request)
		return
	}
	for in.next < len(in.ranges) && in.done == in.ranges[in.next].Length {
		in.next, in.done = in.next+1, 0
	}
	if c.skip, c.n = 0, 0; in.next == len(in.ranges) {
		return
	}
	r := in.ranges[in.next]
	offset := budget.AlignDown(r.Offset + in.done)
	c.skip = int(r.Offset + in.done - offset)
	c.n = int(min(int64(len(c.buf)), r.Offset+r.Length-offset))
	in.done += int64(c.n - c.skip)
	in.startRead(&c.request, c.buf[:budget.AlignUp(c.n)], offset, c.n)
}

func (in *Input) startRead(r *request, buf []byte, offset int64, need int) {
	in.start(r, part{file: in.Handle, dir: reading, data: buf, offset: offset, beyond: len(buf) - need})
}

// fill reads a pipe, in the background. Unless it is Eager, only the last chunk
// is short.
func (in *Input) fill(c *chunk) error {
	enough := len(c.buf)
	if in.path.Eager {
		enough, in.path.Head = min(max(in.path.Head, 1), enough), 0
	}
	for c.n = 0; c.n < enough && !in.drained; {
		n, err := in.ReadAt(c.buf[c.n:min(c.n+in.disk.Block, len(c.buf))], Sequential)
		if err != nil {
			return in.Fail("read", err)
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
	for ; in.lent > 0; in.lent-- {
		in.request(in.ring[(in.head-in.lent+len(in.ring))%len(in.ring)])
	}
	most, size := 1, len(in.ring[0].buf)
	if len(in.ranges) == 1 {
		most = in.disk.perStride(in.ring, in.head)
	}
	from, to := 0, 0
	for _, c := range in.ring[in.head:][:most] {
		if err := in.disk.wait(&c.request); err != nil {
			return nil, err
		}
		if c.skip == c.n {
			break
		}
		if in.lent == 0 {
			from = in.head*size + c.skip
		}
		to = (in.head+in.lent)*size + c.n
		in.lent++
	}
	if in.lent == 0 {
		return nil, io.EOF
	}
	in.head = (in.head + in.lent) % len(in.ring)
	in.disk.Stats.InputBytes.Add(int64(to - from))
	return in.mem[from:to:budget.AlignUp(to)], nil
}

// ProbeSpans reads span bytes, a multiple of a page, from about each offset of a
// single range, into mem, which must hold them all. It returns the bytes of each
// that belong to the input, and moves the offsets to where those start.
func (in *Input) ProbeSpans(offsets []int64, span int, mem budget.Region) (pages [][]byte, err error) {
	requests := make([]request, len(offsets))
	start, end := in.ranges[0].Offset, in.ranges[0].Offset+in.ranges[0].Length
	for i := range offsets {
		at := budget.AlignDown(start + offsets[i])
		page, n := mem.Take(span), int(min(int64(span), end-at))
		skip := max(start-at, 0)
		pages, offsets[i] = append(pages, page[skip:n]), at+skip-start
		requests[i] = newRequest()
		in.startRead(&requests[i], page, at, n)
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
	if in.path.File != nil && in.lane == nil {
		_, _ = in.OS().Seek(in.Size(), io.SeekCurrent) // as if it had been read in sequence
	}
	return in.Release()
}

// CopyRange copies a part of a file to w, chunk by chunk through ring.
func (d *Disk) CopyRange(w io.Writer, name string, part Range, ring budget.Region) error {
	in, err := d.OpenInput(Path{Name: name, Ranges: []Range{part}}, ring)
	if err != nil {
		return err
	}
	for err == nil {
		var data []byte
		if data, err = in.Next(); err == io.EOF {
			return in.Close()
		} else if err == nil {
			_, err = w.Write(data)
		}
	}
	return cmp.Or(err, in.Close())
}
