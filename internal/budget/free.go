package budget

import (
	"cmp"
	"slices"
	"time"
)

// reserveShare is the part of the machine, and of each cgroup, that a growing run
// leaves free: for the runs that have yet to start, and for the page cache.
const reserveShare = 3

// Free is how much memory can be had at one moment.
type Free struct {
	Bytes int64
	// Spare is what is left of those beside the reserve. It may be negative.
	Spare int64
}

// FreeNow asks the machine and the cgroups. What does not tell counts as unused.
func FreeNow() Free { return freeUnder("", machineMemory(), ownCgroups()) }

func freeUnder(root string, machine int64, groups []cgroup) Free {
	const kib, noOvercommit = 1024, 2
	f := Free{unlimited, unlimited}
	within := func(limit, free int64) {
		f = Free{min(f.Bytes, max(free, 0)), min(f.Spare, free-limit/reserveShare)}
	}
	info := textOf(root + "/proc/meminfo")
	within(machine, cmp.Or(kib*sumOf(info, "MemAvailable:"), machine))
	if limit := kib * sumOf(info, "CommitLimit:"); limit > 0 && numberIn(root+"/proc/sys/vm/overcommit_memory") == noOvercommit {
		within(limit, limit-kib*sumOf(info, "Committed_AS:"))
	}
	for _, g := range groups {
		limit := min(g.max, g.high)
		within(limit, limit-g.used())
	}
	return f
}

// PageTime returns how long the system takes to supply a MiB of fresh memory. It
// touches a few huge pages of that and goes by the fastest, as any may be interrupted.
func PageTime(fresh Region) time.Duration {
	const tries = 3
	var times []time.Duration
	for ; len(times) < tries && len(fresh) >= HugePage; fresh = fresh[HugePage:] {
		start := time.Now()
		fresh[:HugePage].Touch()
		times = append(times, time.Since(start)/(HugePage>>20))
	}
	if len(times) < tries {
		return 0
	}
	return slices.Min(times)
}
