//go:build qemu && amd64

package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// A hypervisor can present a CPU with any one feature off. On each such CPU, sorts
// that between them reach every package's assembly must give what they give here.
// qemu has no AVX-512, so that is off throughout.
func TestQemuWithEachFeatureOff(t *testing.T) {
	p := newPlace(t)
	var rows bytes.Buffer
	rows.WriteString("name,price,id\n")
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		fmt.Fprintf(&rows, "\"n%x\",%d.%02d,%d\n", random.Uint32(), random.IntN(1000), random.IntN(100), random.IntN(1e6))
	}
	p.write("rows.csv", rows.Bytes())
	p.shell(0, "", "emsort gen --keys 2e5 --dist exponential skewed.bin && emsort gen --keys 1e5 --dist dense --format text dense.txt")
	sorts := []string{
		"skewed.bin",
		"--algo=split -M 512K --direct=off skewed.bin",
		"--algo=merge -M 256K --direct=off --compress-program=zstd dense.txt",
		"--lines rows.csv",
		"-t, -k3,3n rows.csv",
		"--by price:n rows.csv",
	}
	script := func(emulator string) string {
		return "set -e; run() { " + emulator + ` "$(command -v emsort)" -q "$@" | cksum; }; run ` + strings.Join(sorts, "; run ")
	}
	want := strings.Split(p.shell(0, "", script("")), "\n")
	for _, feature := range []string{"abm", "avx", "avx2", "bmi1", "bmi2", "movbe", "pclmulqdq", "popcnt", "sse4.2"} { // abm is LZCNT
		t.Run(feature, func(t *testing.T) {
			t.Parallel()
			got := strings.Split(place{t, p.dir}.shell(0, "", script("qemu-x86_64 -cpu Haswell,check=off,-"+feature)), "\n")
			for i, flags := range sorts {
				if got[i] != want[i] {
					t.Errorf("emsort %s: the checksum and size are %s, want %s", flags, got[i], want[i])
				}
			}
		})
	}
}
