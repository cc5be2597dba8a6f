package budget

import (
	"bytes"
	"fmt"
	"os"
	"strconv"

	"golang.org/x/sys/unix"
)

// advise asks for huge pages, or for none. A refusal only costs speed.
func advise(mem []byte, huge bool) {
	advice := unix.MADV_NOHUGEPAGE
	if huge {
		advice = unix.MADV_HUGEPAGE
	}
	_ = unix.Madvise(mem, advice)
}

// collapse moves what has been touched of mem to huge pages, from Linux 6.1 on.
func collapse(mem []byte) { _ = unix.Madvise(mem, unix.MADV_COLLAPSE) }

func machineMemory() int64 {
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) != nil {
		return unlimited
	}
	return int64(info.Totalram) * int64(info.Unit)
}

// mapped returns the bytes that already count against ulimit -v and ulimit -d.
func mapped() (all, data int64) {
	var other int64
	_, _ = fmt.Sscan(textOf("/proc/self/statm"), &all, &other, &other, &other, &other, &data) // or they stay 0
	page := int64(os.Getpagesize())
	return all * page, data * page
}

// ShedProgram unmaps the pages of the program's file, which come back as they
// are used. Start-up maps megabytes that a sort never runs, and they would take
// half of the Overhead. Only mappings with no changed page are touched.
func ShedProgram() {
	smaps, _ := os.ReadFile("/proc/self/smaps")
	var from, to uint64
	for line := range bytes.Lines(smaps) {
		switch f := bytes.Fields(line); {
		case len(f) >= 5 && bytes.Contains(f[0], []byte("-")):
			start, end, _ := bytes.Cut(f[0], []byte("-"))
			from, _ = strconv.ParseUint(string(start), 16, 64)
			to, _ = strconv.ParseUint(string(end), 16, 64)
			if readOnlyFile := f[1][1] == '-' && string(f[4]) != "0"; !readOnlyFile {
				to = from
			}
		case len(f) == 3 && string(f[0]) == "Anonymous:" && string(f[1]) == "0" && from < to:
			_, _, _ = unix.Syscall(unix.SYS_MADVISE, uintptr(from), uintptr(to-from), unix.MADV_DONTNEED)
		}
	}
}
