package collate

import (
	"math"
	"math/bits"
	"slices"
)

// A code turns the weights of one level into strings of bits, in the same order.
// It cuts the weights into intervals. A weight is written as a unit, which is the
// number of its interval, and then as many bits as tell it from the others there.
// Each weight of ASCII has an interval to itself, and no interval is number 0,
// so zeros can mark the end.
type code struct {
	unit int // its bits
	// limits has where each interval ends, and so the next one starts.
	limits []weight
	// low has which of limits starts the interval of each low weight.
	low [1024]uint8
}

// A level that counts positions has two more weights, above all others: one for
// each ignored element before the next that is not, and one between the weights
// of an element that has several.
var (
	weightSkip = weightBases[5]
	weightJoin = weightSkip + 1
)

// leastUnit leaves room for a few intervals where all of ASCII has one weight.
const leastUnit = 3

// newCode returns the code in which the given weights are a unit each. With up to
// a hundred of them, a unit is at most a byte.
func newCode(short []weight, countsPositions bool) code {
	rare := weightBases[4]
	limits := append(make([]weight, 0, 256), 0, rare, weightSkip)
	if countsPositions {
		limits = append(limits, weightJoin, weightJoin+1)
	}
	for _, w := range short {
		limits = append(limits, w, w+1)
	}
	slices.Sort(limits)
	limits = slices.Compact(limits)
	unit := max(bits.Len(uint(len(limits)-1)), leastUnit)

	// Spare numbers go to the widest intervals, on a scale of logarithms: the
	// alphabets have low weights, and the ideographs high ones.
	const offset = 64
	for len(limits) < 1<<unit {
		best, widest := 0, 0.0
		for i := 1; limits[i] <= rare; i++ {
			if ratio := float64(limits[i]+offset) / float64(limits[i-1]+offset); ratio > widest && limits[i]-limits[i-1] > 1 {
				best, widest = i, ratio
			}
		}
		start := limits[best-1]
		half := uint(float64(start+offset) * (math.Sqrt(widest) - 1))
		limits = slices.Insert(limits, best, start+1<<(bits.Len(half|1)-1))
	}
	c := code{unit: unit, limits: limits}
	for i := range limits[1:] {
		for w := limits[i]; w < min(limits[i+1], weight(len(c.low))); w++ {
			c.low[w] = uint8(i)
		}
	}
	return c
}

// of returns the bits of a weight, and how many they are: at most 30.
func (c *code) of(w weight) (value uint64, size int) {
	var interval int
	if int(w) < len(c.low) {
		interval = int(c.low[w]) + 1
	} else {
		interval, _ = slices.BinarySearch(c.limits, w+1)
	}
	start := c.limits[interval-1]
	extra := bits.Len32(uint32(c.limits[interval] - start - 1))
	if extra > 0 {
		extra = max(extra, c.unit) // so that most letters are whole units, for the vector code
	}
	return uint64(interval)<<extra | uint64(w-start), c.unit + extra
}

// A window keeps the bits of one digit as a string of them goes by.
type window struct {
	bits uint64
	// room is how many bits are left up to the digit's end. It is negative once the
	// string has gone past that.
	room int
}

func (w *window) isFull() bool { return w.room < 0 }

func (w *window) put(value uint64, size int) {
	if fit := min(size, w.room); fit > 0 {
		w.bits = w.bits<<fit | value>>(size-fit)
	}
	w.room -= size
}

// digit returns the last width bits, padded with zeros, and in the lowest bit
// whether more follow.
func (w *window) digit(width int) uint64 {
	if w.isFull() {
		return w.bits<<(64-width) | 1
	}
	return w.bits << w.room << (64 - width)
}
