package cluster

import (
	"fmt"
	"math/rand/v2"
	"os"
	"testing"

	"emsort/internal/testkit/sorttest"
)

// The limits fall in the first share, in a later one, and past the end.
func TestALimitGivesWhatItDoesLocally(t *testing.T) {
	number := func(rng *rand.Rand, _ int) string { return fmt.Sprintln(rng.IntN(9000)) }
	for flags, element := range map[string]func(*rand.Rand, int) string{
		"": number, "-u --output-format=npy": number, "--count": number, "--lines": word, "--key=1f --count": word,
		"--key=1,1n -s": tie, "--key=2,2n -u --header=1": interval, "--record-size=100 --key-size=7 -s": record,
	} {
		for i, limit := range []int{0, 1, 700, 2900, 6001} {
			t.Run(fmt.Sprint(flags, " ", limit), func(t *testing.T) {
				f := newFixture(t, 4, fmt.Sprint(flags, " --limit=", limit)).add("in", made(6000, element))
				if i%2 == 1 && flags != "-u --output-format=npy" {
					f.request.Output += ".gz"
				}
				f.sort()
			})
		}
	}
}

func TestWhatIsPastALimitIsNotStored(t *testing.T) {
	input := made(100_000, interval)
	f := newFixture(t, 5, "--key=3,3R --limit=10").add("in", input)
	f.interrupt("sort-0")
	stored, err := os.Stat(f.path("work/partition-0.data"))
	sorttest.Must(t, err)
	if slice := int64(len(input) / 5); stored.Size() > slice/2 {
		t.Errorf("it stored %d bytes of %d", stored.Size(), slice)
	}
	f.sort()
}
