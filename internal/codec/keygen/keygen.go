// Package keygen makes reproducible keys. Key i depends only on the
// distribution, the count, the seed and i, so any part can be made on its own,
// in any order, with no memory.
package keygen

import (
	"fmt"
	"io"
	"math"
	"math/bits"
	"strings"

	"emsort/internal/kernel/ram"
)

// A Generator is a ram.Source of keys.
type Generator struct {
	n, next uint64
	seed    uint64
	key     func(g *Generator, i uint64) uint64
}

var distributions = []struct {
	name string
	key  func(g *Generator, i uint64) uint64
}{
	{"uniform", (*Generator).bits},
	{"sorted", (*Generator).ascending},
	{"reverse", func(g *Generator, i uint64) uint64 { return g.ascending(g.n - 1 - i) }},
	{"almost-sorted", (*Generator).almostSorted},
	{"equal", func(g *Generator, _ uint64) uint64 { return g.bits(0) }},
	{"few", func(g *Generator, i uint64) uint64 { return g.bits(g.bits(i) % 16) }},
	{"zipf", (*Generator).zipf},
	{"dense", func(g *Generator, i uint64) uint64 { return below(g.bits(i), 4*g.n) }},
	{"snowflake", (*Generator).snowflake},
	{"exponential", (*Generator).exponential},
}

// Names lists the distributions.
func Names() []string {
	var names []string
	for _, d := range distributions {
		names = append(names, d.name)
	}
	return names
}

// New returns a generator of n keys.
func New(dist string, n, seed uint64) (*Generator, error) {
	for _, d := range distributions {
		if d.name == dist {
			return &Generator{n: n, seed: Mix(seed), key: d.key}, nil
		}
	}
	return nil, fmt.Errorf("unknown distribution %q; use one of %s", dist, strings.Join(Names(), ", "))
}

// Read implements ram.Source.
func (g *Generator) Read(b ram.Batch) (int, error) {
	if g.next == g.n {
		return 0, io.EOF
	}
	dst := b.Keys()
	dst = dst[:min(uint64(len(dst)), g.n-g.next)]
	for i := range dst {
		dst[i] = g.key(g, g.next+uint64(i))
	}
	g.next += uint64(len(dst))
	return ram.KeyBytes * len(dst), nil
}

// Mix is the SplitMix64 output function: a bijection that scrambles its input.
func Mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// below scales random bits to [0, n).
func below(random, n uint64) uint64 {
	hi, _ := bits.Mul64(random, n)
	return hi
}

func (g *Generator) bits(i uint64) uint64 { return Mix(g.seed + i*0x9e3779b97f4a7c15) }

// ascending puts key i at a random place in the i-th of n equal ranges.
func (g *Generator) ascending(i uint64) uint64 {
	step := math.MaxUint64 / g.n
	return i*step + below(g.bits(i), step)
}

// almostSorted replaces one ascending key in a hundred with a random one.
func (g *Generator) almostSorted(i uint64) uint64 {
	if Mix(g.bits(i))%100 == 0 {
		return g.bits(i)
	}
	return g.ascending(i)
}

// zipf draws a rank from 1 to n, rank k with a chance close to 1/k.
func (g *Generator) zipf(i uint64) uint64 {
	u := float64(g.bits(i)>>11) / (1 << 53)
	return min(uint64(math.Exp(u*math.Log(float64(g.n)+1))), g.n)
}

// snowflake draws an ID from one day: milliseconds since an epoch, above 10
// bits of machine and 12 of sequence number, most of which are small.
func (g *Generator) snowflake(i uint64) uint64 {
	const start, day = 400_000_000_000, 86_400_000
	r := g.bits(i)
	sequence := r >> 10 & 0xfff >> (r >> 22 & 15)
	return (start+below(r, day))<<22 | r&0x3ff<<12 | sequence
}

func (g *Generator) exponential(i uint64) uint64 {
	r := g.bits(i)
	return (r | 1<<63) >> (Mix(r) & 63)
}
