package inherit

import (
	"errors"
	"os"
	"path"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"emsort/internal/budget"
)

const (
	// scarce is the ulimit -n below which single descriptors are worth saving.
	scarce = 32
	// pollerDescriptors are taken by the runtime for its first timer, which its
	// own memory management may set at any time. It crashes if there are none.
	pollerDescriptors = 2
)

var errTooFew = errors.New("too many open files; raise ulimit -n")

func limit() int { return int(min(budget.Rlimit(unix.RLIMIT_NOFILE), 1<<20)) }

// Scarce reports whether a run may need every descriptor that it can have.
func Scarce() bool { return limit() < scarce }

// free counts the descriptors that can be had, up to most.
func free(most int) (n int) {
	for fd := limit() - 1; fd >= 0 && n < most; fd-- {
		if _, err := unix.FcntlInt(uintptr(fd), unix.F_GETFD, 0); err != nil {
			n++
		}
	}
	return n
}

// Available returns how many more files a run may keep open, up to most. Unless
// they are Scarce, a few are left for what opens one in the background.
func Available(most int) int {
	if Scarce() {
		return free(most)
	}
	const background = pollerDescriptors + 2
	return max(free(most+background)-background, 0)
}

// reserveForRuntime lets the runtime take its descriptors now, so that it is
// one of our own opens that meets the limit, with an error that can be reported.
func reserveForRuntime() error {
	if free(scarce) == scarce {
		return nil
	}
	closeCPUQuota()
	if free(pollerDescriptors) < pollerDescriptors {
		return errTooFew
	}
	time.AfterFunc(time.Hour, func() {}).Stop()
	return nil
}

// closeCPUQuota closes the cgroup's files that the runtime keeps open to follow
// the CPU quota. It reads them no more once GOMAXPROCS has been set.
func closeCPUQuota() {
	runtime.GOMAXPROCS(Threads().Workers(0))
	for fd := 3; fd < min(limit(), scarce); fd++ {
		flags, err := unix.FcntlInt(uintptr(fd), unix.F_GETFD, 0)
		if inherited := flags&unix.FD_CLOEXEC == 0; err != nil || inherited {
			continue
		}
		name, _ := os.Readlink("/proc/self/fd/" + strconv.Itoa(fd))
		if strings.HasPrefix(path.Base(name), "cpu.") {
			_ = unix.Close(fd)
		}
	}
}

// Spare closes f, a standard stream that the run will not use as such, if
// descriptors are scarce. It stays open if one of the run's files, which are
// names, may be reached through it, as /dev/stdout does.
func Spare(f *os.File, names []string) {
	needs := func(name string) bool {
		_, notLink := os.Readlink(name)
		return leadsTo(name, f) && (notLink == nil || strings.HasPrefix(name, "/dev/"))
	}
	if Scarce() && !slices.ContainsFunc(names, needs) {
		_ = f.Close() // nothing was written to it
	}
}
