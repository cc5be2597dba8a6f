package budget

import (
	"cmp"
	"os"
	"path/filepath"
	"strconv"
	"testing"
)

func TestLimitsAndFreeMemoryOfOtherSystems(t *testing.T) {
	const mib, machine = 1 << 20, 9000 << 20
	n := func(mibs int) string { return strconv.Itoa(mibs*mib) + "\n" }
	const (
		meminfo = "MemTotal: 9216000 kB\nMemAvailable:    6144000 kB\nCommitLimit:  3072000 kB\nCommitted_AS: 1024000 kB\n"
		mounts  = "20 1 8:1 / / rw - ext4 /dev/sda1 rw\n21 20 0:5 / /cg/cpu rw - cgroup cgroup rw,cpu\n"
		v2      = mounts + "22 20 0:6 / /cg\\0402 rw shared:9 - cgroup2 cgroup2 rw\n"
	)
	for name, c := range map[string]struct {
		files        map[string]string
		cgroup, high int64
		free         Free
	}{
		"nothing to read": {nil, unlimited, unlimited, Free{machine, 6000 * mib}},
		"no cgroup":       {map[string]string{"proc/meminfo": meminfo}, unlimited, unlimited, Free{6000 * mib, 3000 * mib}},
		"no overcommit": {
			map[string]string{"proc/meminfo": meminfo, "proc/sys/vm/overcommit_memory": "2\n"},
			unlimited, unlimited, Free{2000 * mib, 1000 * mib},
		},
		"version 2, throttled by its parent": {map[string]string{
			"proc/meminfo": meminfo, "proc/self/cgroup": "0::/a/b\n", "proc/self/mountinfo": v2,
			"cg 2/a/b/memory.max": n(1200), "cg 2/a/b/memory.high": "max\n", "cg 2/a/b/memory.current": n(100),
			"cg 2/a/memory.max": "max\n", "cg 2/a/memory.high": n(900), "cg 2/a/memory.current": n(850),
			"cg 2/a/b/pids.max": "max\n", "cg 2/a/pids.max": "20\n", "cg 2/a/pids.current": "13\n",
			"cg 2/a/memory.stat": "anon " + n(500) + "active_file " + n(100) + "inactive_file " + n(250),
		}, 1200 * mib, 900 * mib, Free{400 * mib, 100 * mib}},
		"version 1, in a container under a hidden limit": {map[string]string{
			"proc/self/cgroup":                "5:cpu:/other\n4:blkio,memory:/docker/x\n0::/\n",
			"proc/self/mountinfo":             v2 + "23 20 0:7 /docker/x /cg/memory rw - cgroup cgroup rw,blkio,memory\n",
			"cg/memory/memory.limit_in_bytes": "9223372036854771712\n", "cg/memory/memory.usage_in_bytes": n(600),
			"cg/memory/memory.stat": "hierarchical_memory_limit " + n(600) + "total_inactive_file " + n(50),
		}, 600 * mib, unlimited, Free{50 * mib, -150 * mib}},
	} {
		root := t.TempDir()
		for file, text := range c.files {
			file = filepath.Join(root, file)
			if err := cmp.Or(os.MkdirAll(filepath.Dir(file), 0o700), os.WriteFile(file, []byte(text), 0o600)); err != nil {
				t.Fatal(err)
			}
		}
		if _, limited := c.files["cg 2/a/pids.max"]; spareTasksUnder(root, 99) != map[bool]int{false: 99, true: 7}[limited] {
			t.Errorf("%s: %d spare tasks", name, spareTasksUnder(root, 99))
		}
		groups := limitingCgroups(root)
		if l, free := limitsOf(machine, groups), freeUnder(root, machine, groups); l.Cgroup != c.cgroup || l.High != c.high || free != c.free {
			t.Errorf("%s: got %+v and %+v", name, l, free)
		}
	}
}
