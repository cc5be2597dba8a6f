package blockfile

import "time"

// A Scratch is a file of temp space. It has no name, and only we can read it.
// Its transfers must be aligned, and may run at the same time.
type Scratch struct{ file *Handle }

// OpenScratch creates an empty Scratch in dir.
func (d *Disk) OpenScratch(dir string) (*Scratch, error) {
	f, hidden, err := d.CreateTemp(dir)
	d.Guard.Remove(hidden)
	return &Scratch{f}, err
}

// WriteTime returns how long the disk of dir takes to write a MiB, by writing data. It
// returns 0 unless that is a local disk, is written directly, and has room for so
// many bytes and as many more.
func (d *Disk) WriteTime(dir string, data []byte, room int64) time.Duration {
	s, err := d.OpenScratch(dir)
	if err != nil {
		return 0
	}
	defer s.Close()
	if !s.file.async || !hasFree(dir, 2*room) || s.file.Allocate(0, room) != nil {
		return 0
	}
	start := time.Now()
	if s.file.WriteFull(data, 0) != nil {
		return 0
	}
	return time.Since(start) << 20 / time.Duration(len(data))
}

// Name returns what messages call the file.
func (s *Scratch) Name() string { return s.file.name }

// Extend prepares for writes up to size, and returns the bytes that the file
// then takes. Only one call may run at a time.
func (s *Scratch) Extend(size int64) int64 {
	s.file.extend(size)
	return max(size, s.file.allocated)
}

// Punch gives back the space of a range, and reports whether the filesystem could.
func (s *Scratch) Punch(offset, length int64) bool { return s.file.Punch(offset, length) == nil }

// Discard drops the file's content. If that fails, Close frees the space.
func (s *Scratch) Discard() {
	s.file.disk.async.retire()
	_ = s.file.Truncate(0)
}

// Close frees the space. Nothing in the file is needed by then, so it cannot fail.
func (s *Scratch) Close() { _ = s.file.Release() }

// A Transfer is I/O on temp space that runs in the background. It can be started
// again once it has ended.
type Transfer struct {
	disk    *Disk
	dir     direction
	request request
	next    []part
}

// NewRead returns a Transfer that fills memory, and must be waited for.
func (d *Disk) NewRead() Transfer { return Transfer{disk: d, dir: reading, request: newRequest()} }

// NewWrite returns a Transfer that stores memory, and then calls end. That must
// not block, and whoever needs to know of it must do so through Await.
func (d *Disk) NewWrite(end func(error)) Transfer {
	return Transfer{disk: d, dir: writing, request: request{end: end}}
}

// Add makes data, and its place in a file, a part of the next transfer.
func (t *Transfer) Add(on *Scratch, data []byte, offset int64) {
	t.next = append(t.next, part{file: on.file, dir: t.dir, data: data, offset: offset})
}

// Start queues the transfer behind the others on the file of its first part.
func (t *Transfer) Start() {
	parts := t.next
	t.next = t.next[:0]
	parts[0].file.start(&t.request, parts...)
}

// Wait returns the outcome of a read, or nil if none is pending.
func (t *Transfer) Wait() error { return t.disk.wait(&t.request) }
