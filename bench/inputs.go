package main

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"

	"emsort/internal/budget"
	"emsort/internal/codec/keygen"
)

// hostile names the distribution that is built against emsort.
const hostile = "hostile"

// write fills a file with count items.
func (l *lab) write(name string, count int, item func(dst []byte, i int, rng *rand.Rand) []byte) error {
	defer doing("writing the input")()
	f, err := os.Create(l.path(name))
	if err != nil {
		return err
	}
	w, rng := bufio.NewWriterSize(f, 1<<20), rand.New(rand.NewPCG(1, 2))
	for i := 0; i < count && err == nil; i++ {
		if _, err = w.Write(item(w.AvailableBuffer(), i, rng)); err == nil {
			err = l.ctx.Err()
		}
	}
	return errors.Join(err, w.Flush(), f.Close())
}

// makeInput is shell, for a script that takes a while.
func (l *lab) makeInput(script string) error {
	defer doing("writing the input")()
	return l.shell(script)
}

// keyFile writes size bytes of keys.
func (l *lab) keyFile(name, dist string, size int64) error {
	if dist != hostile {
		return l.makeInput(fmt.Sprintf("emsort gen -q --format bin --keys %d --dist %s %s", size/8, dist, name))
	}
	// The sampler reads whole pages, so all keys of a page come from one of a
	// few clusters. The radix sort takes digits from a piece's range, so each
	// cluster has outliers at every scale, which also spoil the packing.
	return l.write(name, int(size/8), func(dst []byte, i int, rng *rand.Rand) []byte {
		cluster, bits := keygen.Mix(uint64(i/(budget.Align/8)))>>58<<58, uint(20)
		if rng.IntN(64) == 0 {
			bits = 58 - 10*rng.UintN(4)
		}
		return binary.LittleEndian.AppendUint64(dst, cluster|rng.Uint64()>>(64-bits))
	})
}

// appendWord appends one of 50,000 words of 3 to 12 letters.
func appendWord(dst []byte, rng *rand.Rand) []byte {
	letters := keygen.Mix(rng.Uint64N(50_000))
	for n := 3 + letters>>32%10; n > 0; n, letters = n-1, letters/26 {
		dst = append(dst, 'a'+byte(letters%26))
	}
	return dst
}

func threeColumns(dst []byte, _ int, rng *rand.Rand) []byte {
	dst = fmt.Appendf(appendWord(dst, rng), "\t%d\t", rng.Uint64()>>24)
	return append(appendWord(dst, rng), '\n')
}

// countedLine is as from uniq -c: half of the counts are 1.
func countedLine(dst []byte, _ int, rng *rand.Rand) []byte {
	dst = fmt.Appendf(dst, "%7d ", int(1/(1-rng.Float64())))
	return append(appendWord(appendWord(dst, rng), rng), '\n')
}

// longLine is a number and then from 16 bytes to 4 MiB, every scale alike.
func longLine(dst []byte, _ int, rng *rand.Rand) []byte {
	dst = fmt.Appendf(dst, "%d ", rng.Uint64N(1000))
	for n := (4<<20 - 64) >> rng.UintN(19); len(dst) < n; {
		dst = appendWord(dst, rng)
	}
	return append(dst, '\n')
}
