package blockfile

import (
	"cmp"
	"io"
	"os"

	"golang.org/x/sys/unix"
)

// IsFile reports whether p is a regular file, also one that shows no size.
func (p Path) IsFile() bool {
	info, err := os.Stat(p.Name)
	return p.File == nil && err == nil && info.Mode().IsRegular()
}

// Foresee guesses the size of an input, without reading it, or returns
// UnknownSize. An inherited pipe has a moment in which its writers can finish.
func (p Path) Foresee() int64 {
	switch size, err := p.Check(); {
	case size != UnknownSize || err != nil:
		return size
	case p.File == nil && p.IsFile():
		return 0
	case p.File == nil:
		return UnknownSize
	}
	const milliseconds = 1
	widenPipe(p.File)
	pipe := []unix.PollFd{{Fd: int32(p.File.Fd())}}
	if _, err := unix.Poll(pipe, milliseconds); err != nil || pipe[0].Revents&unix.POLLHUP == 0 {
		return UnknownSize
	}
	return p.Arrived()
}

// Arrived returns the bytes that an inherited pipe holds now, or UnknownSize.
func (p Path) Arrived() int64 {
	if p.File == nil {
		return UnknownSize
	}
	return bytesInPipe(p.File)
}

// Peek returns the start of an input of known size, in buf, and leaves it to be
// read. It is no transfer: it is not direct, and not counted.
func (d *Disk) Peek(p Path, buf []byte) ([]byte, error) {
	h, err := d.openPath(p)
	if err != nil {
		return nil, err
	}
	var offset int64
	if p.File != nil {
		offset, _ = p.File.Seek(0, io.SeekCurrent)
	}
	n, err := h.ReadAt(buf, offset)
	return buf[:n], cmp.Or(h.Fail("read", err), h.Release())
}
