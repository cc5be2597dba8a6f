package blockfile

import (
	"cmp"
	"os"

	"golang.org/x/term"

	"emsort/internal/budget"
)

// An Output is written behind through a ring of buffers. If it stands for a
// regular file, nothing shows there until Commit.
type Output struct {
	*file
	target *target // nil if the bytes go straight to a pipe, device or descriptor
	mem    budget.Region
	ring   []*chunk
	head   int
	offset int64 // the bytes handed to the disk
	shared bool  // it is a part of a Shared file
	closed bool
}

// AdoptOutput writes to an inherited descriptor, in sequence and never direct:
// its offset and flags belong to the shell too.
func (d *Disk) AdoptOutput(f *os.File, name string) *Output {
	return &Output{file: &file{File: d.FS.Adopt(f), disk: d, name: name}}
}

// Start lends the ring its memory. It must come before the first write.
func (o *Output) Start(mem budget.Region) {
	o.mem = mem
	o.ring = o.disk.newRing(mem, func(c *chunk) error { return o.writeAt(c.buf[:c.n], c.offset) })
	if o.target == nil {
		o.lane = o.disk.newLane(len(o.ring))
		widenPipe(o.OS())
	}
}

// IsTerminal reports whether the bytes would go to a screen.
func (o *Output) IsTerminal() bool { return o.target == nil && IsTerminal(o.OS()) }

// IsTerminal reports whether f is one, and leaves its flags as they are.
func IsTerminal(f *os.File) (is bool) {
	if conn, err := f.SyscallConn(); err == nil {
		_ = conn.Control(func(fd uintptr) { is = term.IsTerminal(int(fd)) })
	}
	return is
}

// Seekable reports whether Patch works.
func (o *Output) Seekable() bool { return o.target != nil }

// Size returns the bytes written up to the last Flush or Commit.
func (o *Output) Size() int64 { return o.offset }

// Expect says that about size bytes will be written.
func (o *Output) Expect(size int64) {
	if size > int64(o.disk.Block) {
		o.extend(size - size/17) // extend adds a sixteenth
	}
}

// Space returns the rest of the current buffer, which is never empty. Fill the
// front of it and call Advance.
func (o *Output) Space() ([]byte, error) {
	c := o.ring[o.head]
	if c.pending {
		if err := o.disk.wait(&c.request); err != nil {
			return nil, err
		}
		c.n = 0
	}
	return c.buf[c.n:], nil
}

// Advance takes n bytes of Space as written.
func (o *Output) Advance(n int) {
	c := o.ring[o.head]
	if c.n += n; c.n == len(c.buf) {
		o.extend(o.offset + int64(c.n))
		o.send(c, c.n)
	}
}

// send starts writing c, of which size bytes are data.
func (o *Output) send(c *chunk, size int) {
	if c.offset = o.offset; o.target == nil {
		c.offset = Sequential
	}
	o.offset += int64(size)
	o.head = (o.head + 1) % len(o.ring)
	o.start(&c.request)
}

// Write implements io.Writer.
func (o *Output) Write(p []byte) (int, error) {
	for done := 0; done < len(p); {
		space, err := o.Space()
		if err != nil {
			return done, err
		}
		n := copy(space, p[done:])
		o.Advance(n)
		done += n
	}
	return len(p), nil
}

// Flush waits until all that was written is with the kernel. A Seekable output
// takes no more writes after it.
func (o *Output) Flush() (err error) {
	if c := o.ring[o.head]; !c.pending && c.n > 0 {
		size := c.n
		if o.direct.Load() { // Commit cuts the padding off
			c.n = budget.AlignUp(size)
			clear(c.buf[size:c.n])
		}
		o.send(c, size)
	}
	for i := range o.ring {
		c := o.ring[(o.head+i)%len(o.ring)]
		err = cmp.Or(err, o.disk.wait(&c.request))
		c.n = 0
	}
	return err
}

// Patch overwrites the first bytes of a Seekable output. No write may follow.
func (o *Output) Patch(header []byte) error {
	if err := cmp.Or(o.Flush(), o.goBuffered()); err != nil {
		return err
	}
	return o.writeAt(header, 0)
}

// Commit completes the output, and puts it in place.
func (o *Output) Commit() error {
	if err := o.Flush(); err != nil {
		return err
	}
	if o.target == nil {
		if o.shared {
			if err := o.Sync(); err != nil {
				return o.fail("sync", err)
			}
		}
		o.closed = true
		return o.close()
	}
	if err := o.Truncate(o.offset); err != nil {
		return o.fail("write", err)
	}
	return o.publish()
}

// Close releases the output. Unless it was committed, the target stays as it was.
func (o *Output) Close() {
	if o.closed {
		return
	}
	o.closed = true
	if o.target != nil {
		for _, c := range o.ring {
			_ = o.disk.wait(&c.request)
		}
		o.target.release(o.disk.Guard)
	}
	_ = o.close() // its data is either synced or unwanted
}
