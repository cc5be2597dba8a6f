package process

import (
	"golang.org/x/sys/unix"

	"emsort/internal/job"
)

const (
	// smallInput is sorted before a second thread would be of use, and in little
	// more memory than the program itself takes.
	smallInput = 256 << 10
	// smallMemory holds a smallInput, be it all newlines or one line.
	smallMemory = 64 << 20
	// usualPipe is what a pipe holds.
	usualPipe = 64 << 10
)

// AreSmall reports whether the inputs are known to be so small that finding out what
// the machine can give would be much of the work. A wrong guess only costs time.
func AreSmall(inputs []string) bool {
	var total int64
	for _, name := range inputs {
		size, known := sizeOf(name)
		if total += size; !known || total > smallInput {
			return false
		}
	}
	return true
}

// sizeOf knows the size of a file, and of a standard input whose writers have left.
func sizeOf(name string) (size int64, known bool) {
	var stat unix.Stat_t
	if name != job.Stdio {
		_ = unix.Stat(name, &stat) // the job will say what is wrong
	} else if unix.Fstat(unix.Stdin, &stat) == nil && stat.Mode&unix.S_IFMT == unix.S_IFIFO {
		pipe := []unix.PollFd{{Fd: int32(unix.Stdin)}}
		_, _ = unix.Poll(pipe, 0)
		return usualPipe, pipe[0].Revents&unix.POLLHUP != 0
	}
	// The files of /proc and /sys have no blocks, and made-up sizes.
	return stat.Size, stat.Mode&unix.S_IFMT == unix.S_IFREG && stat.Blocks > 0
}
