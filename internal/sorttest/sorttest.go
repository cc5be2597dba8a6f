// Package sorttest holds what the tests of several packages share: inputs, and
// ways to collect and check a sort's output. The product does not import it.
package sorttest

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"emsort/internal/keygen"
	"emsort/internal/ram"
)

// Thorough reports whether the long sweeps are wanted, as in make test-long.
func Thorough() bool { return os.Getenv("EMSORT_THOROUGH") != "" }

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

// Strings turns keys into strings for records. Equal keys give equal strings;
// many share their first bytes, and some are prefixes of others.
func Strings(keys []uint64) [][]byte {
	strs := make([][]byte, len(keys))
	for i, k := range keys {
		shape := keygen.Mix(k)
		s := fmt.Appendf(nil, "%s%x", "a common beginning"[:shape%3*9], k>>(shape>>8%2*56))
		strs[i] = append(s, make([]byte, shape>>16%12)...)
	}
	return strs
}

// Records lays out strings as a batch.
func Records(strs [][]byte) ram.Batch {
	var b ram.Batch
	for _, s := range strs {
		rec := make([]uint64, ram.WordsFor(len(s)))
		ram.Seal(rec, copy(ram.Body(rec), s), 0)
		b = append(b, ram.KeyBatch(rec)...)
	}
	return b
}

// A Case is an input of one kind, and that input in order.
type Case struct {
	Kind         ram.Kind
	Input, Order ram.Batch
}

// RecordGrain is the grain of the records in a Case.
const RecordGrain = 128

// NewCase turns keys into bare keys or records, and orders them with the
// standard library.
func NewCase(team *ram.Team, records bool, keys []uint64) Case {
	if !records {
		return Case{ram.NewKeys(team), ram.KeyBatch(keys), ram.KeyBatch(slices.Sorted(slices.Values(keys)))}
	}
	strs := Strings(keys)
	input := Records(strs)
	slices.SortFunc(strs, bytes.Compare)
	return Case{ram.NewRecords(team, RecordGrain, nil), input, Records(strs)}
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
