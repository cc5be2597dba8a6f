package blockfile

import "sync"

const (
	// asyncFrom is how far a file is written before transfers go to the kernel.
	// It takes the kernel some 30 ms to end its queue, which a smaller run would feel.
	asyncFrom = 32 << 20
	// asyncDepth is the most transfers in the kernel's queue. Others get a thread.
	asyncDepth = 128
)

// An async hands direct transfers to the kernel, which needs no thread for them.
// A thread has to wait for a CPU while the workers are busy, and then holds one
// of them up, so a fast disk and the workers would each be idle for a quarter of
// the time.
//
// It is a faster twin of a queue, for transfers that go well. One that fails or
// falls short is done again by its file's queue, which deals with that.
type async struct {
	// turn holds a token while transfers are in flight and nobody collects them.
	turn chan struct{}

	mu      sync.Mutex
	kernel  *kernelQueue // nil until it is of use
	refused bool
	// flying has the requests in flight by their tags, and spare the other tags.
	flying [asyncDepth]*request
	spare  []int
	// landed is closed when those that are in flight now, and any later ones, have ended.
	landed  chan struct{}
	retired sync.WaitGroup
}

func newAsync() *async { return &async{turn: make(chan struct{}, 1)} }

// submit starts r, and reports whether it could.
func (a *async) submit(r *request) bool {
	if len(r.parts) != 1 {
		return false
	}
	p := r.parts[0]
	if !p.file.async || !p.file.direct.Load() || len(p.data) > p.file.disk.Block || p.beyond > 0 {
		return false
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.kernel == nil && !a.refused && p.dir == writing && p.offset >= asyncFrom {
		a.open()
	}
	if len(a.spare) == 0 {
		return false
	}
	tag := a.spare[len(a.spare)-1]
	if a.kernel.submit(tag, p) != nil {
		return false
	}
	if len(a.spare) == asyncDepth {
		a.landed = make(chan struct{})
		a.turn <- struct{}{}
	}
	a.flying[tag], a.spare = r, a.spare[:len(a.spare)-1]
	return true
}

func (a *async) open() {
	kernel, err := openKernelQueue()
	if a.refused = err != nil; a.refused {
		return // by seccomp, or by the system's limit: threads will do
	}
	a.kernel = kernel
	for tag := range asyncDepth {
		a.spare = append(a.spare, tag)
	}
}

// collect finishes the transfers that have ended; if block is set, at least one.
// The caller has taken the turn.
func (a *async) collect(block bool) {
	ended := a.kernel.ended(block)
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, e := range ended {
		r := a.flying[e.tag]
		a.flying[e.tag], a.spare = nil, append(a.spare, int(e.tag))
		if p := r.parts[0]; e.result == int64(len(p.data)) {
			p.file.count(p.dir, len(p.data))
			r.finish(nil)
		} else {
			p.file.queue.start(p.file.disk, r)
		}
	}
	if len(a.spare) < asyncDepth {
		a.turn <- struct{}{}
	} else {
		close(a.landed)
	}
}

// retire ends the kernel's queue in the background, and returns nil. It is for
// when the run has something else to wait for, such as a sync. But if transfers
// are in flight, it only returns what tells of their end.
func (a *async) retire() (landed chan struct{}) {
	a.mu.Lock()
	defer a.mu.Unlock()
	switch {
	case a.kernel == nil:
	case len(a.spare) < asyncDepth:
		return a.landed
	default:
		a.retired.Go(a.kernel.close)
		a.kernel, a.spare = nil, nil
	}
	return nil
}

// close waits for all transfers.
func (a *async) close() {
	for landed := a.retire(); landed != nil; landed = a.retire() {
		select {
		case <-landed:
		case <-a.turn:
			a.collect(true)
		}
	}
	a.retired.Wait()
}
