package budget

import (
	"cmp"
	"fmt"
	"math"
	"sync"

	"github.com/dustin/go-humanize"
	"golang.org/x/sys/unix"
)

const (
	// runtimeAddressSpace is left to the Go runtime under ulimit -v. It maps
	// its heap 64 MiB at a time, and crashes when it cannot.
	runtimeAddressSpace = 160 << 20
	// tightShare of a limit that has no room for that goes to the arena all the same.
	tightShare = Whole / 8

	unlimited = math.MaxInt64
)

// Limits says how many bytes each authority lets this process have.
type Limits struct {
	Machine int64 // physical memory
	Cgroup  int64 // the tightest memory limit of the cgroup, v1 or v2
	Ulimit  int64 // what ulimit -v and ulimit -d leave for an arena
	High    int64 // past which the cgroup is throttled, or 0
}

var ownCgroups = sync.OnceValue(func() []cgroup { return limitingCgroups("") })

// SystemLimits reads the limits in force.
func SystemLimits() Limits { return limitsWithin(ownCgroups()) }

// OwnLimits is SystemLimits without the cgroup's, which take far longer to read.
func OwnLimits() Limits { return limitsWithin(nil) }

func limitsWithin(groups []cgroup) Limits {
	l := limitsOf(machineMemory(), groups)
	space, data := Rlimit(unix.RLIMIT_AS), Rlimit(unix.RLIMIT_DATA)
	if space < unlimited || data < unlimited {
		usedSpace, usedData := mapped()
		left := min(space-usedSpace, data-usedData)
		l.Ulimit = max(left-runtimeAddressSpace, int64(tightShare.Of(int(left))), 0)
	}
	return l
}

func limitsOf(machine int64, groups []cgroup) Limits {
	l := Limits{Machine: machine, Cgroup: unlimited, Ulimit: unlimited, High: unlimited}
	for _, g := range groups {
		l.Cgroup, l.High = min(l.Cgroup, g.max), min(l.High, g.high)
	}
	return l
}

// Rlimit returns the soft limit on a resource, which is math.MaxInt64 if there is none.
func Rlimit(resource int) int64 {
	var r unix.Rlimit
	if unix.Getrlimit(resource, &r) != nil {
		return unlimited
	}
	return int64(min(r.Cur, unlimited))
}

// AddressSpaceIsLimited reports whether there is a ulimit -v.
func AddressSpaceIsLimited() bool { return Rlimit(unix.RLIMIT_AS) < unlimited }

// Default is what M may grow to when the user gives none: a quarter of a machine,
// which others share, or half of a limit that was set for this job.
func (l Limits) Default() int64 {
	cgroup := min(l.Cgroup, cmp.Or(l.High, unlimited))
	m := min(l.Machine/4, (cgroup-Overhead)/2, l.Ulimit/2)
	if m >= unlimited/4 {
		m = 1 << 30 // nothing could be read
	}
	return max(m&^(1<<20-1), 1<<20)
}

// Most is the largest M that can be had.
func (l Limits) Most() int64 {
	return max(min(l.Machine-Overhead, l.Cgroup-Overhead, l.Ulimit), 1<<20)
}

// Check refuses an M that cannot be had, naming the limit in its way.
func (l Limits) Check(m int64) error {
	most := l.Most()
	if m <= most {
		return nil
	}
	who := "this machine's memory"
	switch most {
	case l.Cgroup - Overhead:
		who = "the cgroup's memory limit"
	case l.Ulimit:
		who = "ulimit"
	}
	return fmt.Errorf("cannot get %s of memory: %s allows -M %dMiB at most", humanize.IBytes(uint64(m)), who, most>>20)
}
