// Package simulate stands in for machines that are not at hand: more cores, and
// slower disks. What runs on them is a real sort, whose output can be checked.
package simulate

import (
	"runtime"
	"slices"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"emsort/internal/kernel/ram"
)

// forkCost is what a loop is taken to cost beyond its tasks: handing it to
// workers that are polling, and learning that all are done.
const forkCost = 5 * time.Microsecond

// Cores times a sort that is planned for many workers, on one thread. It runs
// the tasks of each loop in turn, and gives each to the worker that would be free
// first. All times are the thread's CPU time, so waiting for a disk costs nothing.
// Nor do the limits of memory bandwidth, or cache lines that pass between cores.
type Cores struct {
	// Work is the time of all steps, and Path that of the longest chain of them.
	Work, Path time.Duration
	// Steps divides Path among the loops and the serial steps before them.
	Steps map[string]time.Duration

	mark, tick time.Duration
}

// Measure calls sort, which must make its team with NewTeam.
func (c *Cores) Measure(sort func() error) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	const readings = 1000
	start := threadTime()
	for range readings {
		threadTime()
	}
	*c = Cores{Steps: map[string]time.Duration{}, tick: (threadTime() - start) / readings, mark: threadTime()}
	err := sort()
	serial := c.lap()
	c.charge("serial, at the end", serial, serial)
	return err
}

func threadTime() time.Duration {
	var t unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &t) // fails only for a bad clock
	return time.Duration(t.Nano())
}

// lap returns the time since the last lap, less that of reading the clock.
func (c *Cores) lap() time.Duration {
	last := c.mark
	c.mark = threadTime()
	return max(c.mark-last-c.tick, 0)
}

func (c *Cores) charge(step string, work, path time.Duration) {
	c.Work, c.Path = c.Work+work, c.Path+path
	c.Steps[step] += path
}

// NewTeam returns a team of so many simulated workers.
func (c *Cores) NewTeam(size int) *ram.Team {
	return ram.NewScheduledTeam(size, func(n int, body func(worker, i int)) {
		serial := c.lap()
		name, busy := loopName(), make([]time.Duration, min(size, n))
		c.charge("serial, before "+name, serial, serial)
		c.lap()
		var work time.Duration
		for i := range n {
			worker := slices.Index(busy, slices.Min(busy))
			body(worker, i)
			took := c.lap()
			busy[worker], work = busy[worker]+took, work+took
		}
		c.charge(name, work, slices.Max(busy)+forkCost)
		c.lap()
	})
}

// loopName returns the function that has called the team.
func loopName() string {
	var callers [6]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers[:])])
	for {
		frame, more := frames.Next()
		if !more || !strings.Contains(frame.Function, "(*Team)") {
			return frame.Function[strings.LastIndexByte(frame.Function, '/')+1:]
		}
	}
}
