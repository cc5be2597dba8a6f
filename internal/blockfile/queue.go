package blockfile

import (
	"math/bits"
	"sync"
	"time"
)

const (
	// InFlight is the number of transfers that a file starts with at once, and
	// never goes under. A local disk needs no more.
	InFlight = 4
	// LeastThreads lets one file be read and another written at that depth.
	LeastThreads = 2 * InFlight
	// MostInFlight limits the transfers of all files together: each takes a thread.
	MostInFlight = 64
	// ThreadBytes bounds the memory of such a thread.
	ThreadBytes = 96 << 10
)

// A queue runs the requests of one file, so that a slow disk holds up no other.
// How many it runs at once follows the disk. While transfers take little longer
// than the fastest of their size has, the time is the disk's delay and not its
// load, and one more is let in. When they take much longer, one fewer is.
type queue struct {
	mu      sync.Mutex
	waiting []*request
	running int
	extra   int // the depth beyond InFlight
	// fastest is by direction, and by the bit length of the size.
	fastest [2][bits.UintSize]time.Duration
}

func (q *queue) start(d *Disk, r *request) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.waiting = append(q.waiting, r)
	q.fill(d)
}

// fill starts a server for each waiting request that the depth allows.
func (q *queue) fill(d *Disk) {
	for r := q.next(d); r != nil; r = q.next(d) {
		d.servers.Go(func() { q.serve(d, r) })
	}
}

// next returns a request that may run now, or nil. It leaves some of the threads
// to other files.
func (q *queue) next(d *Disk) *request {
	if len(q.waiting) == 0 || q.running >= min(InFlight+q.extra, d.Threads-InFlight) {
		return nil
	}
	r := q.waiting[0]
	q.waiting = q.waiting[1:]
	q.running++
	return r
}

func (q *queue) serve(d *Disk, r *request) {
	d.threads <- struct{}{}
	defer func() { <-d.threads }()
	for r != nil {
		r.finish(r.perform())
		q.mu.Lock()
		q.running--
		r = q.next(d)
		q.fill(d)
		q.mu.Unlock()
	}
}

// observe adjusts the depth after a transfer of so many bytes.
func (q *queue) observe(dir direction, bytes int, took time.Duration) {
	q.mu.Lock()
	defer q.mu.Unlock()
	fastest := &q.fastest[dir][bits.Len(uint(bytes))]
	if *fastest == 0 || took < *fastest {
		*fastest = took
	}
	switch {
	case took > 3**fastest:
		q.extra = max(q.extra-1, 0)
	case took < 2**fastest && len(q.waiting) > 0:
		q.extra = min(q.extra+1, MostInFlight-InFlight)
	}
}
