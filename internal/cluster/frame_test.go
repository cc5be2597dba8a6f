package cluster

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"emsort/internal/testkit/sorttest"
)

// commented makes every seventh element a comment.
func commented(element func(*rand.Rand, int) string) func(*rand.Rand, int) string {
	return func(rng *rand.Rand, i int) string {
		if rng.IntN(7) == 0 && i > 0 {
			return fmt.Sprintf("# \"note %d%60s\n", i, "")
		}
		return element(rng, i)
	}
}

func TestCommentsAndFootersComeOutAsFromALocalSort(t *testing.T) {
	number := func(rng *rand.Rand, _ int) string { return fmt.Sprintf("%012d\n", 1e11+rng.IntN(9000)) }
	for flags, element := range map[string]func(*rand.Rand, int) string{
		"--key=2,2n --comment=#": commented(interval), "--key=1,1 -u --footer=2": interval, "--comment=# --footer=1": commented(number),
		"--key=1,1 -s --header=1 --comment=# --footer=3 --limit=15000": commented(interval),
		"--csv --key=2,2n --comment=# --footer=2":                      commented(row), "--csv --header=1 --key=1,1 -u --footer=1": row,
	} {
		input := func(lead string, n int) []byte { return append([]byte(lead), made(n, element)...) }
		lead, other := "# one\n# two\n", "# another\n"
		if !strings.Contains(flags, "#") {
			lead, other = "", ""
		}
		t.Run(flags, func(t *testing.T) { newFixture(t, 4, flags).add("in", input(lead, 20_000)).sort() })
		t.Run(flags+" several", func(t *testing.T) {
			f := newFixture(t, 5, flags).add("empty", nil).add("lead", []byte(lead)).add("a.gz", input(lead, 3000)).add("b", input(lead, 15_000))
			f.add("short", input(other, 1)).add("c", bytes.TrimSuffix(input(other, 9000), []byte("\n"))).request.Output += ".gz"
			f.sort()
		})
	}
}

func TestAFrameLastsUntilTheSortIsDone(t *testing.T) {
	f := newFixture(t, 3, "--key=1,1 --comment=# --footer=1").add("in", made(20_000, commented(interval)))
	f.request.Output += ".gz"
	f.interrupt("place-1")
	f.memory *= 64
	f.expectToRun("place-1")
}

func TestDamagedCommentsAreDetected(t *testing.T) {
	f := newFixture(t, 2, "--key=1,1 --comment=#").add("in", made(5000, commented(interval)))
	f.interrupt("partition-1")
	name := f.path("work/partition-0.data")
	sorttest.Must(t, os.WriteFile(name, bytes.Replace(f.read(name), []byte("note"), []byte("nope"), 1), 0o600))
	_, err := f.run(new(localScheduler))
	f.expect(err, "checksum mismatch")
}

// More memory lets a footer be longer than the span that was planned for it.
func TestAFooterIsNeverCutShort(t *testing.T) {
	f := newFixture(t, 4, "--lines --footer=9000").add("in", made(20_000, interval))
	for _, f.memory = range []int64{128 << 10, 16 << 20} {
		_, err := f.run(new(localScheduler))
		f.expect(err, "start again in an empty --work-dir, with a larger -M")
	}
	sorttest.Must(t, os.RemoveAll(f.path("work")))
	f.sort()
}
