// Package stats counts what a run does, where it happens, and reports it beside
// the paper's lower bound. A Run is a value passed in, never a global. Its
// counters may be used from any goroutine, for the price of an atomic add.
package stats

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

// A Run collects the figures of one sort.
type Run struct {
	reads, writes, bytesRead, bytesWritten, transfers atomic.Int64
	tempRead, tempWritten                             traffic

	// These say how far the run has come. InputSize is negative if unknown.
	// KeysOut counts what leaves the engine, before duplicates are dropped.
	InputSize, InputBytes, KeysIn, KeysOut atomic.Int64

	mu        sync.Mutex
	start     time.Time
	waiters   int
	waitStart time.Time
	waited    time.Duration
	phases    []Phase
	current   int   // index in phases
	mark      Phase // the totals when the current phase was last charged
	fanOut    int
	levels    int
	tempPeak  int64
}

type traffic struct{ elements, bytes atomic.Int64 }

func (t *traffic) add(elements, bytes int) {
	t.elements.Add(int64(elements))
	t.bytes.Add(int64(bytes))
}

// New starts the clock, in a phase of the given name.
func New(phase string) *Run {
	r := &Run{start: time.Now(), phases: []Phase{{Name: phase}}}
	r.mark = r.totals()
	return r
}

// CountRead records one I/O that brought in n bytes.
func (r *Run) CountRead(n int) {
	r.reads.Add(1)
	r.bytesRead.Add(int64(n))
}

// CountWrite records one I/O that sent out n bytes.
func (r *Run) CountWrite(n int) {
	r.writes.Add(1)
	r.bytesWritten.Add(int64(n))
}

// CountTransfers records n elements moved between memory and an input or output.
func (r *Run) CountTransfers(n int) { r.transfers.Add(int64(n)) }

// CountInput is CountTransfers for n elements of an input, which are KeysIn too.
func (r *Run) CountInput(n int) {
	r.KeysIn.Add(int64(n))
	r.CountTransfers(n)
}

// CountTempRead is CountTransfers for elements that came from so many bytes of
// temp space. The I/O itself is counted by CountRead.
func (r *Run) CountTempRead(elements, bytes int) {
	r.CountTransfers(elements)
	r.tempRead.add(elements, bytes)
}

// CountTempWrite is CountTempRead for the way out.
func (r *Run) CountTempWrite(elements, bytes int) {
	r.CountTransfers(elements)
	r.tempWritten.add(elements, bytes)
}

// CountLevel records a split or merge of the given width, depth levels deep.
func (r *Run) CountLevel(depth, fanOut int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.levels, r.fanOut = max(r.levels, depth), max(r.fanOut, fanOut)
}

// CountTemp records the temp space now held.
func (r *Run) CountTemp(bytes int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.tempPeak = max(r.tempPeak, bytes)
}

// BeginWait and EndWait bracket a wait for I/O. Waits that overlap count once.
func (r *Run) BeginWait() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.waiters++; r.waiters == 1 {
		r.waitStart = time.Now()
	}
}

// EndWait ends what BeginWait began.
func (r *Run) EndWait() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.waiters--; r.waiters == 0 {
		r.waited += time.Since(r.waitStart)
	}
}

// Enter charges what follows to the named phase, which may have run before.
// It returns the name of the phase that it leaves.
func (r *Run) Enter(name string) (previous string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	previous = r.phases[r.current].Name
	if name == previous {
		return previous
	}
	r.charge()
	for r.current = 0; r.current < len(r.phases); r.current++ {
		if r.phases[r.current].Name == name {
			return previous
		}
	}
	r.phases = append(r.phases, Phase{Name: name})
	return previous
}

// Phase names the current phase.
func (r *Run) Phase() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.phases[r.current].Name
}

// charge adds all that has happened since the mark to the current phase.
func (r *Run) charge() {
	now := r.totals()
	r.phases[r.current].add(now, 1)
	r.phases[r.current].add(r.mark, -1)
	r.mark = now
}

func (r *Run) totals() Phase {
	use := usage()
	return Phase{
		IO: IO{
			Reads: r.reads.Load(), Writes: r.writes.Load(),
			BytesRead: r.bytesRead.Load(), BytesWritten: r.bytesWritten.Load(),
			Transfers: r.transfers.Load(),
		},
		Time: Time{
			Wall:   time.Since(r.start).Seconds(),
			User:   time.Duration(use.Utime.Nano()).Seconds(),
			Sys:    time.Duration(use.Stime.Nano()).Seconds(),
			IOWait: r.waited.Seconds(),
		},
	}
}

func usage() (use unix.Rusage) {
	_ = unix.Getrusage(unix.RUSAGE_SELF, &use) // fails only for a bad argument
	return use
}

// peakRSS prefers the kernel's figure for this program: getrusage also
// remembers the process that forked it.
func peakRSS() int64 {
	if runtime.GOOS == "darwin" {
		return usage().Maxrss
	}
	status, _ := os.ReadFile("/proc/self/status")
	_, line, _ := strings.Cut(string(status), "VmHWM:")
	var kib int64
	if _, err := fmt.Sscan(line, &kib); err != nil {
		kib = usage().Maxrss
	}
	return kib << 10
}
