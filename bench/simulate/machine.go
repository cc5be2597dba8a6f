package simulate

import (
	"slices"
	"time"
)

// The Steps of a Machine that are no part of the sort's own thread.
const (
	backgroundStep = "I/O threads"
	forkStep       = "starting and ending loops"
)

// backlogTime is how long the work of other threads can wait for an idle core: about
// what the rings of read-ahead and write-behind last.
const backlogTime = 4 * time.Millisecond

// A Machine plays the steps of a ram.Team on one core for each worker.
type Machine struct {
	// Work is the CPU time of all steps, and Path the time that they take here.
	Work, Path time.Duration
	// Steps divides Path by name.
	Steps map[string]time.Duration

	costs    Costs
	patience time.Duration
	// idle has, for each worker but the first, when it starts or started to poll.
	idle []time.Duration
	// backlog is the work of other threads that has had no core yet.
	backlog time.Duration
}

// NewMachine returns one whose workers sleep once they have polled for patience.
func NewMachine(workers int, patience time.Duration, costs Costs) *Machine {
	return &Machine{Steps: map[string]time.Duration{}, costs: costs, patience: patience, idle: slices.Repeat([]time.Duration{-2 * patience}, workers-1)}
}

func (m *Machine) cores() time.Duration { return time.Duration(len(m.idle) + 1) }

// advance lets a step take its time. The backlog gets the cores that it leaves idle.
func (m *Machine) advance(step string, work, path time.Duration) {
	m.Work, m.Path = m.Work+work, m.Path+path
	m.Steps[step] += path
	m.backlog = max(m.backlog-max(m.cores()*path-work, 0), 0)
}

// Serial plays a step of the first worker alone.
func (m *Machine) Serial(name string, took time.Duration) { m.advance(name, took, took) }

// Loop plays n tasks, each on the worker that is free first. run returns the time of one.
func (m *Machine) Loop(name string, n int, run func(worker, i int) time.Duration) {
	free := m.call(min(n, len(m.idle)+1))
	var work, end time.Duration
	even := make([]time.Duration, len(free)) // the same tasks, if all had started at once
	for i := range n {
		worker := slices.Index(free, slices.Min(free))
		took := run(worker, i)
		free[worker] += took
		even[slices.Index(even, slices.Min(even))] += took
		work, end = work+took, max(end, free[worker])
	}
	copy(m.idle, free[1:])
	if end-free[0] > m.patience { // the first worker has fallen asleep over the others
		end += m.costs.Wake
	}
	// Each worker looks at the counter of every other, and then all write to one.
	end += m.costs.Fork + 2*time.Duration(len(free)-2)*m.costs.Line
	tasks := min(slices.Max(even), end-m.Path)
	m.advance(name, work, tasks)
	m.advance(forkStep, 0, end-m.Path)
}

// call wakes workers for a loop with so many seats, and returns when each of those is
// taken. Go wakes one thread at a time, and that one the next.
func (m *Machine) call(seats int) (free []time.Duration) {
	var awake, asleep []time.Duration
	woken := 0
	for _, since := range m.idle {
		switch {
		case m.Path-since <= m.patience:
			awake = append(awake, max(since, m.Path))
		case woken < seats-1:
			woken++
			awake = append(awake, m.Path+time.Duration(woken)*m.costs.Wake)
		default:
			asleep = append(asleep, since)
		}
	}
	slices.Sort(awake)
	copy(m.idle, append(awake, asleep...))
	first := m.Path
	if woken > 0 {
		first += m.costs.Call
	}
	return append([]time.Duration{first}, awake[:seats-1]...)
}

// Background adds work of other threads. What no idle core does in time, a worker's
// core has to. That counts in full, for the loop waits for that worker: on two cores,
// the other is seen to poll for nearly as long.
func (m *Machine) Background(work time.Duration) {
	m.Work, m.backlog = m.Work+work, m.backlog+work
	m.holdUpFor(max(m.backlog-m.cores()*backlogTime, 0))
}

// Finish waits for the other threads.
func (m *Machine) Finish() { m.holdUpFor(m.backlog) }

func (m *Machine) holdUpFor(work time.Duration) {
	m.Path, m.backlog = m.Path+work, m.backlog-work
	m.Steps[backgroundStep] += work
	for i := range m.idle {
		m.idle[i] += work // it is spread over many loops, and sends no worker to sleep
	}
}
