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
)

const (
	// scarce is the ulimit -n below which single descriptors are worth saving.
	scarce = 32
	// pollerDescriptors are taken by the runtime for its first timer, which its
	// own memory management may set at any time. It crashes if there are none.
	pollerDescriptors = 2
)

var errTooFew = errors.New("too many open files; raise ulimit -n")

func limit() int {
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_NOFILE, &limit) != nil {
		return scarce
	}
	return int(min(limit.Cur, 1<<20))
}

// Scarce reports whether a run may need every descriptor that it can have.
func Scarce() bool { return limit() < scarce }

// canOpen reports whether n more descriptors can be had.
func canOpen(n int) bool {
	for fd := limit() - 1; fd >= 0 && n > 0; fd-- {
		if _, err := unix.FcntlInt(uintptr(fd), unix.F_GETFD, 0); err != nil {
			n--
		}
	}
	return n == 0
}

// reserveForRuntime lets the runtime take its descriptors now, so that it is
// one of our own opens that meets the limit, with an error that can be reported.
func reserveForRuntime() error {
	if canOpen(scarce) {
		return nil
	}
	closeCPUQuota()
	if !canOpen(pollerDescriptors) {
		return errTooFew
	}
	time.AfterFunc(time.Hour, func() {}).Stop()
	return nil
}

// closeCPUQuota closes the cgroup's files that the runtime keeps open to follow
// the CPU quota. It reads them no more once GOMAXPROCS has been set.
func closeCPUQuota() {
	runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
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
// names, leads to it, as /dev/stdout does.
func Spare(f *os.File, names []string) {
	if Scarce() && !slices.ContainsFunc(names, func(name string) bool { return leadsTo(name, f) }) {
		_ = f.Close() // nothing was written to it
	}
}
