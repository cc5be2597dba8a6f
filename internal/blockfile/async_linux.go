package blockfile

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// A kernelQueue is a context of Linux's native AIO. Unlike io_uring, that takes no
// descriptor, and containers allow it.
//
// The system calls take addresses, hence unsafe. A buffer does not move, and its
// request keeps it alive until the transfer has ended.
type kernelQueue struct {
	id     uintptr
	events [asyncDepth]kernelEvent
}

// A kernelRequest is struct iocb, and a kernelEvent struct io_event.
type (
	kernelRequest struct {
		tag                     uint64
		_                       [2]uint32
		opcode, _               uint16
		fd                      uint32
		address, length, offset uint64
		_                       [2]uint64
	}
	kernelEvent struct {
		tag, _ uint64
		// result is the bytes moved, or an error number negated.
		result, _ int64
	}
)

// runsAsync reports whether f is a real file on a filesystem that is known to
// return at once from the start of a direct transfer. Others may perform it first.
func runsAsync(f File) bool {
	file, ok := f.(systemFile)
	var st unix.Statfs_t
	return ok && unix.Fstatfs(int(file.Fd()), &st) == nil && (st.Type == unix.EXT4_SUPER_MAGIC || st.Type == unix.XFS_SUPER_MAGIC)
}

func openKernelQueue() (*kernelQueue, error) {
	q := new(kernelQueue)
	if _, _, errno := unix.Syscall(unix.SYS_IO_SETUP, asyncDepth, uintptr(unsafe.Pointer(&q.id)), 0); errno != 0 {
		return nil, errno
	}
	return q, nil
}

func (q *kernelQueue) submit(tag int, p part) error {
	const pread, pwrite = 0, 1
	list := &[1]*kernelRequest{{
		tag: uint64(tag), opcode: [...]uint16{reading: pread, writing: pwrite}[p.dir], fd: uint32(p.file.OS().Fd()),
		address: uint64(uintptr(unsafe.Pointer(&p.data[0]))), length: uint64(len(p.data)), offset: uint64(p.offset),
	}}
	if _, _, errno := unix.Syscall(unix.SYS_IO_SUBMIT, q.id, 1, uintptr(unsafe.Pointer(list))); errno != 0 {
		return errno
	}
	return nil
}

// ended returns the transfers that have, which are valid until the next call. If
// block is set, it waits for one, or for a signal.
func (q *kernelQueue) ended(block bool) []kernelEvent {
	var least uintptr
	if block {
		least = 1
	}
	n, _, errno := unix.Syscall6(unix.SYS_IO_GETEVENTS, q.id, least, asyncDepth, uintptr(unsafe.Pointer(&q.events)), 0, 0)
	switch errno {
	case 0:
		return q.events[:n]
	case unix.EINTR:
		return nil
	}
	panic("blockfile: io_getevents: " + errno.Error()) // only a bad argument can do that
}

func (q *kernelQueue) close() { _, _, _ = unix.Syscall(unix.SYS_IO_DESTROY, q.id, 0, 0) }
