package blockfile

import (
	"cmp"
	"os"

	"golang.org/x/term"

	"emsort/internal/budget"
)

// An Output is written behind through a ring of buffers.
type Output struct {
	// Copy fills them, as copy does. It may be replaced by one that uses all workers.
	Copy func(dst, src []byte) int

	file     *Handle
	seekable bool
	mem      budget.Region // the ring's
	ring     []*chunk
	head     int
	offset   int64 // the bytes handed to the disk
	// neighbour is nil once it has been asked for room.
	neighbour Neighbour
	eager     bool
}

// NewOutput writes a regular file from its start, several blocks at a time. If
// the file is direct, it must be cut to Size at the end.
func NewOutput(f *Handle) *Output { return &Output{Copy: copyBytes, file: f, seekable: true} }

// NewSequentialOutput writes at the descriptor's own position, as a pipe needs.
// f must not be direct.
func NewSequentialOutput(f *Handle) *Output { return &Output{Copy: copyBytes, file: f} }

func copyBytes(dst, src []byte) int { return copy(dst, src) }

// Name returns what messages call the output.
func (o *Output) Name() string { return o.file.name }

// Start lends the ring its memory. It must come before the first write.
func (o *Output) Start(mem budget.Region) {
	o.mem = mem
	o.ring = o.file.disk.newRing(mem)
	if !o.seekable {
		o.file.lane = o.file.disk.newLane(len(o.ring))
		widenPipe(o.file.OS())
	}
}

// Memory returns what Start has lent, which is free after a Flush.
func (o *Output) Memory() budget.Region { return o.mem }

// BeEager has an output that is not Seekable pass bytes on without waiting for a
// buffer to fill.
func (o *Output) BeEager() { o.eager = !o.seekable }

// IsTerminal reports whether the bytes would go to a screen.
func (o *Output) IsTerminal() bool { return !o.seekable && IsTerminal(o.file.OS()) }

// IsTerminal reports whether f is one, and leaves its flags as they are.
func IsTerminal(f *os.File) (is bool) {
	if conn, err := f.SyscallConn(); err == nil {
		_ = conn.Control(func(fd uintptr) { is = term.IsTerminal(int(fd)) })
	}
	return is
}

// Seekable reports whether Patch works.
func (o *Output) Seekable() bool { return o.seekable }

// Size returns the bytes written up to the last Flush.
func (o *Output) Size() int64 { return o.offset }

// Expect says that about size bytes will be written.
func (o *Output) Expect(size int64) {
	if size > int64(o.file.disk.Block) {
		o.file.expected = size
	}
}

// A Neighbour holds disk space that an output may come to need: it is temp space.
type Neighbour interface {
	// InUse returns the bytes that it still needs.
	InUse() int64
	// GiveBack frees the other bytes now, and the rest as soon as it can.
	GiveBack()
}

// Beside has the output turn to n once it cannot be sure of its room. Until then,
// n is spared the holes, each of which stops its transfers.
func (o *Output) Beside(n Neighbour) { o.neighbour = n }

// makeRoom prepares for writes up to size.
func (o *Output) makeRoom(size int64) {
	if o.neighbour != nil && size > o.file.allocated && !o.secure(size) {
		o.neighbour.GiveBack()
		o.neighbour = nil
	}
	o.file.extend(size)
}

// secure takes all the space that is likely to be needed past size, if that leaves
// as much to others. Taking it also shows that no quota stands in the way.
func (o *Output) secure(size int64) bool {
	f := o.file
	end := f.expected
	if size > end {
		end = size + max(o.neighbour.InUse(), size/extendShare)
	}
	more := budget.AlignUp(end) - f.allocated
	if !f.direct.Load() || !hasFree(f.dir, 2*more) {
		return false
	}
	if f.Allocate(f.allocated, more) != nil {
		_ = f.Truncate(f.allocated) // it may have got a part
		return false
	}
	f.allocated += more
	return true
}

// CanPunch reports whether the output's filesystem takes back parts of a file.
// It must come before the first write.
func (o *Output) CanPunch() bool { return o.seekable && o.file.Punch(0, budget.Align) == nil }

// space returns room for the next bytes, which is never empty.
func (o *Output) space() ([]byte, error) {
	chunks, size := 1, len(o.ring[0].buf)
	if o.seekable {
		chunks = o.file.disk.perStride(o.ring, o.head)
	}
	for _, c := range o.ring[o.head:][:chunks] {
		if c.pending {
			if err := o.file.disk.wait(&c.request); err != nil {
				return nil, err
			}
			c.n = 0
		}
	}
	end := (o.head + chunks) * size
	return o.mem[o.head*size+o.ring[o.head].n : end : end], nil
}

// advance takes n bytes of space as written.
func (o *Output) advance(n int) {
	for n > 0 {
		c := o.ring[o.head]
		taken := min(n, len(c.buf)-c.n)
		c.n, n = c.n+taken, n-taken
		if c.n == len(c.buf) || o.eager {
			o.makeRoom(o.offset + int64(c.n))
			o.send(c, c.n)
		}
	}
}

// send starts writing c, of which size bytes are data.
func (o *Output) send(c *chunk, size int) {
	offset := o.offset
	if !o.seekable {
		offset = Sequential
	}
	o.offset += int64(size)
	o.head = (o.head + 1) % len(o.ring)
	o.file.start(&c.request, part{file: o.file, dir: writing, data: c.buf[:c.n], offset: offset})
}

// Write implements io.Writer.
func (o *Output) Write(p []byte) (int, error) {
	for done := 0; done < len(p); {
		space, err := o.space()
		if err != nil {
			return done, err
		}
		n := o.Copy(space, p[done:])
		o.advance(n)
		done += n
	}
	return len(p), nil
}

// Flush waits until all that was written is with the kernel. A Seekable output
// takes no more writes after it.
func (o *Output) Flush() (err error) {
	if c := o.ring[o.head]; !c.pending && c.n > 0 {
		size := c.n
		if o.file.direct.Load() {
			c.n = budget.AlignUp(size)
			clear(c.buf[size:c.n])
		}
		o.send(c, size)
	}
	for i := range o.ring {
		c := o.ring[(o.head+i)%len(o.ring)]
		err = cmp.Or(err, o.file.disk.wait(&c.request))
		c.n = 0
	}
	o.file.disk.async.retire()
	return err
}

// Patch overwrites the first bytes of a Seekable output. No write may follow.
func (o *Output) Patch(header []byte) error {
	if err := cmp.Or(o.Flush(), o.file.goBuffered()); err != nil {
		return err
	}
	return o.file.WriteFull(header, 0)
}

// Abandon waits, whatever their outcome, for the writes that are sure to end.
func (o *Output) Abandon() {
	if !o.seekable {
		return
	}
	for _, c := range o.ring {
		_ = o.file.disk.wait(&c.request)
	}
}
