package main

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/dustin/go-humanize"
)

// A cliff is an input on which the first way to find or read a key gives up.
type cliff struct {
	name, keys string
	count      int
	line       func(dst []byte, i int, rng *rand.Rand) []byte
	// speedUp is the target, in times as fast as GNU sort.
	speedUp float64
}

var cliffs = []cliff{
	{"floats as NumPy saves them, with 1,000 values", "-g", 2_000_000, numpyFloat, 5},
	{"integers halfway between two long doubles", "-g", 2_000_000, hugeInteger, 3},
	{"times in nanoseconds", "-n", 4_000_000, nanoseconds, 3},
	{"genotypes in 66 KB lines", "-k16501,16501n", 6_000, genotypes(16500), 1.5},
	{"genotypes in 66 KB lines", `-t "$(printf '\t')" -k16501,16501n`, 6_000, genotypes(16500), 1.5},
	{"genotypes in 170-byte lines", "-k41,41n", 2_000_000, genotypes(40), 3},
	{"paths that share 180 bytes", "-V", 1_000_000, deepPath, 3},
	{"paths that share 180 bytes", "-d", 1_000_000, deepPath, 2},
}

func init() { register(ofLines, each(cliffs, (*lab).cliff)...) }

func numpyFloat(dst []byte, _ int, rng *rand.Rand) []byte {
	return fmt.Appendf(dst, "%.18e\n", float64(rng.IntN(1000))/10)
}

// hugeInteger is just over 2^64, where every odd one is halfway.
func hugeInteger(dst []byte, _ int, rng *rand.Rand) []byte {
	return fmt.Appendf(dst, "1844674407371%07d\n", rng.IntN(10_000_000))
}

// nanoseconds lie within a millisecond, so that most tie in their first 16 figures.
func nanoseconds(dst []byte, i int, rng *rand.Rand) []byte {
	return fmt.Appendf(dst, "1700000000000%06d %d\n", rng.IntN(1_000_000), i)
}

// genotypes returns a generator of lines that have a number after so many samples.
func genotypes(samples int) func([]byte, int, *rand.Rand) []byte {
	return func(dst []byte, _ int, rng *rand.Rand) []byte {
		for range samples {
			alleles := rng.Uint32()
			dst = append(dst, '0'+byte(alleles&1), '|', '0'+byte(alleles>>1&1), '\t')
		}
		return fmt.Appendf(dst, "%d\tPASS\n", rng.IntN(1_000_000))
	}
}

var deepFolder = strings.Repeat("/data/survey/v1.2/", 10)

func deepPath(dst []byte, _ int, rng *rand.Rand) []byte {
	return fmt.Appendf(appendWord(append(dst, deepFolder...), rng), "-%d.gz\n", rng.IntN(1000))
}

func (l *lab) cliff(c cliff) error {
	n := l.scaled(c.count)
	if !l.section(fmt.Sprintf("Cliffs: %s (%s), with `%s`", c.name, humanize.Comma(int64(n)), c.keys)) {
		return nil
	}
	if err := l.write("in", n, c.line); err != nil {
		return err
	}
	got, err := l.measureRows(l.pair(l.newReference(), c.keys+" -o out in"))
	if err != nil {
		return err
	}
	targetHeader()
	l.faster(got, ourName, gnu, c.speedUp)
	l.atMost("peak RSS, MiB", rssLimit, got[ourName].peakRSS())
	return nil
}
