package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

func ram() {
	minMax()
	splitLoops("Digits", "lo uint64, shift uint", eachDigit)
	binLoops()
	splitLoops("Logarithms", "origin uint64, kept uint, below int", eachLogarithm)
	sortGroups()
	sortSixteens()
	mergeEnds()
	mergeEights()
	classify()
	descendTree()
	scatterByOracle()
}

func minMax() {
	function("minMaxAVX2", "func(keys []uint64) (lo, hi uint64)",
		"minMaxAVX2 needs at least 16 keys.")
	keys, n := base("keys"), lengthLess("keys", 16)
	// Four chains hide the latency of compare and blend. They start on the last
	// 16 keys, which the loop may cover only in part.
	flip := splat(1 << 63)
	var spans [4]extremes
	for j := range spans {
		spans[j] = newExtremes(flip, indexed(keys, n, 8).Offset(32*j))
	}
	forEach("loop", n, 16, func(i reg.Register) {
		b.PREFETCHT0(word(keys, i, 256))
		b.PREFETCHT0(word(keys, i, 264))
		for j, s := range spans {
			s.add(indexed(keys, i, 8).Offset(32 * j))
		}
	})
	for _, s := range spans[1:] {
		spans[0].widen(s.lo, s.hi)
	}
	spans[0].store()
	leaveAVX()
}

// eachDigit emits body for every key, with its digit. With a last digit, keys
// outside the range get the nearest digit within it.
func eachDigit(keys, n, last reg.Register, perLine func(i reg.Register), body func(key, digit reg.Register)) {
	lo, shift, first := value("lo"), value("shift"), zero()
	if last == nil {
		b.NEGQ(lo)
	}
	forEachUnrolled("loop", n, perLine, func(i reg.Register, k int) {
		key, digit := copyOf(word(keys, i, k)), b.GP64()
		if last == nil {
			b.LEAQ(indexed(key, lo, 1), digit)
			b.SHRXQ(shift, digit, digit)
		} else {
			b.MOVQ(key, digit)
			b.SUBQ(lo, digit)
			b.CMOVQCS(first, digit)
			b.SHRXQ(shift, digit, digit)
			b.CMPQ(digit, last)
			b.CMOVQCC(last, digit)
		}
		body(key, digit)
	})
	b.RET()
}

// appendFar stores key at dst[next[piece]] and advances that. It fetches the
// piece's next cache line ahead of time: no hardware prefetcher follows
// hundreds of streams. This beats write-combining buffers, which cost a branch.
func appendFar(dst, next, piece, key reg.Register) {
	pos := copyOf(indexed(next, piece, 8))
	b.MOVQ(key, indexed(dst, pos, 8))
	claim(indexed(dst, pos, 8).Offset(64))
	b.INCQ(pos)
	b.MOVQ(pos, indexed(next, piece, 8))
}

const (
	needsCounter = "Every digit (key-lo)>>shift must have a counter."
	needsRoom    = "The counters must be starts in dst, summed from a count of the same keys."
)

// splitLoops generates the count and the scatter for a scale, which has these parameters.
func splitLoops(name, params string, each func(keys, n, last reg.Register, perLine func(i reg.Register), body func(key, digit reg.Register))) {
	function("count"+name+"BMI2", "func(counts []int, keys []uint64, "+params+")", "counts must not be empty.")
	counts, keys := base("counts"), base("keys")
	each(keys, length("keys"), lengthLess("counts", 1), readAhead(keys), func(_, digit reg.Register) { b.ADDQ(imm(1), indexed(counts, digit, 8)) })

	function("scatter"+name+"BMI2", "func(dst, src []uint64, next []int, "+params+")", needsRoom)
	dst, src, next := base("dst"), base("src"), base("next")
	each(src, length("src"), lengthLess("next", 1), readAhead(src), func(key, digit reg.Register) { appendFar(dst, next, digit, key) })
}

// eachLogarithm is eachDigit for a logarithmic scale.
func eachLogarithm(keys, n, last reg.Register, perLine func(i reg.Register), body func(key, digit reg.Register)) {
	origin, kept, below := value("origin"), value("kept"), value("below")
	forEachUnrolled("loop", n, perLine, func(i reg.Register, k int) {
		digit, sign, dropped := b.GP64(), b.GP64(), b.GP64()
		b.XORL(sign.As32(), sign.As32()) // so that the borrow waits for no earlier key
		b.MOVQ(word(keys, i, k), digit)
		b.SUBQ(origin, digit)
		b.SBBQ(sign, sign)
		b.XORQ(sign, digit)
		b.SHRXQ(kept, digit, dropped)
		b.ORQ(imm(1), dropped)
		b.LZCNTQ(dropped, dropped)
		b.XORQ(imm(63), dropped)
		b.SHRXQ(dropped, digit, digit)
		b.SHLXQ(kept, dropped, dropped)
		b.ADDQ(dropped, digit)
		b.XORQ(sign, digit)
		b.XORL(sign.As32(), sign.As32())
		b.ADDQ(below, digit)
		b.CMOVQMI(sign, digit)
		b.CMPQ(digit, last)
		b.CMOVQCC(last, digit)
		b.MOVQ(word(keys, i, k), dropped)
		body(dropped, digit)
	})
	b.RET()
}

func binLoops() {
	function("countBinsBMI2", "func(counts []byte, dst, src []uint64, lo uint64, shift uint)", needsCounter,
		"It brings dst into the cache meanwhile, for the scatter that follows.")
	counts, dst := base("counts"), base("dst")
	eachDigit(base("src"), length("src"), nil, func(i reg.Register) { b.PREFETCHT0(word(dst, i, 0)) }, func(_, digit reg.Register) { b.INCW(indexed(counts, digit, 2)) })

	function("scatterBinsBMI2", "func(dst, src []uint64, next []byte, lo uint64, shift uint)", needsRoom,
		"It brings what follows src near meanwhile, which is the next piece.")
	dst, src, n, next := base("dst"), base("src"), length("src"), base("next")
	following := addressOf(word(src, n, 0))
	eachDigit(src, n, nil, func(i reg.Register) { b.PREFETCHT1(word(following, i, 0)) }, func(key, digit reg.Register) {
		pos := loadHalf(indexed(next, digit, 2))
		b.MOVQ(key, indexed(dst, pos, 8))
		b.INCL(pos.As32())
		b.MOVW(pos.As16(), indexed(next, digit, 2))
	})
}
