// Package sorttest holds what the tests of several packages share: inputs, and
// ways to collect and check a sort's output. The product does not import it.
package sorttest

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"emsort/internal/codec/keygen"
	"emsort/internal/kernel/ram"
)

// Thorough reports whether the long sweeps are wanted, as in make test-long.
func Thorough() bool { return os.Getenv("EMSORT_THOROUGH") != "" }

// SkipIfShort leaves a test out of the runs under the race detector and under an
// emulator. It is for one that needs a large input, and tries no new way in which
// workers meet.
func SkipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("it is too large for a short run")
	}
}

// Distributions lists the names that Keys takes: those of gen, and more.
// Unless Thorough, it lists an even one, one with many copies and a skewed one.
func Distributions() []string {
	if testing.Testing() && !Thorough() {
		return []string{"uniform", "zipf", "clusters"}
	}
	return append(keygen.Names(), "two-valued", "extremes", "clusters")
}

// Keys returns n keys of a distribution.
func Keys(dist string, n int, seed uint64) []uint64 {
	keys := make([]uint64, n)
	rng := rand.New(rand.NewPCG(seed, 0))
	var key func() uint64
	switch dist {
	case "two-valued":
		key = func() uint64 { return -rng.Uint64N(2) }
	case "extremes":
		key = func() uint64 { return []uint64{0, 1, math.MaxUint64, math.MaxUint64 - 1, rng.Uint64()}[rng.IntN(5)] }
	case "clusters": // each radix digit finds most keys in one piece
		key = func() uint64 { return 1<<(rng.UintN(16)*4) | 1<<rng.UintN(64) | rng.Uint64N(4) }
	default:
		g, err := keygen.New(dist, uint64(n), seed)
		if err != nil {
			panic(err)
		}
		_, _ = g.Read(ram.KeyBatch(keys)) // fails only with io.EOF, for no keys
		return keys
	}
	for i := range keys {
		keys[i] = key()
	}
	return keys
}

// A Collector is a ram.Sink that keeps everything.
type Collector struct{ Got ram.Batch }

// Write implements ram.Sink, and spoils b, as any sink may.
func (c *Collector) Write(b ram.Batch) error {
	c.Got = append(c.Got, b...)
	clear(b)
	return nil
}

// Equal fails the test unless got is want, element for element.
func Equal[S ~[]E, E byte | uint64](t testing.TB, got, want S) {
	t.Helper()
	if slices.Equal(got, want) {
		return
	}
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("item %d of %d is %#x, want %#x", i, len(want), got[i], want[i])
		}
	}
	t.Fatalf("got %d items, want %d", len(got), len(want))
}

// Must fails the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
