package ram

import "golang.org/x/sys/unix"

// yield lets a thread that has work run first: one doing I/O, or a neighbour in
// a pipeline.
func yield() { _, _, _ = unix.RawSyscall(unix.SYS_SCHED_YIELD, 0, 0, 0) }
