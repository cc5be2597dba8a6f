package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const wholeRows = "len(keys) must be a positive multiple of 4."

func bitpack() {
	survey()
	packRows()
	unpackRows()
}

func survey() {
	function("surveyAVX2", "func(keys []uint64) (lo, hi, deltas uint64)", wholeRows)
	keys, n := base("keys"), length("keys")
	deltas, above := b.YMM(), b.YMM()
	b.VPXOR(deltas, deltas, deltas)
	b.VPBROADCASTQ(at(keys, 0), above)
	flip := splat(1 << 63)
	// Two chains take turns, to hide the latency of compare and blend.
	spans := []extremes{newExtremes(flip, above), newExtremes(flip, above)}
	i := zero()
	b.Label("loop")
	b.PREFETCHT0(word(keys, i, 512)) // the next frame
	for _, s := range spans {
		row := loadVector(word(keys, i, 0))
		b.VPOR(ymm(b.VPSUBQ, above, row), deltas, deltas)
		b.VMOVDQA(row, above)
		s.add(row)
		b.ADDQ(imm(4), i)
		b.CMPQ(i, n)
		b.JAE(to("done"))
	}
	b.JMP(to("loop"))
	b.Label("done")
	spans[0].widen(spans[1].lo, spans[1].hi)
	spans[0].store()
	for _, order := range []operand.U8{swappedHalves, swappedPairs} {
		b.VPOR(ymm(b.VPERMQ, order, deltas), deltas, deltas)
	}
	storeLane(deltas, "deltas")
	leaveAVX()
}

// bothModes emits the body twice, and picks by the parameter delta.
func bothModes(body func(name string, delta bool)) {
	delta := b.Load(b.Param("delta"), b.GP8())
	b.TESTB(delta, delta)
	b.JNZ(to("delta"))
	body("offsets", false)
	b.Label("delta")
	body("deltas", true)
}

// A cursor is the bit position in the current packed word. It is kept twice:
// in a register to branch on, and in a vector to shift by.
type cursor struct {
	bit, width          reg.Register
	bits, widths, words reg.VecVirtual
}

func newCursor() cursor {
	c := cursor{bit: zero(), width: value("width"), bits: b.YMM(), words: splat(64)}
	c.widths = broadcast(c.width)
	b.VPXOR(c.bits, c.bits, c.bits)
	return c
}

// advance moves past one value, and jumps to within unless that ends the word.
// Otherwise it returns how many of the value's bits were in that word.
func (c cursor) advance(within string) reg.VecVirtual {
	b.VPADDQ(c.widths, c.bits, c.bits)
	b.ADDQ(c.width, c.bit)
	b.CMPQ(c.bit, imm(64))
	b.JB(to(within))
	b.SUBQ(imm(64), c.bit)
	b.VPSUBQ(c.words, c.bits, c.bits)
	return ymm(b.VPSUBQ, c.bits, c.widths)
}

func packRows() {
	function("packRowsAVX2", "func(dst, keys []uint64, base uint64, width uint, delta bool)",
		wholeRows, "dst must have room for the packed rows, and every value fit width.")
	dst, keys, n, from := base("dst"), base("keys"), length("keys"), broadcast(value("base"))
	c, acc := newCursor(), b.YMM()
	b.VPXOR(acc, acc, acc)
	bothModes(func(name string, delta bool) {
		forEach(name, n, 4, func(i reg.Register) {
			row := loadVector(word(keys, i, 0))
			v := ymm(b.VPSUBQ, from, row)
			if delta {
				b.VMOVDQA(row, from)
			}
			b.VPOR(ymm(b.VPSLLVQ, c.bits, v), acc, acc)
			done := c.advance(name + "_next")
			b.VMOVDQU(acc, at(dst, 0))
			b.PREFETCHT0(at(dst, 1024))
			b.ADDQ(imm(32), dst)
			b.VPSRLVQ(done, v, acc)
			b.Label(name + "_next")
		})
		b.TESTQ(c.bit, c.bit)
		b.JZ(to(name + "_done"))
		b.VMOVDQU(acc, at(dst, 0))
		b.Label(name + "_done")
		leaveAVX()
	})
}

func unpackRows() {
	function("unpackRowsAVX2", "func(keys, src []uint64, base uint64, width uint, delta bool)",
		wholeRows, "src must hold the packed rows.")
	keys, n, src, from := base("keys"), length("keys"), base("src"), broadcast(value("base"))
	c, ones := newCursor(), constant(1<<64-1)
	b.BZHIQ(c.width, ones, ones)
	mask := broadcast(ones)
	bothModes(func(name string, delta bool) {
		forEach(name, n, 4, func(i reg.Register) {
			v := ymm(b.VPSRLVQ, c.bits, loadVector(at(src, 0)))
			done := c.advance(name + "_next")
			b.ADDQ(imm(32), src)
			b.TESTQ(c.bit, c.bit)
			b.JZ(to(name + "_next"))
			b.VPOR(ymm(b.VPSLLVQ, done, loadVector(at(src, 0))), v, v)
			b.Label(name + "_next")
			b.VPAND(mask, v, v)
			b.VPADDQ(from, v, v)
			b.VMOVDQU(v, word(keys, i, 0))
			b.PREFETCHT0(word(keys, i, 256))
			if delta {
				b.VMOVDQA(v, from)
			}
		})
		leaveAVX()
	})
}
