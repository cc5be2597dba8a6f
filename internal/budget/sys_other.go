//go:build !linux

package budget

import "golang.org/x/sys/unix"

func advise([]byte, bool) {}

func collapse([]byte) {}

func machineMemory() int64 {
	size, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return unlimited
	}
	return int64(size)
}

func mapped() (all, data int64) { return 0, 0 }

// ShedProgram does nothing here.
func ShedProgram() {}
