// Package process is what a front end needs around a job: it resolves the
// resources against the machine, readies the runtime, cleans up after signals,
// prints messages and statistics, and turns the outcome into an exit status.
//
// It parses no command line. A run on small inputs need not pay for any of the
// resolving and readying.
package process

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"runtime/debug"
	"syscall"
	"time"

	"emsort/internal/blockfile"
	"emsort/internal/budget"
	"emsort/internal/codec"
	"emsort/internal/inherit"
	"emsort/internal/job"
	"emsort/internal/stats"
)

// The exit statuses, which are GNU sort's.
const (
	ExitDisorder = 1
	ExitError    = 2
)

// A Process is the surroundings of one command.
type Process struct {
	Console
	Stats *stats.Run
	// OnSignal, if set before System is called, is the last thing that a signal runs.
	OnSignal func()
	// QuietCheck is -C: only the exit status tells of disorder.
	QuietCheck bool

	guard   blockfile.Guard
	signals signals
}

// Run runs the command of the named program, says how it failed, and returns
// the exit status.
func Run(program string, command func(*Process) error) (status int) {
	p := &Process{Console: Console{program: program, out: os.Stderr}, Stats: stats.New("start")}
	p.signals.cleanUp = p.cleanUp
	p.guard.Signals, p.Console.signals = &p.signals, &p.signals
	defer func() {
		if cause := recover(); cause != nil {
			p.guard.Stop()
			p.Say(fmt.Sprintf("internal error: %v", cause))
			status = ExitError
		}
	}()
	err := inherit.Restore()
	if err == nil {
		err = command(p)
	}
	p.signals.endIfWaiting() // whatever has failed since one came is not news
	if err == nil {
		err = inherit.CloseStdout()
	}
	status, silent := p.exitStatus(err)
	if !silent {
		p.Say(err.Error())
	}
	return status
}

// cleanUp is what a signal leaves time for.
func (p *Process) cleanUp() {
	p.guard.Stop()
	p.EndStatus()
	if p.OnSignal != nil {
		p.OnSignal()
	}
}

func (p *Process) exitStatus(err error) (status int, silent bool) {
	switch {
	case err == nil:
		return 0, true
	case errors.Is(err, syscall.EPIPE) && !inherit.Spares(syscall.SIGPIPE): // the reader has had enough
		return 128 + int(syscall.SIGPIPE), true
	case errors.As(err, new(*codec.Disorder)):
		return ExitDisorder, p.QuietCheck
	}
	return ExitError, false
}

// A run needs the Overhead kept down only when it has filled its M, and so has lasted
// for a while. Until then it is spared the millisecond that this takes.
const (
	settleIn = 5 * time.Millisecond
	// fillRate is more bytes a second than any run fills.
	fillRate = 50e9
)

// System readies the process for a job that has res.
func (p *Process) System(res job.Resources) job.System {
	if p.OnSignal != nil {
		p.signals.Hold()
	}
	scarce := inherit.Threads().AreScarce()
	processors := min(res.Workers, runtime.NumCPU())
	if !scarce { // a goroutine that waits for the disk must not keep a worker off its CPU
		processors += 2*blockfile.InFlight + 1
	}
	runtime.GOMAXPROCS(processors)
	settle := func() {
		// The heap holds only bookkeeping, so collecting it often is cheap, and
		// it keeps the garbage within the allowance above M.
		debug.SetGCPercent(25)
		budget.ShedProgram()
	}
	if scarce || inherit.Scarce() {
		settle() // later it would take a thread and a descriptor that the job may need
	} else {
		time.AfterFunc(max(settleIn, time.Duration(float64(res.Memory)/fillRate*float64(time.Second))), settle)
	}
	sys := p.SmallSystem()
	sys.Foreground = scarce
	return sys
}

// SmallSystem is System for what ResolveSmall has found small. It starts no thread, and no timer.
func (p *Process) SmallSystem() job.System {
	return job.System{
		FS: blockfile.System{}, Guard: &p.guard, Stats: p.Stats, Foreground: true,
		Stdin: os.Stdin, Stdout: os.Stdout, Note: p.Note, Seed: rand.Uint64(), PageTime: budget.PageTime,
	}
}
