package main

import (
	"fmt"
	"testing"

	"emsort/internal/testkit/sorttest"
)

func TestManySortsShareACgroup(t *testing.T) {
	sorttest.SkipIfShort(t) // the race detector takes memory of its own
	sorts, bytes, limit := 8, 40_000_000, 300<<20
	if sorttest.Thorough() {
		sorts, bytes, limit = 16, 110_000_000, 1<<30
	}
	enter := sorttest.Cgroup(t, limit)
	// The lines are in order once they are turned upside down. No sort gets the end of its
	// input before all have had the rest.
	newShell(t).expect(0, "", fmt.Sprintf(`
		seq -f '%%099.0f' %d >want; tac want >in; mkdir fed; %s
		for i in $(seq %[3]d); do
			{ cat in || true; touch fed/$i; until [ $(ls fed | wc -l) = %[3]d ]; do sleep 0.1; done; } | sort | cmp - want || echo failed &
		done
		wait`, bytes/100, enter, sorts))
}

func TestALineFromAPipeMapsLittle(t *testing.T) {
	sorttest.SkipIfShort(t)
	for _, flags := range []string{"", "-u", "-m"} {
		// Once it has taken more than a pipe holds, sort has set up its memory.
		newShell(t).expect(0, "", `
			mkfifo pipe; sort --parallel=2 `+flags+` <pipe >out & exec 3>pipe; head -c 3000000 /dev/zero | tr '\0' a >&3
			kib=$(awk '/^VmData/ { print $2 }' /proc/$!/status); exec 3>&-; wait $!
			[ $(wc -c <out) = 3000001 ]; [ $kib -le 262144 ] || echo "$kib KiB are mapped"`)
	}
}
