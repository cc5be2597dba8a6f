package inherit

import (
	"cmp"
	"os"
	"runtime"
	"sync"
)

// The runtime crashes when it cannot start a thread. It wants one for each processor
// that has work, one for each goroutine in a system call, and a few for itself.
const (
	// runtimeThreads, beside the first, run one goroutine at a time on one processor.
	runtimeThreads = 3
	// workerThreads are left for each further worker: two that it can need, and as
	// many again for chance and for the user's other processes.
	workerThreads = 4
	// backgroundThreads cover all the transfers and pipes that a run can have at once.
	backgroundThreads = 160
)

// The entry point starts the runtime on one processor, which is faster and takes the
// fewest threads. No user spells the number so.
const processorsVariable, startOnOne = "GOMAXPROCS", "+1"

const tooFewTasks = "emsort: cannot start: too many processes; raise ulimit -u\n"

var startedOnOne bool

// restoreEnvironment takes back what the entry point has added, so that no child gets it.
func restoreEnvironment() {
	if startedOnOne = os.Getenv(processorsVariable) == startOnOne; startedOnOne {
		_ = os.Unsetenv(processorsVariable) // it cannot fail
	}
}

// An Allowance is what the process may run at once.
type Allowance struct {
	// processors is the default number of workers, and most their limit, if there is one.
	processors, most int
}

// Threads returns the Allowance. Its first call can take a millisecond.
var Threads = sync.OnceValue(func() Allowance {
	wanted := backgroundThreads + workerThreads*runtime.NumCPU()
	if spare := spareTasks(wanted); spare < wanted {
		return Allowance{runtime.NumCPU(), 1 + max(spare-1, 0)/workerThreads}
	}
	if startedOnOne {
		runtime.SetDefaultGOMAXPROCS() // the CPUs, within the cgroup's quota
	}
	return Allowance{processors: runtime.GOMAXPROCS(0)}
})

// Workers returns how many of the wished workers can be had. A wish of 0 is the default.
func (a Allowance) Workers(wish int) int {
	wish = cmp.Or(wish, a.processors)
	return min(wish, cmp.Or(a.most, wish))
}

// AreScarce reports whether there are threads for the Workers only, and none for
// transfers in the background.
func (a Allowance) AreScarce() bool { return a.most > 0 }
