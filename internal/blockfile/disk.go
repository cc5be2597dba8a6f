// Package blockfile is the block layer, under all reading and writing of data.
// It reads input ahead, writes output behind, and opens the files of temp space,
// which no kill can leave behind.
//
// Transfers are aligned, and direct where the filesystem allows. Each moves at
// most one block and is counted as it happens. The package allocates no
// buffers: callers lend them, and must not reuse them while I/O is in flight.
package blockfile

import (
	"cmp"
	"sync"
	"sync/atomic"

	"emsort/internal/stats"
)

// DirectMode says when to bypass the page cache.
type DirectMode string

// The values of --direct.
const (
	DirectAuto DirectMode = "auto" // where allowed, and the data is not cached already
	DirectOn   DirectMode = "on"   // always; a refusal is an error
	DirectOff  DirectMode = "off"
)

// Config describes a Disk.
type Config struct {
	FS     FS
	Stats  *stats.Run
	Guard  *Guard
	Direct DirectMode
	// Block is the longest transfer, a multiple of budget.Align.
	Block int
	// Stride is how much of a regular file to hand to the workers at a time, if
	// that is more than a block.
	Stride int
	// Threads limits the transfers of all files together, from LeastThreads up to
	// MostInFlight, which is the default.
	Threads int
}

// A Disk performs the transfers of one run.
type Disk struct {
	Config
	servers sync.WaitGroup
	threads chan struct{} // holds one for each server that may run
	// blocked counts the requests on pipes and devices that have not returned.
	blocked                   atomic.Int64
	usedDirect, refusedDirect atomic.Bool
}

// NewDisk returns a Disk, which must be closed.
func NewDisk(c Config) *Disk {
	c.Threads = cmp.Or(c.Threads, MostInFlight)
	return &Disk{Config: c, threads: make(chan struct{}, c.Threads)}
}

// Close waits for the transfers on files. It reports whether the buffers are
// free: after a failure, one on a pipe may stay blocked for good.
func (d *Disk) Close() (idle bool) {
	d.servers.Wait()
	return d.blocked.Load() == 0
}

// UsedDirect reports whether some file took direct I/O and none refused it.
func (d *Disk) UsedDirect() bool { return d.usedDirect.Load() && !d.refusedDirect.Load() }

// A request is a transfer that can be started again once it has been waited for.
type request struct {
	run     func() error
	done    chan error // nil if run reports its own end
	pending bool
}

func newRequest(run func() error) request { return request{run: run, done: make(chan error, 1)} }

// wait returns the outcome of r, or nil if it is not pending.
func (d *Disk) wait(r *request) error {
	if !r.pending {
		return nil
	}
	r.pending = false
	return receive(d.Stats, r.done)
}

// receive charges the time that it blocks to I/O.
func receive[T any](st *stats.Run, c chan T) T {
	select {
	case v := <-c:
		return v
	default:
		st.BeginWait()
		defer st.EndWait()
		return <-c
	}
}

// A lane runs requests one at a time and in order, as a pipe needs. After a
// failure it runs no more of them.
type lane struct {
	disk  *Disk
	queue chan *request
}

func (d *Disk) newLane(depth int) *lane {
	l := &lane{d, make(chan *request, depth)}
	go func() {
		var err error
		for r := range l.queue {
			if err == nil {
				err = r.run()
			}
			d.blocked.Add(-1)
			r.done <- err
		}
	}()
	return l
}

func (l *lane) start(r *request) {
	r.pending = true
	l.disk.blocked.Add(1)
	l.queue <- r
}
