package process

import (
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"
)

// signals ends the process on SIGINT, SIGTERM and SIGHUP, after cleaning up.
type signals struct {
	// ending is held from the moment that a signal has come.
	ending sync.Mutex
}

// watch runs cleanUp on a signal, and then dies of it, so that the parent sees
// the usual status. Signals that the process was started to ignore stay ignored.
func (s *signals) watch(cleanUp func()) {
	c := make(chan os.Signal, 1)
	for _, sig := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(sig) {
			signal.Notify(c, sig)
		}
	}
	go func() {
		sig := (<-c).(syscall.Signal)
		s.ending.Lock()
		cleanUp()
		signal.Reset(sig)
		_ = syscall.Kill(os.Getpid(), sig)
		time.Sleep(200 * time.Millisecond) // the first process of a container survives that
		os.Exit(128 + int(sig))
	}()
}

// yield never returns if a signal is ending the process: whatever has failed
// since then is not news.
func (s *signals) yield() { s.ending.Lock() }
