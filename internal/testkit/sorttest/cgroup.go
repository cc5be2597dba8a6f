package sorttest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Cgroup makes one with a memory limit for the time of a test, or skips that. It returns
// the shell command that enters it.
func Cgroup(t *testing.T, limit int) (enter string) {
	// Make a child of our own cgroup, so that its limits still apply.
	self, err := os.ReadFile("/proc/self/cgroup")
	if err != nil {
		t.Skip(err)
	}
	var parent, limitFile string
	for line := range strings.Lines(string(self)) {
		if f := strings.SplitN(strings.TrimSpace(line), ":", 3); f[1] == "memory" {
			parent, limitFile = "/sys/fs/cgroup/memory"+f[2], "memory.limit_in_bytes"
		} else if f[1] == "" && parent == "" {
			parent, limitFile = "/sys/fs/cgroup"+f[2], "memory.max"
		}
	}
	group := filepath.Join(parent, fmt.Sprint("emsort-test-", os.Getpid(), "-", t.Name()))
	if err = os.Mkdir(group, 0o755); err == nil {
		t.Cleanup(func() { Must(t, os.Remove(group)) })
		err = os.WriteFile(filepath.Join(group, limitFile), fmt.Append(nil, limit), 0o644)
	}
	if err != nil {
		t.Skip("cannot make a cgroup with a memory limit:", err)
	}
	return "echo $$ > " + group + "/cgroup.procs; "
}
