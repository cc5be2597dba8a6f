package inherit

import (
	"os"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"

	"emsort/internal/budget"
)

// taskLimit returns ulimit -u, and whether so many more tasks could pass it if all
// that the machine runs were the user's. It also serves before the runtime starts.
//
//go:nosplit
func taskLimit(more int) (tasks int, near bool) {
	limit := syscall.Rlimit{Cur: unix.RLIM_INFINITY}
	_, _, _ = syscall.RawSyscall6(syscall.SYS_PRLIMIT64, 0, unix.RLIMIT_NPROC, 0, uintptr(unsafe.Pointer(&limit)), 0, 0)
	var machine syscall.Sysinfo_t
	_, _, _ = syscall.RawSyscall(syscall.SYS_SYSINFO, uintptr(unsafe.Pointer(&machine)), 0, 0)
	return int(limit.Cur), limit.Cur < uint64(machine.Procs)+uint64(more)
}

// spareTasks returns how many more threads ulimit -u and the cgroups allow, up to most.
func spareTasks(most int) int {
	most = budget.SpareTasks(most)
	limit, near := taskLimit(most)
	if !near {
		return most
	}
	return min(limit-max(usersTasks(), 1+runtimeThreads), most)
}

// usersTasks counts the threads that /proc shows of the user's processes.
func usersTasks() (n int) {
	entries, _ := os.ReadDir("/proc")
	user := uint32(os.Getuid())
	for _, e := range entries {
		var tasks unix.Stat_t
		if isProcess := e.Name()[0] <= '9'; isProcess && unix.Stat("/proc/"+e.Name()+"/task", &tasks) == nil && tasks.Uid == user {
			n += int(tasks.Nlink) - 2 // a link for each subdirectory
		}
	}
	return n
}
