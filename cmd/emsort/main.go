// Command emsort sorts files of keys that are far larger than memory.
//
// This package turns flags into a job, and a job's outcome into messages and an
// exit status: 0 done, 1 disorder found by a check, 2 any error.
package main

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"runtime/debug"
	"sync"
	"syscall"
	"time"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/format"
	"emsort/internal/job"
	"emsort/internal/stats"
)

const (
	exitDisorder = 1
	exitError    = 2
)

// errQuietDisorder is what -C finds, and does not say.
var errQuietDisorder = errors.New("disorder")

// An app is the process around a command.
type app struct {
	console console
	guard   blockfile.Guard
	stats   *stats.Run
	signals signals
	// onSignal, if set before system is called, is the last thing that a signal runs.
	onSignal func()
}

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) (status int) {
	a := &app{stats: stats.New("start")}
	defer func() {
		if cause := recover(); cause != nil {
			a.guard.Stop()
			a.console.say(fmt.Sprintf("internal error: %v", cause))
			status = exitError
		}
	}()
	err := a.execute(args)
	a.signals.yield()
	var disorder *format.Disorder
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errQuietDisorder):
		return exitDisorder
	case errors.Is(err, syscall.EPIPE): // the reader has had enough
		return 128 + int(syscall.SIGPIPE)
	case errors.As(err, &disorder):
		a.console.say(err.Error())
		return exitDisorder
	}
	a.console.say(err.Error())
	return exitError
}

// settleIn is how long a run lasts before it is worth the millisecond that
// tuning the runtime and watching for signals take.
const settleIn = 5 * time.Millisecond

// system readies the process for a job with so many workers. toFile says that
// a signal could catch it with a file to remove.
func (a *app) system(workers int, toFile bool) job.System {
	watch := sync.OnceFunc(func() {
		a.signals.watch(func() {
			a.guard.Stop()
			a.console.stopBar()
			if a.onSignal != nil {
				a.onSignal()
			}
		})
	})
	if toFile {
		watch()
	}
	time.AfterFunc(settleIn, func() {
		// A goroutine that waits for the disk must not keep a worker off its CPU.
		runtime.GOMAXPROCS(min(workers, runtime.NumCPU()) + blockfile.InFlight + 1)
		// The heap holds only bookkeeping, so collecting it often is cheap, and
		// it keeps the garbage within the allowance above M.
		debug.SetGCPercent(25)
		budget.ShedProgram()
		watch()
	})
	return job.System{
		FS: blockfile.System{}, Guard: &a.guard, Stats: a.stats,
		Stdin: os.Stdin, Stdout: os.Stdout, Note: a.console.note, Seed: rand.Uint64(),
	}
}
