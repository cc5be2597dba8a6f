// Package simulate stands in for machines that are not at hand: more cores, and
// slower disks. What runs on them is a real sort, whose output can be checked.
package simulate

import (
	"runtime"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"emsort/internal/kernel/ram"
)

// cores times a sort that is planned for many workers, each with a core, on one
// thread. It runs the tasks of each loop in turn, and plays them on a Machine.
//
// All times are CPU time, so waiting for a disk costs nothing. Nor do the limits of
// memory bandwidth, or the data that passes between cores within the tasks.
type cores struct {
	machine *Machine
	// mark is this thread's time at the last lap, and others that of all other threads
	// at the last loop. tick is the time that it takes to read a clock.
	mark, others, tick time.Duration
}

// Measure calls sort, which must make its team with newTeam, and is the only work of
// the process meanwhile.
func Measure(costs Costs, sort func(newTeam func(size int) *ram.Team) error) (*Machine, error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	const readings = 1000
	start := threadTime()
	for range readings {
		threadTime()
	}
	c := &cores{tick: (threadTime() - start) / readings, others: othersTime(), mark: threadTime()}
	err := sort(func(size int) *ram.Team {
		team := ram.NewScheduledTeam(size, c.do)
		c.machine = NewMachine(size, team.Patience(), costs)
		return team
	})
	if err != nil {
		return nil, err
	}
	c.machine.Serial("serial, at the end", c.lap())
	c.machine.Background(othersTime() - c.others)
	c.machine.Finish()
	return c.machine, nil
}

func clock(id int32) time.Duration {
	var t unix.Timespec
	_ = unix.ClockGettime(id, &t) // fails only for a bad clock
	return time.Duration(t.Nano())
}

func threadTime() time.Duration { return clock(unix.CLOCK_THREAD_CPUTIME_ID) }

// othersTime is that of the threads that do I/O or collect garbage.
func othersTime() time.Duration { return clock(unix.CLOCK_PROCESS_CPUTIME_ID) - threadTime() }

// lap returns the time since the last lap, less that of reading the clock.
func (c *cores) lap() time.Duration {
	last := c.mark
	c.mark = threadTime()
	return max(c.mark-last-c.tick, 0)
}

// do is the ram.Scheduler.
func (c *cores) do(n int, body func(worker, i int)) {
	serial, name := c.lap(), loopName()
	c.machine.Serial("serial, before "+name, serial)
	c.machine.Loop(name, n, func(worker, i int) time.Duration {
		c.lap()
		body(worker, i)
		return c.lap()
	})
	others := max(othersTime(), c.others)
	c.machine.Background(others - c.others)
	c.others = others
	c.lap()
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
