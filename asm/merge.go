package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func mergeEnds() {
	function("mergeEndsAMD64", "func(dst, a, b []uint64, n int) (front, back int)",
		"mergeEndsAMD64 needs 1 ≤ n ≤ len(a), len(b), and len(dst) = len(a)+len(b).")
	out, x, y := base("dst"), base("a"), base("b")
	outBack, p, q, stop := endOf("dst", out, 8, 0), length("a"), length("b"), value("n")
	b.LEAQ(indexed(out, stop, 8), stop)
	i, j := zero(), zero()
	b.Label("loop")
	u, v := copyOf(indexed(x, i, 8)), copyOf(indexed(y, j, 8))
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

func mergeEights() {
	function("mergeEightsAVX2", "func(dst, a, b []uint64, n int, bias uint64) (front, back int)",
		"mergeEightsAVX2 is mergeEndsAMD64 for an n that is a multiple of 8, and keys that",
		"are, less bias, the bits of positive, finite floats.")
	out, x, y, bias := base("dst"), base("a"), base("b"), broadcast(value("bias"))
	outBack, xBack, yBack, stop := endOf("dst", out, 8, 0), endOf("a", x, 8, 0), endOf("b", y, 8, 0), value("n")
	b.LEAQ(indexed(out, stop, 8), stop)

	// step pairs eight keys of a with eight of b in reverse. The lesser of each
	// pair are the least eight of all, and the greater the greatest. Only their
	// count is on the path to the next step; sorting them overlaps with it.
	step := func(out, x, y reg.Register, offset int, pick func(...operand.Op), fromA uint8, advance func(operand.Op, operand.Op)) {
		var picked [2]reg.VecVirtual
		taken := zero()
		for i := range picked {
			u, v, count := loadVector(at(x, offset+32*i)), ymm(b.VPERMQ, reversed, at(y, offset+32*(1-i))), b.GP64()
			b.VPSUBQ(bias, u, u)
			b.VPSUBQ(bias, v, v)
			b.VMOVMSKPD(ymm(b.VCMPPD, operand.U8(fromA), v, u), count.As32())
			b.POPCNTL(count.As32(), count.As32())
			b.LEAQ(indexed(taken, count, 8), taken)
			pick(u, v, u)
			picked[i] = u
		}
		advance(taken, x)
		b.NEGQ(taken)
		b.ADDQ(imm(64), taken)
		advance(taken, y)
		for i, v := range sortBitonic(picked[0], picked[1]) {
			b.VPADDQ(bias, v, v)
			b.VMOVDQU(v, at(out, offset+32*i))
		}
		advance(imm(64), out)
	}
	const atMost, above = 0x12, 0x1e
	b.Label("loop")
	step(out, x, y, 0, b.VMINPD, atMost, b.ADDQ)
	step(outBack, xBack, yBack, -64, b.VMAXPD, above, b.SUBQ)
	b.CMPQ(out, stop)
	b.JB(to("loop"))

	start := base("a")
	back := endOf("a", start, 8, 0)
	b.SUBQ(start, x)
	b.SHRQ(imm(3), x)
	b.Store(x, b.Return("front"))
	b.SUBQ(xBack, back)
	b.SHRQ(imm(3), back)
	returnAVX(back, "back")
}

// sortBitonic sorts eight keys that rise and then fall, or the other way round.
func sortBitonic(x, y reg.VecVirtual) [2]reg.VecVirtual {
	x, y = order(x, y)
	x, y = order(swapHalves(x, y))
	x, y = order(interleave(x, y))
	x, y = swapHalves(interleave(x, y))
	return [2]reg.VecVirtual{x, y}
}

// swapHalves returns the low halves of x and y, and their high halves.
func swapHalves(x, y reg.VecVirtual) (lo, hi reg.VecVirtual) {
	lo, hi = b.YMM(), b.YMM()
	b.VPERM2I128(imm(0x20), y, x, lo)
	b.VPERM2I128(imm(0x31), y, x, hi)
	return lo, hi
}
