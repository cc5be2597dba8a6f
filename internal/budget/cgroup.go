package budget

import (
	"cmp"
	"path"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// A cgroup is one that limits this process's memory: its own, or one above that.
type cgroup struct {
	dir string
	v2  bool
	// Past max a process is killed, and past high it is throttled.
	max, high int64
}

// limitingCgroups returns those of version 1 or 2 that set a limit. root is put
// before every path.
func limitingCgroups(root string) (groups []cgroup) {
	dirs, v2 := cgroupDirs(root, "memory")
	for i, dir := range dirs {
		g := cgroup{dir: dir, v2: v2, high: unlimited}
		if v2 {
			g.max, g.high = limitIn(dir+"/memory.max"), limitIn(dir+"/memory.high")
		} else if g.max = limitIn(dir + "/memory.limit_in_bytes"); i == len(dirs)-1 { // a container hides those above
			g.max = min(g.max, cmp.Or(sumOf(textOf(dir+"/memory.stat"), "hierarchical_memory_limit"), unlimited))
		}
		if min(g.max, g.high) < unlimited/2 { // version 1 has a huge number for none
			groups = append(groups, g)
		}
	}
	return groups
}

// SpareTasks returns how many more threads the cgroups allow, up to most.
func SpareTasks(most int) int { return spareTasksUnder("", most) }

func spareTasksUnder(root string, most int) int {
	dirs, _ := cgroupDirs(root, "pids")
	for _, dir := range dirs {
		if limit := limitIn(dir + "/pids.max"); limit < unlimited {
			most = int(min(int64(most), limit-numberIn(dir+"/pids.current")))
		}
	}
	return most
}

// cgroupDirs returns the directories of this process's cgroup for a controller, and
// of those above it as far as they can be seen. root is put before every path.
func cgroupDirs(root, controller string) (dirs []string, v2 bool) {
	isIn := func(list string) bool {
		return slices.Contains(strings.Split(strings.TrimSpace(list), ","), controller)
	}
	own := ""
	for line := range strings.Lines(textOf(root + "/proc/self/cgroup")) {
		// A line is NUMBER:CONTROLLERS:PATH, and version 2 names no controller.
		if f := strings.SplitN(strings.TrimSuffix(line, "\n"), ":", 3); len(f) == 3 && (isIn(f[1]) || f[1] == "" && own == "") {
			own, v2 = f[2], f[1] == ""
		}
	}
	for line := range strings.Lines(textOf(root + "/proc/self/mountinfo")) {
		// A line is ID PARENT DEVICE SUBTREE PLACE ... - TYPE SOURCE OPTIONS.
		mount, rest, _ := strings.Cut(line, " - cgroup")
		if v2 != strings.HasPrefix(rest, "2 ") || !v2 && !isIn(rest[strings.LastIndexByte(rest, ' ')+1:]) {
			continue
		}
		f := strings.Fields(mount)
		if below, ok := strings.CutPrefix(own+"/", strings.TrimSuffix(unescape(f[3]), "/")+"/"); ok && own != "" {
			dirs = nil // a later mount covers an earlier
			for below = path.Clean("/" + below); below != "/"; below = path.Dir(below) {
				dirs = append(dirs, root+unescape(f[4])+below)
			}
			dirs = append(dirs, root+unescape(f[4]))
		}
	}
	return dirs, v2
}

// unescape undoes the octal escapes of mountinfo, which are also Go's.
func unescape(name string) string {
	plain, err := strconv.Unquote(`"` + name + `"`)
	if err != nil {
		return name
	}
	return plain
}

// used returns the bytes that the group has, less those that the kernel can take
// back: mostly the page cache.
func (g cgroup) used() int64 {
	stat := textOf(g.dir + "/memory.stat")
	if g.v2 {
		return numberIn(g.dir+"/memory.current") - sumOf(stat, "active_file", "inactive_file", "slab_reclaimable")
	}
	return numberIn(g.dir+"/memory.usage_in_bytes") - sumOf(stat, "total_active_file", "total_inactive_file")
}

// textOf returns nothing for a file that cannot be read. It does without package os,
// whose first file costs a short run a tenth of its time.
func textOf(name string) string {
	fd, err := unix.Open(name, unix.O_RDONLY|unix.O_CLOEXEC, 0)
	if err != nil {
		return ""
	}
	defer func() { _ = unix.Close(fd) }()
	var text strings.Builder
	var buf [4096]byte
	for {
		n, _ := unix.Read(fd, buf[:])
		if n <= 0 {
			return text.String()
		}
		text.Write(buf[:n])
	}
}

// numberIn returns 0 for a file that holds no number.
func numberIn(name string) int64 {
	n, _ := strconv.ParseInt(strings.TrimSpace(textOf(name)), 10, 64)
	return n
}

func limitIn(name string) int64 { return cmp.Or(numberIn(name), unlimited) }

// sumOf adds up the numbers on the lines of text that start with one of the keys.
func sumOf(text string, keys ...string) (sum int64) {
	for line := range strings.Lines(text) {
		if key, rest, _ := strings.Cut(line, " "); slices.Contains(keys, key) {
			n, _ := strconv.ParseInt(strings.Trim(rest, " kB\n"), 10, 64)
			sum += n
		}
	}
	return sum
}
