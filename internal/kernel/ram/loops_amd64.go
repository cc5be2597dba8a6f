//go:build !purego

package ram

import (
	"math"

	"golang.org/x/sys/cpu"
)

func init() {
	if !hasVectors {
		return
	}
	countDigits, scatterDigits = countDigitsAMD64, scatterDigitsAMD64
	countBins, scatterBins, sortBins = countBinsBMI2, scatterBinsBMI2, sortBinsAVX2
	mergeEnds, scatterByOracle = mergeEndsAVX2, scatterByOracleAMD64
	minMax = func(keys []uint64) (lo, hi uint64) {
		if len(keys) < 16 {
			return minMaxGo(keys)
		}
		return minMaxAVX2(keys)
	}
	countOracle = countOracleAMD64
	findAll = findAllBMI2
	// The first CPUs with AVX-512 slow down for it. Those with VBMI2 do not.
	if hasAVX512 && cpu.X86.HasAVX512VBMI2 {
		sortBins, binMax, binLoad = sortBinsAVX512, 9, 2
		findAll = findAllAVX512
	}
}

func findAllBMI2(found []byte, keys []uint64, t *Table) {
	classifyBMI2(found, keys, t.cells, t.splitters, t.lo, t.span, t.shift, t.step, t.n)
}

func findAllAVX512(found []byte, keys []uint64, t *Table) {
	n := 0
	if t.tree != nil {
		n = len(keys) &^ 31
		descendAVX512(found, keys[:n], t.tree, t.n)
	}
	findAllBMI2(found[2*n:], keys[n:], t)
}

func countDigitsAMD64(counts []int, keys []uint64, s *scale) {
	if s.logarithmic {
		countLogarithmsBMI2(counts, keys, s.origin, s.shift, s.below)
	} else {
		countDigitsBMI2(counts, keys, s.origin, s.shift)
	}
}

func scatterDigitsAMD64(dst, src []uint64, next []int, s *scale) {
	if s.logarithmic {
		scatterLogarithmsBMI2(dst, src, next, s.origin, s.shift, s.below)
	} else {
		scatterDigitsBMI2(dst, src, next, s.origin, s.shift)
	}
}

// sortBinsAVX512 sorts groups of 16, and merges the groups that straddle those.
// A bin of nine keys lies within one or the other.
func sortBinsAVX512(keys []uint64, _, _ uint64) {
	const lead, block = 8, 128
	insertionSort(keys[:lead])
	n := (len(keys) - lead) / block * block
	if n > 0 {
		sortSixteensAVX512(keys[:lead+n])
	}
	var last [lead + block]uint64
	for i := copy(last[:], keys[n:]); i < len(last); i++ {
		last[i] = math.MaxUint64
	}
	sortSixteensAVX512(last[:])
	copy(keys[n:], last[:])
}

// Keys within floatSpan of each other can be moved to where their bits are
// those of positive, normal floats, from leastNormal up.
const floatSpan, leastNormal = 1 << 62, 1 << 52

func mergeEndsAVX2(dst, a, b []uint64) (n, front, back int) {
	n = min(len(a), len(b))
	if lo := min(a[0], b[0]); n >= 8 && max(a[len(a)-1], b[len(b)-1])-lo < floatSpan {
		n &^= 7
		front, back = mergeEightsAVX2(dst, a, b, n, lo-leastNormal)
	} else {
		front, back = mergeEndsAMD64(dst, a, b, n)
	}
	return n, front, back
}

// sortBinsAVX2 sorts groups of eight, then merges the groups that straddle
// those. A bin of five keys lies within one or the other.
func sortBinsAVX2(keys []uint64, lo, hi uint64) {
	if n := (len(keys) - 4) &^ 31; n > 0 && hi-lo < floatSpan {
		bias := lo - leastNormal
		sortEightsAVX2(keys[:n], bias)
		mergeFoursAVX2(keys[4:n+4], bias)
		keys = keys[n-4:]
	}
	sortBinsGo(keys)
}
