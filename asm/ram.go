package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func ram() {
	minMax()
	digitLoops()
	binLoops()
	sortGroups()
	mergeEnds()
	classify()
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
	var spans [4]span
	for j := range spans {
		spans[j] = newSpan(flip, indexed(keys, n, 8).Offset(32*j))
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

// eachDigit emits body for every key, with its digit.
func eachDigit(keys, n reg.Register, perLine func(i reg.Register), body func(key, digit reg.Register)) {
	lo, shift := value("lo"), value("shift")
	b.NEGQ(lo)
	forEachUnrolled("loop", n, perLine, func(i reg.Register, k int) {
		key, digit := b.GP64(), b.GP64()
		b.MOVQ(word(keys, i, k), key)
		b.LEAQ(indexed(key, lo, 1), digit)
		b.SHRXQ(shift, digit, digit)
		body(key, digit)
	})
	b.RET()
}

// appendFar stores key at dst[next[piece]] and advances that. It fetches the
// piece's next cache line ahead of time: no hardware prefetcher follows
// hundreds of streams.
func appendFar(dst, next, piece, key reg.Register) {
	pos := b.GP64()
	b.MOVQ(indexed(next, piece, 8), pos)
	b.MOVQ(key, indexed(dst, pos, 8))
	b.PREFETCHT0(indexed(dst, pos, 8).Offset(64))
	b.INCQ(pos)
	b.MOVQ(pos, indexed(next, piece, 8))
}

const (
	needsCounter = "Every digit (key-lo)>>shift must have a counter."
	needsRoom    = "The counters must be starts in dst, summed from a count of the same keys."
)

func digitLoops() {
	function("countDigitsBMI2", "func(counts []int, keys []uint64, lo uint64, shift uint)", needsCounter)
	counts, keys := base("counts"), base("keys")
	eachDigit(keys, length("keys"), readAhead(keys), func(_, digit reg.Register) { b.ADDQ(imm(1), indexed(counts, digit, 8)) })

	function("scatterDigitsBMI2", "func(dst, src []uint64, next []int, lo uint64, shift uint)", needsRoom)
	dst, src, next := base("dst"), base("src"), base("next")
	eachDigit(src, length("src"), readAhead(src), func(key, digit reg.Register) { appendFar(dst, next, digit, key) })
}

func binLoops() {
	function("countBinsBMI2", "func(counts []byte, dst, src []uint64, lo uint64, shift uint)", needsCounter,
		"It brings dst into the cache meanwhile, for the scatter that follows.")
	counts, dst := base("counts"), base("dst")
	eachDigit(base("src"), length("src"), func(i reg.Register) { b.PREFETCHT0(word(dst, i, 0)) }, func(_, digit reg.Register) { b.INCW(indexed(counts, digit, 2)) })

	function("scatterBinsBMI2", "func(dst, src []uint64, next []byte, lo uint64, shift uint)", needsRoom,
		"It brings what follows src near meanwhile, which is the next piece.")
	dst, src, n, next, following := base("dst"), base("src"), length("src"), base("next"), b.GP64()
	b.LEAQ(indexed(src, n, 8), following)
	eachDigit(src, n, func(i reg.Register) { b.PREFETCHT1(word(following, i, 0)) }, func(key, digit reg.Register) {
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
			lo := b.YMM()
			b.VMINPD(rows[c[0]], rows[c[1]], lo)
			b.VMAXPD(rows[c[0]], rows[c[1]], rows[c[1]])
			rows[c[0]] = lo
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

func interleave(x, y reg.VecVirtual) (lo, hi reg.VecVirtual) {
	lo, hi = b.YMM(), b.YMM()
	b.VPUNPCKLQDQ(y, x, lo)
	b.VPUNPCKHQDQ(y, x, hi)
	return lo, hi
}

func mergeEnds() {
	function("mergeEndsAMD64", "func(dst, a, b []uint64, n int) (front, back int)",
		"mergeEndsAMD64 needs 1 ≤ n ≤ len(a), len(b), and len(dst) = len(a)+len(b).")
	out, x, y := base("dst"), base("a"), base("b")
	outBack, p, q, stop := length("dst"), length("a"), length("b"), value("n")
	b.LEAQ(indexed(out, outBack, 8), outBack)
	b.LEAQ(indexed(out, stop, 8), stop)
	i, j := zero(), zero()
	b.Label("loop")
	u, v := b.GP64(), b.GP64()
	b.MOVQ(indexed(x, i, 8), u)
	b.MOVQ(indexed(y, j, 8), v)
	b.CMPQ(v, u) // carry: b has the lesser
	b.CMOVQCS(v, u)
	b.MOVQ(u, at(out, 0))
	b.ADCQ(imm(0), j)
	b.CMPQ(v, indexed(x, i, 8))
	b.SBBQ(operand.I8(-1), i)

	b.MOVQ(indexed(x, p, 8).Offset(-8), u)
	b.MOVQ(indexed(y, q, 8).Offset(-8), v)
	b.CMPQ(v, u) // carry: a has the greater
	b.ADCQ(operand.I8(-1), q)
	b.CMPQ(v, u)
	b.CMOVQCS(u, v)
	b.SBBQ(imm(0), p)
	b.MOVQ(v, at(outBack, -8))

	b.ADDQ(imm(8), out)
	b.SUBQ(imm(8), outBack)
	b.CMPQ(out, stop)
	b.JB(to("loop"))
	b.Store(i, b.Return("front"))
	back := length("a")
	b.SUBQ(p, back)
	b.Store(back, b.Return("back"))
	b.RET()
}

func classify() {
	function("classifyBMI2",
		"func(oracle []byte, keys []uint64, cells []uint16, splitters []uint64, lo, span uint64, shift uint, step, n int)",
		"classifyBMI2 takes the fields of a table. It needs two bytes of oracle a key.")
	oracle, keys, total := base("oracle"), base("keys"), length("keys")
	cells, splitters := base("cells"), base("splitters")
	lo, span, shift, n := value("lo"), value("span"), value("shift"), value("n")
	loop := func(name string, search func(key, s reg.GPVirtual)) {
		forEachUnrolled(name, total, readAhead(keys), func(i reg.Register, k int) {
			key, s := b.GP64(), b.GP64()
			b.MOVQ(word(keys, i, k), key)
			b.MOVQ(key, s)
			b.CMPQ(s, lo)
			b.CMOVQCS(lo, s)
			b.SUBQ(lo, s)
			b.CMPQ(s, span)
			b.CMOVQCC(span, s)
			b.SHRXQ(shift, s, s)
			b.MOVWLZX(indexed(cells, s, 2), s.As32())
			search(key, s)
			b.CMPQ(s, n)
			b.CMOVQCC(n, s)
			b.MOVW(s.As16(), indexed(oracle, i, 2).Offset(2*k))
		})
		b.RET()
	}
	b.CMPQ(value("step"), imm(1))
	b.JNE(to("crowded"))
	loop("sparse_loop", func(key, s reg.GPVirtual) {
		b.CMPQ(key, indexed(splitters, s, 8))
		b.SBBQ(operand.I8(-1), s)
	})
	b.Label("crowded")
	searches := 0
	loop("crowded_loop", func(key, s reg.GPVirtual) {
		searches++
		step, further, label := value("step"), b.GP64(), fmt.Sprint("search", searches)
		b.Label(label)
		b.LEAQ(indexed(s, step, 1), further)
		b.CMPQ(key, indexed(splitters, further, 8).Offset(-8))
		b.CMOVQCC(further, s)
		b.SHRQ(imm(1), step)
		b.JNZ(to(label))
	})

	function("countOracleAMD64", "func(counts []int, oracle []byte)", "Every subset in oracle must have a counter.")
	counts, oracle, total := base("counts"), base("oracle"), length("oracle")
	b.SHRQ(imm(1), total)
	forEachUnrolled("loop", total, func(reg.Register) {}, func(i reg.Register, k int) {
		s := b.GP64()
		b.MOVWLZX(indexed(oracle, i, 2).Offset(2*k), s.As32())
		b.ADDQ(imm(1), indexed(counts, s, 8))
	})
	b.RET()
}

func scatterByOracle() {
	function("scatterByOracleAMD64", "func(dst, src []uint64, oracle []byte, next []int)", needsRoom)
	dst, src, n, oracle, next := base("dst"), base("src"), length("src"), base("oracle"), base("next")
	forEachUnrolled("loop", n, readAhead(src), func(i reg.Register, k int) {
		key, subset := b.GP64(), b.GP64()
		b.MOVQ(word(src, i, k), key)
		b.MOVWLZX(indexed(oracle, i, 2).Offset(2*k), subset.As32())
		appendFar(dst, next, subset, key)
	})
	b.RET()
}
