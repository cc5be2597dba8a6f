package budget

import (
	"bytes"
	"os"
	"strconv"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"golang.org/x/sys/unix"
)

// SetHugePages asks for huge pages from now on, or for none. They speed up
// scatters and direct transfers, but make the first touch of a region cost
// 2 MiB. It is only advice, so a refusal is ignored.
func (a *Arena) SetHugePages(on bool) {
	advice := unix.MADV_NOHUGEPAGE
	if on {
		advice = unix.MADV_HUGEPAGE
	}
	_ = unix.Madvise(a.mem, advice)
}

func cgroupLimit() int64 { return limitFrom(memlimit.FromCgroup) }

// mapped returns the bytes that already count against ulimit -v and ulimit -d.
func mapped() (all, data int64) {
	statm, _ := os.ReadFile("/proc/self/statm")
	fields := bytes.Fields(statm)
	if len(fields) < 6 {
		return 0, 0
	}
	all, _ = strconv.ParseInt(string(fields[0]), 10, 64)
	data, _ = strconv.ParseInt(string(fields[5]), 10, 64)
	page := int64(os.Getpagesize())
	return all * page, data * page
}
