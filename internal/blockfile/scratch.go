package blockfile

// A Scratch is a file of temp space. It has no name, and only we can read it.
// Its transfers must be aligned, and may run at the same time.
type Scratch struct{ file *Handle }

// OpenScratch creates an empty Scratch in dir.
func (d *Disk) OpenScratch(dir string) (*Scratch, error) {
	f, hidden, err := d.CreateTemp(dir)
	d.Guard.Remove(hidden)
	return &Scratch{f}, err
}

// Name returns what messages call the file.
func (s *Scratch) Name() string { return s.file.name }

// Read fills p from an offset.
func (s *Scratch) Read(p []byte, offset int64) error { return s.file.ReadFull(p, offset, len(p)) }

// Write stores p at an offset.
func (s *Scratch) Write(p []byte, offset int64) error { return s.file.WriteFull(p, offset) }

// Extend prepares for writes up to size, and returns the bytes that the file
// then takes. Only one call may run at a time.
func (s *Scratch) Extend(size int64) int64 {
	s.file.extend(size)
	return max(size, s.file.allocated)
}

// Punch gives back the space of a range, and reports whether the filesystem could.
func (s *Scratch) Punch(offset, length int64) bool { return s.file.Punch(offset, length) == nil }

// Discard drops the file's content. If that fails, Close frees the space.
func (s *Scratch) Discard() { _ = s.file.Truncate(0) }

// Close frees the space. Nothing in the file is needed by then, so it cannot fail.
func (s *Scratch) Close() { _ = s.file.Release() }

// A Transfer is I/O that runs in the background. It can be started again once
// it has ended.
type Transfer struct {
	disk    *Disk
	request request
}

// NewTransfer returns a Transfer that calls run, and must be waited for.
func (d *Disk) NewTransfer(run func() error) Transfer { return Transfer{d, newRequest(run)} }

// NewTask returns a Transfer whose run reports its own end, and is never waited for.
func (d *Disk) NewTask(run func()) Transfer {
	return Transfer{d, request{run: func() error {
		run()
		return nil
	}}}
}

// Start queues the transfer behind the others on a file.
func (t *Transfer) Start(on *Scratch) { on.file.start(&t.request) }

// Wait returns the outcome of the transfer, or nil if none is pending.
func (t *Transfer) Wait() error { return t.disk.wait(&t.request) }
