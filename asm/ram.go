package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func ram() {
	minMax()
	digitLoops()
	binLoops()
	logarithmLoops()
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
	keys, n := base("keys"), length("keys")
	b.SUBQ(imm(16), n)
	// Four chains hide the latency of compare and blend. They start on the last
	// 16 keys, which the loop may cover only in part.
	flip := broadcast(constant(1 << 63))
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
		key, digit := b.GP64(), b.GP64()
		b.MOVQ(word(keys, i, k), key)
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
	pos := b.GP64()
	b.MOVQ(indexed(next, piece, 8), pos)
	b.MOVQ(key, indexed(dst, pos, 8))
	claim(indexed(dst, pos, 8).Offset(64))
	b.INCQ(pos)
	b.MOVQ(pos, indexed(next, piece, 8))
}

const (
	needsCounter = "Every digit (key-lo)>>shift must have a counter."
	needsRoom    = "The counters must be starts in dst, summed from a count of the same keys."
)

func lastIndex(param string) reg.Register {
	n := length(param)
	b.DECQ(n)
	return n
}

func digitLoops() {
	function("countDigitsBMI2", "func(counts []int, keys []uint64, lo uint64, shift uint)", "counts must not be empty.")
	counts, keys := base("counts"), base("keys")
	eachDigit(keys, length("keys"), lastIndex("counts"), readAhead(keys), func(_, digit reg.Register) { b.ADDQ(imm(1), indexed(counts, digit, 8)) })

	function("scatterDigitsBMI2", "func(dst, src []uint64, next []int, lo uint64, shift uint)", needsRoom)
	dst, src, next := base("dst"), base("src"), base("next")
	eachDigit(src, length("src"), lastIndex("next"), readAhead(src), func(key, digit reg.Register) { appendFar(dst, next, digit, key) })
}

// eachLogarithm is eachDigit for a logarithmic scale.
func eachLogarithm(keys, n, last reg.Register, body func(key, digit reg.Register)) {
	origin, kept, below := value("origin"), value("kept"), value("below")
	forEachUnrolled("loop", n, readAhead(keys), func(i reg.Register, k int) {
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

func logarithmLoops() {
	function("countLogarithmsBMI2", "func(counts []int, keys []uint64, origin uint64, kept uint, below int)", "counts must not be empty.")
	counts := base("counts")
	eachLogarithm(base("keys"), length("keys"), lastIndex("counts"), func(_, digit reg.Register) { b.ADDQ(imm(1), indexed(counts, digit, 8)) })

	function("scatterLogarithmsBMI2", "func(dst, src []uint64, next []int, origin uint64, kept uint, below int)", needsRoom)
	dst, next := base("dst"), base("next")
	eachLogarithm(base("src"), length("src"), lastIndex("next"), func(key, digit reg.Register) { appendFar(dst, next, digit, key) })
}

func binLoops() {
	function("countBinsBMI2", "func(counts []byte, dst, src []uint64, lo uint64, shift uint)", needsCounter,
		"It brings dst into the cache meanwhile, for the scatter that follows.")
	counts, dst := base("counts"), base("dst")
	eachDigit(base("src"), length("src"), nil, func(i reg.Register) { b.PREFETCHT0(word(dst, i, 0)) }, func(_, digit reg.Register) { b.INCW(indexed(counts, digit, 2)) })

	function("scatterBinsBMI2", "func(dst, src []uint64, next []byte, lo uint64, shift uint)", needsRoom,
		"It brings what follows src near meanwhile, which is the next piece.")
	dst, src, n, next, following := base("dst"), base("src"), length("src"), base("next"), b.GP64()
	b.LEAQ(indexed(src, n, 8), following)
	eachDigit(src, n, nil, func(i reg.Register) { b.PREFETCHT1(word(following, i, 0)) }, func(key, digit reg.Register) {
		pos := b.GP64()
		b.MOVWLZX(indexed(next, digit, 2), pos.As32())
		b.MOVQ(key, indexed(dst, pos, 8))
		b.INCL(pos.As32())
		b.MOVW(pos.As16(), indexed(next, digit, 2))
	})
}

// Batcher's odd-even networks: sort two fours, and merge them.
var (
	sortFours  = [][2]int{{0, 1}, {2, 3}, {4, 5}, {6, 7}, {0, 2}, {1, 3}, {4, 6}, {5, 7}, {1, 2}, {5, 6}}
	mergeFours = [][2]int{{0, 4}, {1, 5}, {2, 6}, {3, 7}, {2, 4}, {3, 5}, {1, 2}, {3, 4}, {5, 6}}
)

func sortGroups() {
	const needs = "len(keys) must be a multiple of 32, and each key less bias the bits of a positive, finite float64."
	function("sortEightsAVX2", "func(keys []uint64, bias uint64)", "sortEightsAVX2 sorts each group of eight keys.", needs)
	network(append(sortFours, mergeFours...))
	function("mergeFoursAVX2", "func(keys []uint64, bias uint64)", "mergeFoursAVX2 merges the sorted halves of each group of eight keys.", needs)
	network(mergeFours)
}

// network runs the comparators on four groups at once, one in each lane. AVX2
// has no minimum of 64-bit integers, but positive floats order as their bits do.
func network(comparators [][2]int) {
	keys, n, bias := base("keys"), length("keys"), broadcast(value("bias"))
	forEach("loop", n, 32, func(i reg.Register) {
		p := b.GP64()
		b.LEAQ(indexed(keys, i, 8), p)
		pair := func(group, row int) operand.Mem { return at(p, 64*group+8*row) }
		var rows [8]reg.VecVirtual
		for r := 0; r < 8; r += 2 {
			halves := [2]reg.VecVirtual{b.YMM(), b.YMM()}
			for g, v := range halves {
				b.VBROADCASTI128(pair(g, r), v)
				b.VINSERTI128(imm(1), pair(g+2, r), v, v)
				b.VPSUBQ(bias, v, v)
			}
			rows[r], rows[r+1] = interleave(halves[0], halves[1])
		}
		for _, c := range comparators {
			rows[c[0]], rows[c[1]] = order(rows[c[0]], rows[c[1]])
		}
		for r := 0; r < 8; r += 2 {
			even, odd := interleave(rows[r], rows[r+1])
			for g, v := range []reg.VecVirtual{even, odd} {
				b.VPADDQ(bias, v, v)
				b.VMOVDQU(v.AsX(), pair(g, r))
				b.VEXTRACTI128(imm(1), v, pair(g+2, r))
			}
		}
	})
	leaveAVX()
}

func order(x, y reg.VecVirtual) (lo, hi reg.VecVirtual) {
	lo, hi = b.YMM(), b.YMM()
	b.VMINPD(x, y, lo)
	b.VMAXPD(x, y, hi)
	return lo, hi
}

func interleave(x, y reg.VecVirtual) (lo, hi reg.VecVirtual) {
	lo, hi = b.YMM(), b.YMM()
	b.VPUNPCKLQDQ(y, x, lo)
	b.VPUNPCKHQDQ(y, x, hi)
	return lo, hi
}
