// Package decimal reads and writes integers in base ten: eight digits at a time
// within one word, and whole lines of them with AVX2 where the CPU has it. It
// allocates nothing, and in return asks for Room beside each number.
package decimal

import (
	"encoding/binary"
	"math/bits"

	"emsort/internal/kernel/ascii"
)

const (
	// Room is the bytes that Scan may read and Put may write.
	Room = 32
	// LineRoom is the bytes that Integers.Print needs for each key.
	LineRoom = 1 + Room

	zeros = 0x3030303030303030
)

// Scan returns the number that p starts with, and its digits: 0 if there
// are none or it is past 2^64-1.
func Scan(p *[Room]byte) (v uint64, n int) {
	for ; n <= 16; n += 8 {
		w := binary.LittleEndian.Uint64(p[n:]) ^ zeros
		others := (w + 0x7676767676767676 | w) & 0x8080808080808080
		if others == 0 {
			v = v*1e8 + ascii.JoinEight(w)
			continue
		}
		last := bits.TrailingZeros64(others) >> 3 & 7
		over, v := bits.Mul64(v, ascii.PowersOfTen[last])
		v, carry := bits.Add64(v, ascii.JoinEight(w<<8<<((56-8*last)&63)), 0)
		if over|carry != 0 {
			break
		}
		return v, n + last
	}
	return 0, 0
}

// spreadDigits returns the eight digits of v, the first in the lowest byte.
func spreadDigits(v uint64) uint64 {
	w := v/10000 | v%10000<<32
	t := w * 10486 >> 20 & 0x0000007f0000007f
	w = (w-100*t)<<16 | t
	t = w * 103 >> 10 & 0x000f000f000f000f
	return (w-10*t)<<8 | t
}

// putLeading writes v, which is under 10^8, without leading zeros.
func putLeading(p []byte, v uint64) int {
	w := spreadDigits(v)
	skip := bits.TrailingZeros64(w|1<<56) & 56
	binary.LittleEndian.PutUint64(p, (w|zeros)>>skip)
	return 8 - skip>>3
}

// Put writes v, and returns its digits.
func Put(p []byte, v uint64) (n int) {
	switch {
	case v < 1e8:
		return putLeading(p, v)
	case v < 1e16:
		n = putLeading(p, v/1e8)
	default:
		n = putLeading(p, v/1e16)
		binary.LittleEndian.PutUint64(p[n:], spreadDigits(v/1e8%1e8)|zeros)
		n += 8
	}
	binary.LittleEndian.PutUint64(p[n:], spreadDigits(v%1e8)|zeros)
	return n + 8
}

const (
	// countWidth is the width of a count in the output of uniq -c.
	countWidth = 7
	// CountRoom is the most bytes that AppendCount adds.
	CountRoom = 20
)

// CountsSize returns the bytes that AppendCount adds for all of these.
func CountsSize(counts []int64) int {
	const leastWider = 10_000_000
	size := len(counts) * (countWidth + 1)
	for _, count := range counts {
		for ; count >= leastWider; count /= 10 {
			size++
		}
	}
	return size
}

// AppendCount appends a count and a space, as uniq -c writes them.
func AppendCount(dst []byte, count int64) []byte {
	var digits [Room]byte
	n := Put(digits[:], uint64(count))
	dst = append(dst, "       "[:max(countWidth-n, 0)]...)
	return append(append(dst, digits[:n]...), ' ')
}
