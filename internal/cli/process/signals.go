package process

import (
	"errors"
	"math"
	"sync"
	"syscall"
	"time"

	"emsort/internal/budget"
	"emsort/internal/inherit"
)

// lookEvery is how long a signal may wait before the cleaning up starts.
const lookEvery = 40 * time.Millisecond

// signals end the process at once, unless it has something that it must not leave
// behind: a named file, half a commit or a status line. While it has, it looks
// out for them, and cleans up first.
type signals struct {
	cleanUp func()
	// ending is held from the moment that the cleaning up starts.
	ending sync.Mutex

	mu    sync.Mutex
	holds int
	timer *time.Timer
}

// Hold implements blockfile.Signals.
func (s *signals) Hold() {
	s.mu.Lock()
	defer s.mu.Unlock()
	inherit.HoldSignals()
	if s.holds++; s.timer == nil {
		s.timer = time.AfterFunc(lookEvery, s.look)
	}
}

// Release implements blockfile.Signals.
func (s *signals) Release() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.holds--
	inherit.ReleaseSignals()
}

func (s *signals) look() {
	s.endIfWaiting()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.holds > 0 {
		s.timer.Reset(lookEvery)
	} else {
		s.timer = nil
	}
}

// endIfWaiting cleans up and dies, if a signal has come.
func (s *signals) endIfWaiting() {
	if sig, ok := inherit.WaitingSignal(); ok {
		s.ending.Lock()
		s.cleanUp()
		inherit.DieOf(sig)
	}
}

// PastFileLimit is for a run that has failed. If ulimit -f is the cause,
// the process dies of SIGXFSZ, as a C program would have. Else it returns err.
func PastFileLimit(err error) error {
	if errors.Is(err, syscall.EFBIG) && budget.Rlimit(syscall.RLIMIT_FSIZE) < math.MaxInt64 && !inherit.Spares(syscall.SIGXFSZ) {
		inherit.DieOf(syscall.SIGXFSZ)
	}
	return err
}
