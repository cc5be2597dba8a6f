package blockfile

import "sync"

const (
	// asyncFrom is how far a file is written before transfers go to the kernel.
	// It takes the kernel some 30 ms to end its queue, which a smaller run would feel.
	asyncFrom = 32 << 20
	// asyncUntil is how far before the expected end of an output that begins, so that
	// it is over when the output is.
	asyncUntil = 64 << 20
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

	mu     sync.Mutex
	kernel *kernelQueue // nil until it is of use
	// ended is set once no more transfers go to it.
	ended bool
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
	if p.file.expected > 0 && p.offset+asyncUntil > p.file.expected {
		a.end()
	}
	if a.kernel == nil && !a.ended && p.dir == writing && p.offset >= asyncFrom {
		a.open()
	}
	if a.ended || len(a.spare) == 0 {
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
	if a.ended = err != nil; a.ended {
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
	events := a.kernel.ended(block)
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, e := range events {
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
		return
	}
	close(a.landed)
	if a.ended {
		a.end()
	}
}

// end lets no more transfers in, and ends the kernel's queue in the background once
// that is empty. The caller holds mu.
func (a *async) end() {
	if a.ended = true; len(a.spare) == asyncDepth {
		a.retired.Go(a.kernel.close)
		a.kernel, a.spare = nil, nil
	}
}

// retire is end for when the run has something else to wait for, such as a sync. It
// returns what tells that the transfers in flight have landed, or nil if there are none.
func (a *async) retire() (landed chan struct{}) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.end(); a.kernel == nil {
		return nil
	}
	return a.landed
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
