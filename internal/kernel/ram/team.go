package ram

import (
	"sync/atomic"
	"time"

	"emsort/internal/budget"
)

// A Team is a fixed set of workers for fork-join loops. The goroutine that
// calls Do is worker 0. A nil Team is that goroutine alone.
type Team struct {
	size int
	loop atomic.Pointer[loop]
	wake chan struct{}
	// scheduler, if set, runs the loops in place of helpers.
	scheduler Scheduler
}

// A Scheduler does what Team.Do does, in a way of its own.
type Scheduler func(n int, body func(worker, i int))

// NewScheduledTeam returns a team whose loops are run by s. A benchmark can so
// time the tasks of more workers than its machine has.
func NewScheduledTeam(size int, s Scheduler) *Team {
	return &Team{size: size, wake: make(chan struct{}), scheduler: s}
}

// A loop gives each worker a stretch of the tasks, so that loops over the same
// data find it in the same caches. A worker that is done helps the others.
type loop struct {
	body      func(worker, i int)
	stretches []stretch
	left      atomic.Int64
	// seats numbers the helpers of a loop that has fewer tasks than there are workers.
	seats atomic.Int64
	done  chan struct{}
}

type stretch struct {
	next atomic.Int64
	end  int64
	_    [48]byte // the rest of a cache line
}

// NewTeam returns a team of size-1 helpers, which run from the first loop that has
// work for them until Close.
func NewTeam(size int) *Team { return &Team{size: size, wake: make(chan struct{}, size)} }

// Close ends the helpers.
func (t *Team) Close() { close(t.wake) }

// Size returns the number of workers.
func (t *Team) Size() int {
	if t == nil {
		return 1
	}
	return t.size
}

// Shares says into how many parts to cut n units of work, none under least.
func (t *Team) Shares(n, least int) int {
	size := t.Size()
	if shares := n / least; size == 1 || shares <= size {
		return max(min(shares, size), 1)
	}
	return min(n/least/size, sharesPerWorker) * size
}

// Share returns the i-th of n near-equal parts of s.
func Share[S ~[]E, E any](s S, i, n int) S { return s[len(s)*i/n : len(s)*(i+1)/n] }

// Do runs body for every i in [0, n), on workers below n, and returns when all
// are done. The body must not call Do.
func (t *Team) Do(n int, body func(worker, i int)) {
	if n <= 1 || t.Size() == 1 {
		for i := range n {
			body(0, i)
		}
		return
	}
	if t.scheduler != nil {
		t.scheduler(n, body)
		return
	}
	l := &loop{body: body, stretches: make([]stretch, min(n, t.size)), done: make(chan struct{})}
	l.left.Store(int64(n))
	for i := range l.stretches {
		l.stretches[i].next.Store(int64(n * i / len(l.stretches)))
		l.stretches[i].end = int64(n * (i + 1) / len(l.stretches))
	}
	if t.loop.Swap(l) == nil {
		for worker := 1; worker < t.size; worker++ {
			go t.help(worker)
		}
	}
	for range min(n, t.size) - 1 {
		select {
		case t.wake <- struct{}{}:
		default:
		}
	}
	l.work(0)
	if !t.spin(func() bool { return l.left.Load() == 0 }) {
		<-l.done
	}
}

// Try is Do for a body that can fail. It returns one of the failures.
func (t *Team) Try(n int, body func(i int) error) error {
	var failure atomic.Pointer[error]
	t.Do(n, func(_, i int) {
		if err := body(i); err != nil {
			kept := err // escapes only on this path
			failure.Store(&kept)
		}
	})
	if err := failure.Load(); err != nil {
		return *err
	}
	return nil
}

// Copy is copy on all workers, for slices that do not overlap.
func (t *Team) Copy(dst, src []byte) int {
	n := min(len(dst), len(src))
	shares := t.Shares(n, 8*shareMin)
	if shares == 1 {
		return copy(dst, src)
	}
	t.Do(shares, func(_, i int) { copy(Share(dst[:n], i, shares), Share(src[:n], i, shares)) })
	return n
}

// Clear is clear on all workers.
func (t *Team) Clear(mem []byte) {
	shares := t.Shares(len(mem), budget.HugePage)
	t.Do(shares, func(_, i int) { clear(Share(mem, i, shares)) })
}

// Touch has the system supply the huge pages of mem now, on all workers, and may
// overwrite it. Clearing one takes longer than most tasks, so a loop in which that
// happens keeps all other workers waiting.
func (t *Team) Touch(mem []byte) {
	t.Do(len(mem)/budget.HugePage, func(_, i int) { mem[i*budget.HugePage] = 0 })
}

func (t *Team) help(worker int) {
	for range t.wake {
		for busy := true; busy; {
			l := t.loop.Load()
			if len(l.stretches) == t.size {
				l.work(worker)
			} else if seat := int(l.seats.Add(1)); seat < len(l.stretches) {
				l.work(seat)
			}
			busy = t.spin(func() bool { return t.loop.Load() != l })
		}
	}
}

func (l *loop) work(worker int) {
	var finished int64
	for turn := range l.stretches {
		s := &l.stretches[(worker+turn)%len(l.stretches)]
		for i := s.next.Add(1) - 1; i < s.end; i = s.next.Add(1) - 1 {
			l.body(worker, int(i))
			finished++
		}
	}
	if finished > 0 && l.left.Add(-finished) == 0 {
		close(l.done)
	}
}

// Patience returns how long a worker polls for the next loop before it sleeps.
func (t *Team) Patience() time.Duration { return max(spinTime/time.Duration(t.size), leastSpin) }

// spin polls ready for a while, and reports whether it came true.
func (t *Team) spin(ready func() bool) bool {
	for start := time.Now(); time.Since(start) < t.Patience(); yield() {
		if ready() {
			return true
		}
	}
	return false
}
