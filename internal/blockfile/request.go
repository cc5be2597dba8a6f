package blockfile

import "context"

// A direction is that of a transfer.
type direction int

const (
	reading direction = iota
	writing
)

func (d direction) String() string { return [...]string{"read", "write"}[d] }

// A part is a stretch of a file, and its place in memory.
type part struct {
	file   *Handle
	dir    direction
	data   []byte
	offset int64
	// beyond is the end of data that a read may leave out: the file ends there.
	beyond int
}

// A request is I/O that runs in the background. It can be started again once it
// has ended.
type request struct {
	parts []part
	// run, if set, takes the place of moving the parts.
	run func() error
	// end gets the outcome. Unless it is set, that is kept for wait.
	end     func(error)
	done    chan error
	pending bool
}

func newRequest() request { return request{done: make(chan error, 1)} }

func (r *request) perform() error {
	if r.run != nil {
		return r.run()
	}
	for _, p := range r.parts {
		if err := p.file.transfer(p.dir, p.data, p.offset, len(p.data)-p.beyond); err != nil {
			return err
		}
	}
	return nil
}

func (r *request) finish(err error) {
	if r.end != nil {
		r.end(err)
	} else {
		r.done <- err
	}
}

// start has r performed in its turn: by f's lane, by the kernel alone, or by a
// thread of f's queue.
func (f *Handle) start(r *request, parts ...part) {
	r.parts, r.pending = append(r.parts[:0], parts...), r.end == nil
	switch {
	case f.lane != nil:
		f.lane.start(r)
	case f.disk.Foreground:
		r.finish(r.perform())
	case !f.disk.async.submit(r):
		f.queue.start(f.disk, r)
	}
}

// wait returns the outcome of r, or nil if it is not pending.
func (d *Disk) wait(r *request) error {
	if !r.pending {
		return nil
	}
	var stop <-chan struct{}
	if r.run != nil { // a pipe's writer can take for ever
		stop = d.doomed.Done()
	}
	err, ended := await(d, r.done, stop)
	if r.pending = !ended; !ended {
		return context.Cause(d.doomed)
	}
	return err
}

// Await receives from a channel that the end of a transfer sends to, and charges
// the time that this takes to I/O. Some transfers end only while somebody awaits.
func Await[T any](d *Disk, c chan T) T {
	v, _ := await(d, c, nil)
	return v
}

func await[T any](d *Disk, c chan T, stop <-chan struct{}) (v T, received bool) {
	select {
	case v := <-c:
		return v, true
	default:
	}
	d.Stats.BeginWait()
	defer d.Stats.EndWait()
	for {
		select {
		case v := <-c:
			return v, true
		case <-stop:
			return v, false
		case <-d.async.turn:
			d.async.collect(len(c) == 0)
		}
	}
}

// A lane runs requests one at a time and in order, as a pipe needs. After a
// failure it runs no more of them.
type lane struct {
	disk  *Disk
	queue chan *request
	err   error
}

func (d *Disk) newLane(depth int) *lane {
	l := &lane{disk: d, queue: make(chan *request, depth)}
	if !d.Foreground {
		go func() {
			for r := range l.queue {
				l.serve(r)
			}
		}()
	}
	return l
}

func (l *lane) start(r *request) {
	l.disk.blocked.Add(1)
	if l.disk.Foreground {
		l.serve(r)
	} else {
		l.queue <- r
	}
}

func (l *lane) serve(r *request) {
	if l.err == nil {
		l.err = r.perform()
	}
	if l.err != nil && r.run == nil {
		l.disk.doom(l.err)
	}
	l.disk.blocked.Add(-1)
	r.finish(l.err)
}
