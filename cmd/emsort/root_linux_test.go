package main

import (
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"emsort/internal/testkit/sorttest"
)

// These tests need root: to mount, to make a cgroup, or to be another user.

func needsRoot(t *testing.T) {
	if needsPlainBuild(t); os.Geteuid() != 0 {
		t.Skip("needs root")
	}
}

// mounted is shell, with a small filesystem on the directory "small". The mount
// is in a namespace of the script's own, and ends with it.
func (p place) mounted(kind string, status int, want, script string) {
	p.t.Helper()
	sorttest.Must(p.t, os.MkdirAll(p.path("small"), 0o755))
	mount := "mount -t " + kind + " -o size=2m none small"
	if got := finish(p.command("unshare", "-m", "sh", "-c", mount)); got.status != 0 {
		p.t.Skipf("cannot mount %s: %s", kind, got.stderr)
	}
	p.write("script", []byte(mount+"\n"+script))
	p.shell(status, want, "unshare -m bash -o pipefail script")
}

func TestSmallFilesystem(t *testing.T) {
	t.Parallel()
	needsRoot(t)
	p := newPlace(t)
	p.shell(0, "", "emsort gen --keys 2e6 in.bin; emsort gen --keys 3e5 | sed 's/$/ x/' > lines; emsort gen --keys 2e6 --dist few few.bin; echo old > out")
	for _, algo := range engines {
		sort := "emsort -q -M 1M --algo=" + algo
		// A pipe has no size, so it fills the disk. A file is refused beforehand.
		p.mounted("tmpfs", 2, "no space left on device; give a larger directory with -T", "cat in.bin | "+sort+" -T small -o out")
		p.mounted("tmpfs", 2, "no space left on device; give a larger directory with -T", "cat lines | "+sort+" -T small -n -o out")
		p.mounted("tmpfs", 2, "needs up to 16000000 bytes", sort+" -T small in.bin out")
		p.mounted("tmpfs", 2, "not enough temp space", sort+" -T small -n lines -o out")
		p.mounted("tmpfs", 2, "the output needs 16000000 bytes", sort+" in.bin small/out")
		p.mounted("tmpfs", 0, "write: no space left", "echo old > small/out; cat in.bin | "+sort+` -o small/out; [ $? = 2 -a "$(ls -A small) $(cat small/out)" = "out old" ]`)
		p.mounted("tmpfs", 0, "", "head -c 400000 in.bin > small/f; "+sort+" -M 64K -T small -o f small/f && emsort small/f | cmp - f")
		if string(p.read("out")) != "old\n" {
			t.Fatal("a failed run changed the output")
		}
	}
	// Keys that take next to no temp space are not refused for their number.
	p.mounted("tmpfs", 0, "", "emsort -q -M 1M -T small few.bin sorted.bin")
	// A target with two names is written in place, and only once there is room.
	p.mounted("tmpfs", 0, "no space left", `echo old > small/a; ln small/a small/b; emsort -o small/a in.bin; [ $? = 2 -a "$(cat small/b)" = old ]`)
}

func TestFilesystemWithoutDirectIO(t *testing.T) {
	t.Parallel()
	needsRoot(t)
	p := newPlace(t)
	p.shell(0, "", "emsort gen --keys 1e5 in.bin; emsort in.bin > want")
	p.mounted("ramfs", 0, `"direct":false`, "emsort --stats=json -M 64K -T small in.bin small/out && cmp small/out want")
	p.mounted("ramfs", 2, "direct I/O refused", "emsort --direct=on in.bin small/out")
}

func TestMemoryFollowsTheCgroup(t *testing.T) {
	t.Parallel()
	needsRoot(t)
	const limit = 100 << 20
	p, enter := newPlace(t), sorttest.Cgroup(t, limit)
	p.shell(0, "", enter+"emsort gen --keys 2e7 --format bin | emsort --stats-file s.json | emsort -c")
	if m := p.report().MemoryBytes; m > limit/2 {
		t.Errorf("M is %d", m)
	}
	p.shell(2, "the cgroup's memory limit allows -M 84MiB at most", enter+"emsort -M 1G /dev/null")
}

func TestOwnersAndPermissions(t *testing.T) {
	t.Parallel()
	needsRoot(t)
	const nobody = 65534
	dir, err := os.MkdirTemp("", "emsort") // t.TempDir is closed to others
	sorttest.Must(t, err)
	defer func() { sorttest.Must(t, os.RemoveAll(dir)) }()
	self, err := exec.LookPath("emsort")
	sorttest.Must(t, err)
	p := place{t, dir}
	p.shell(0, "", `cp '`+self+`' .; chmod 1777 .; printf '2\n1\n' > in; chmod 644 in; mkdir -m 755 closed
		for f in closed/open readonly shared owned; do echo old > $f; done; echo 1 > secret; chmod 600 secret
		chmod 666 closed/open shared; chown 65534:65534 readonly owned; chmod 444 readonly; chmod 640 owned`)

	for _, c := range []struct {
		args, file, want, message string
	}{
		{"-o closed/open in", "closed/open", "1\n2\n", ""},
		{"-o shared in", "shared", "1\n2\n", ""},
		{"-o readonly in", "readonly", "old\n", "readonly: cannot write: permission denied"},
		{"-o closed/new in", "in", "2\n1\n", "closed/new: cannot write: permission denied"},
		{"-o owned in secret", "owned", "old\n", "secret: cannot read: permission denied"},
	} {
		cmd := p.command("./emsort", strings.Fields(c.args)...)
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
		if got := finish(cmd); (got.status == 0) != (c.message == "") || !strings.Contains(got.stderr, c.message) || string(p.read(c.file)) != c.want {
			t.Errorf("%s: got %+v, and %s holds %q", c.args, got, c.file, p.read(c.file))
		}
	}
	p.shell(0, "0 666\n65534:65534 640\n1\n2\n", "emsort -o owned in; stat -c '%u %a' shared; stat -c '%u:%g %a' owned; cat owned")
}
