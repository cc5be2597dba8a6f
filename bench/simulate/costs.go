package simulate

import (
	"errors"
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"emsort/internal/kernel/ram"
)

// Costs are what it takes for workers to act together.
type Costs struct {
	// Fork is that of a loop with no work in it, for two workers that are polling.
	Fork time.Duration
	// Wake is how much later a worker starts if it has gone to sleep, and Call how
	// long its waker is held up.
	Wake, Call time.Duration
	// Line is the time for a cache line to pass from one core to another.
	Line time.Duration
}

// MeasureCosts times a real team of two, in about a second.
func MeasureCosts() (c Costs, err error) {
	if runtime.GOMAXPROCS(0) < 2 {
		return c, errors.New("the costs of a team take two cores to measure")
	}
	team := ram.NewTeam(2)
	defer team.Close()
	c.Fork, _ = timeLoops(team, 10_000, 0)
	c.Wake, c.Call = timeLoops(team, 100, 5*team.Patience())
	c.Wake = max(c.Wake-c.Fork, 0)
	c.Line = timeHandOvers(team)
	return c, nil
}

// timeLoops returns the medians of a loop in which both workers take part, and of
// the time until its caller does. Each loop comes after a serial step.
func timeLoops(team *ram.Team, count int, serial time.Duration) (whole, untilStart time.Duration) {
	wholes, starts := make([]time.Duration, count), make([]time.Duration, count)
	for turn := range count {
		for begun := time.Now(); time.Since(begun) < serial; {
			runtime.KeepAlive(begun)
		}
		var arrived atomic.Int32
		start := time.Now()
		team.Do(2, func(worker, _ int) {
			if worker == 0 {
				starts[turn] = time.Since(start)
			}
			arrived.Add(1)
			await(&arrived, 2)
		})
		wholes[turn] = time.Since(start)
	}
	return median(wholes), median(starts)
}

// timeHandOvers has two workers take turns at one counter.
func timeHandOvers(team *ram.Team) time.Duration {
	const turns = 1000
	times := make([]time.Duration, 51)
	for i := range times {
		var counter atomic.Int32
		start := time.Now()
		team.Do(2, func(_, task int) {
			for turn := int32(task); turn < turns; turn += 2 {
				await(&counter, turn)
				counter.Add(1)
			}
		})
		times[i] = time.Since(start) / turns
	}
	return median(times)
}

func await(counter *atomic.Int32, least int32) {
	for counter.Load() < least {
		continue
	}
}

func median(times []time.Duration) time.Duration {
	slices.Sort(times)
	return times[len(times)/2]
}
