package ram

import "encoding/binary"

// This file holds the innermost loops in portable form. Each has a twin in
// assembly, generated from asm/ram.go, that gives the same result.

var (
	minMax          = minMaxGo
	countDigits     = countDigitsGo
	scatterDigits   = scatterDigitsGo
	countBins       = countBinsGo
	scatterBins     = scatterBinsGo
	sortBins        = func(keys []uint64, _, _ uint64) { sortBinsGo(keys) }
	mergeEnds       = mergeEndsGo
	findAll         = findAllGo
	countOracle     = countOracleGo
	scatterByOracle = scatterByOracleGo
)

// binMax is the largest bin that sortBins orders, and binLoad the mean bin with
// which few are larger.
var binMax, binLoad = 5, 1

func minMaxGo(keys []uint64) (lo, hi uint64) {
	lo, hi = keys[0], keys[0]
	for _, x := range keys {
		lo, hi = min(lo, x), max(hi, x)
	}
	return lo, hi
}

// countDigitsGo and scatterDigitsGo have a counter for each digit of the scale.
func countDigitsGo(counts []int, keys []uint64, s *scale) {
	for _, x := range keys {
		counts[s.of(x)]++
	}
}

func scatterDigitsGo(dst, src []uint64, next []int, s *scale) {
	for _, x := range src {
		at := &next[s.of(x)]
		dst[*at] = x
		*at++
	}
}

// countBinsGo and scatterBinsGo are the same two with 16-bit counters, for keys
// that are all within the range.
func countBinsGo(counts []byte, _, src []uint64, lo uint64, shift uint) {
	for _, x := range src {
		c := (*[2]byte)(counts[(x-lo)>>(shift&63)*2:])[:]
		binary.LittleEndian.PutUint16(c, binary.LittleEndian.Uint16(c)+1)
	}
}

func scatterBinsGo(dst, src []uint64, next []byte, lo uint64, shift uint) {
	for _, x := range src {
		c := (*[2]byte)(next[(x-lo)>>(shift&63)*2:])[:]
		at := binary.LittleEndian.Uint16(c)
		dst[at] = x
		binary.LittleEndian.PutUint16(c, at+1)
	}
}

// sortBinsGo slides a sorted window over keys, so that each key can move down
// four places. keys has at least that many.
func sortBinsGo(keys []uint64) {
	insertionSort(keys[:4])
	a, b, c, d := keys[0], keys[1], keys[2], keys[3]
	rest := keys[4:]
	for i, x := range rest {
		x, d = min(x, d), max(x, d)
		x, c = min(x, c), max(x, c)
		x, b = min(x, b), max(x, b)
		keys[i], a = min(x, a), max(x, a)
	}
	copy(keys[len(rest):], []uint64{a, b, c, d})
}

// mergeEndsGo merges n keys from the fronts of a and b to the front of dst, and
// n from their backs to its back: two chains that the CPU runs side by side.
// n is up to the length of the shorter. It returns n, and how many keys each
// chain took from a.
func mergeEndsGo(dst, a, b []uint64) (n, front, back int) {
	n = min(len(a), len(b))
	i, j := 0, 0
	p, q := len(a)-1, len(b)-1
	for k := range n {
		x, y := a[i], b[j]
		dst[k] = min(x, y)
		fromB := less(y, x)
		i, j = i+1-fromB, j+fromB

		x, y = a[p], b[q]
		dst[len(dst)-1-k] = max(x, y)
		fromA := less(y, x)
		p, q = p-fromA, q-1+fromA
	}
	return n, i, len(a) - 1 - p
}

func findAllGo(found []byte, keys []uint64, t *Table) {
	for i, x := range keys {
		binary.LittleEndian.PutUint16(found[2*i:], uint16(t.Find(x)))
	}
}

// countOracleGo counts the subsets in oracle, which has two bytes for each key.
func countOracleGo(counts []int, oracle []byte) {
	for ; len(oracle) >= 2; oracle = oracle[2:] {
		counts[binary.LittleEndian.Uint16(oracle)]++
	}
}

func scatterByOracleGo(dst, src []uint64, oracle []byte, next []int) {
	for i, x := range src {
		at := &next[binary.LittleEndian.Uint16(oracle[2*i:])]
		dst[*at] = x
		*at++
	}
}

// less returns 1 if x < y and else 0. It compiles to no branch.
func less(x, y uint64) int {
	if x < y {
		return 1
	}
	return 0
}
