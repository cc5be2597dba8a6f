package main

import (
	"os"
	"strings"
	"testing"

	"emsort/internal/testkit/sorttest"
)

// onImage is shell, with a new filesystem of the given size on the directory
// "small". It is mounted in a namespace of the script's own.
func (p place) onImage(mkfs, size string, status int, want, script string) {
	p.t.Helper()
	sorttest.Must(p.t, os.MkdirAll(p.path("small"), 0o755))
	prepare := "rm -f image; truncate -s " + size + " image && PATH=$PATH:/usr/sbin " + mkfs + " image && unshare -m mount -o loop image small"
	if got := finish(p.command("bash", "-c", prepare)); got.status != 0 {
		p.t.Skipf("cannot use %s: %s", mkfs, got.stderr)
	}
	p.write("script", []byte("mount -o loop image small || exit 9\n"+script))
	p.shell(status, want, "unshare -m bash -o pipefail script")
}

func TestACopyInPlaceOnAFullDisk(t *testing.T) {
	needsRoot(t)
	const (
		fill   = "head -c 1M /dev/zero > small/spare; sync -f small; cat /dev/zero > small/full 2> /dev/null; sync -f small; rm small/spare; sync -f small\n"
		intact = "[ $? = 2 ] && cmp small/b old && ! ls -A . small | grep emsort-"
		// Once there is room, the same works.
		thenWorks = " && rm -f small/full small/most && sync -f small && emsort -o small/a in.bin && emsort in.bin | cmp - small/b"
		reflinked = "emsort gen --keys 5e5 small/a.bin; mv small/a.bin small/a; cp small/a old; ln small/a small/b; cp --reflink small/a small/c\n" +
			fill + "emsort -o small/a in.bin; " + intact + thenWorks
	)
	// The same, in an overlay that takes the place of the filesystem.
	overlaid := func(script string) string {
		return "mkdir lower small/upper small/work; mount -t overlay -o lowerdir=lower,upperdir=small/upper,workdir=small/work none small || exit 9\n" + script
	}
	for name, c := range map[string]struct{ mkfs, size, script string }{
		"no fallocate":          {"mkfs.ext2 -q", "8M", "cp in.bin old; cp old small/a; ln small/a small/b; emsort --output-format text -o small/a small/a; " + intact},
		"holes":                 {"mkfs.ext2 -q", "8M", "truncate -s 4M old small/a; ln small/a small/b\n" + fill + "emsort -o small/a in.bin; " + intact + thenWorks},
		"btrfs":                 {"mkfs.btrfs -q --mixed", "32M", reflinked},
		"btrfs under overlayfs": {"mkfs.btrfs -q --mixed", "32M", overlaid(reflinked)},
		"xfs":                   {"mkfs.xfs -q", "300M", strings.Replace(reflinked, "cat /dev/zero", "fallocate -l $(($(df --output=avail small | tail -1) - 4096))K small/most; cat /dev/zero", 1)},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPlace(t)
			p.shell(0, "", "emsort gen --keys 5e5 in.bin")
			p.onImage(c.mkfs, c.size, 0, "no space left on device; small/a has to be written in place, and is as it was", c.script)
		})
	}
}

func TestAnOverlayOnExt4NeedsNoRoomToOverwrite(t *testing.T) {
	needsRoot(t)
	newPlace(t).onImage("mkfs.ext4 -q", "8M", 0, "", `mkdir lower small/upper small/work
		mount -t overlay -o lowerdir=lower,upperdir=small/upper,workdir=small/work none small || exit 9
		emsort gen --keys 2e5 small/a.bin; ln small/a.bin small/b; emsort small/b > want; cat /dev/zero > small/full 2> /dev/null
		emsort -o small/a.bin small/a.bin && cmp small/b want`)
}

func TestTheFilesystemsCompressionIsRespected(t *testing.T) {
	needsRoot(t)
	p := newPlace(t)
	p.shell(0, "", "seq -f '%0200g' 40000 > in; mkdir lower")
	for _, c := range []struct{ setting, want string }{
		{"true", "plain"},
		{"mount -o remount,compress=zstd small", "compressed"},
		{"btrfs property set small compression zstd", "compressed"},
		{"touch small/out; chattr +c small/out", "compressed"},
		{"mount -o remount,compress=zstd small; mkdir small/upper small/work; mount -t overlay -o lowerdir=lower,upperdir=small/upper,workdir=small/work none small", "compressed"},
	} {
		p.onImage("mkfs.btrfs -q --mixed", "64M", 0, c.want, "set -e; PATH=$PATH:/usr/sbin; "+c.setting+`
			emsort --lines -M 4M -T small -o small/out in; cmp small/out in
			if filefrag -v small/out | grep -c encoded; then echo compressed; else echo plain; fi`)
	}
}

func TestOverlaysAndMountPoints(t *testing.T) {
	needsRoot(t)
	p := newPlace(t)
	p.shell(0, "", "mkdir lower merged; head -c 3M /dev/zero > lower/out; printf '2\n1\n' > in; echo old > real; touch point")
	p.mounted("tmpfs", 0, "1\n2\n", "mount --bind real point && emsort -o point in && cat real")
	if known, _ := os.ReadFile("/proc/filesystems"); !strings.Contains(string(known), "overlay") {
		t.Skip("no overlayfs")
	}
	// The upper layer has no room for a copy of the old output.
	p.mounted("tmpfs", 0, "1\n2\n", `mkdir small/upper small/work
		mount -t overlay -o lowerdir=lower,upperdir=small/upper,workdir=small/work none merged &&
		emsort -o merged/out in && cat merged/out`)
}
