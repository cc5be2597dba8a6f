package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// collate generates the digits of one level of a collation, for ASCII.
func collate() {
	collateAny()
	collateShort()
}

func collateAny() {
	function("deriveAVX512", "func(digits []uint64, more []bool, text []byte, spans []uint64, tables *[256]byte, unit, units, skip, enough int) (left int)",
		"deriveAVX512 looks up the unit of each byte of a span, drops those that are 0,",
		"and packs so many units, after skip others, into a digit. It reads on until it",
		"has over enough. If it meets a hard byte first, the digit is all ones, and counts",
		"as left. It passes over a span unless its digit is one less than that. units is",
		"at most 32. It reads nothing outside the spans.")
	c := newCollator()
	left := b.AllocLocal(8)
	b.MOVQ(operand.U32(0), left)
	forEach("span", length("spans"), 1, func(i reg.Register) {
		b.CMPQ(word(base("digits"), i, 0), operand.I8(-2))
		b.JNE(to("next"))
		text, size, have, window := base("spans"), b.GP64(), value("skip"), b.ZMM()
		b.MOVQ(word(text, i, 0), text)
		b.MOVWQZX(text.(reg.GPVirtual).As16(), size)
		b.SHRQ(imm(16), text)
		b.ADDQ(base("text"), text)
		b.NEGQ(have)
		b.VPXORQ(window, window, window)

		digit := b.GP64()
		b.Label("block")
		kept, hard := c.lookUp(text, size)
		c.place(window, kept, have)
		b.CMPQ(have, value("enough"))
		b.JG(to("pack"))
		b.TESTQ(hard, hard)
		b.JNZ(to("hard"))
		b.CMPQ(size, imm(64))
		b.JBE(to("pack"))
		b.ADDQ(imm(collateStride), text)
		b.SUBQ(imm(collateStride), size)
		b.JMP(to("block"))

		b.Label("hard")
		b.MOVQ(operand.I32(-1), digit)
		b.INCQ(left)
		b.JMP(to("store"))

		b.Label("pack")
		c.pack(digit, window)
		more := zero()
		b.CMPQ(have, value("units"))
		b.SETGT(more.As8())
		b.ORQ(more, digit)
		b.MOVB(more.As8(), indexed(base("more"), i, 1))
		b.Label("store")
		b.MOVQ(digit, word(base("digits"), i, 0))
		b.Label("next")
	})
	result := b.GP64()
	b.MOVQ(left, result)
	b.Store(result, b.Return("left"))
	leaveAVX()
}

// collateStride is how much of a block of 64 bytes counts, unless it is the last.
// A byte's unit can depend on the next two.
const collateStride = 62

// asciiTables are the tables of a level, in registers.
type asciiTables struct {
	units, flags [2]reg.VecVirtual
	// These have one flag in every byte.
	hard, contracts, joins, backward reg.VecVirtual
	// found has some bytes, and then their units.
	found reg.VecVirtual
}

func newASCIITables() *asciiTables {
	t, tables := &asciiTables{found: b.ZMM()}, value("tables")
	for i, table := range []*reg.VecVirtual{&t.units[0], &t.units[1], &t.flags[0], &t.flags[1]} {
		*table = loadZMM(at(tables, 64*i))
	}
	for i, flag := range []*reg.VecVirtual{&t.hard, &t.contracts, &t.joins, &t.backward} {
		*flag = b.ZMM()
		b.VPBROADCASTB(constant(1<<i).As32(), *flag)
	}
	return t
}

// translate turns found into units. valid marks the bytes that are text, and is
// all of inText and perhaps more; the others are 0. It returns, of the bytes that
// count, a bit for each that has a unit, and for each that is hard.
func (t *asciiTables) translate(valid reg.OpmaskVirtual, inText, counts reg.Register) (kept, hard reg.GPVirtual) {
	high, flags := b.K(), b.ZMM()
	b.VPMOVB2M(t.found, high)
	b.VMOVDQA64(t.found, flags)
	b.VPERMI2B(t.units[1], t.units[0], t.found)
	b.VPERMI2B(t.flags[1], t.flags[0], flags)
	test := func(x, y reg.VecVirtual) reg.OpmaskVirtual {
		k := b.K()
		b.VPTESTMB(x, y, valid, k)
		return k
	}

	stops := test(flags, t.joins)
	b.KORQ(high, stops, stops)
	b.KSHIFTRQ(imm(1), stops, stops)
	b.KANDQ(test(flags, t.contracts), stops, stops)
	b.KORQ(test(flags, t.hard), stops, stops)
	b.KORQ(high, stops, stops)
	kept, hard = b.GP64(), b.GP64()
	b.KMOVQ(stops, hard)
	b.ANDQ(counts, hard)

	// The last but one of a backward run is lost if a forward byte follows.
	backward, lost := b.GP64(), b.GP64()
	b.KMOVQ(test(flags, t.backward), backward)
	b.ANDQ(inText, backward)
	b.ANDNQ(inText, backward, lost)
	for range 2 {
		b.SHRQ(imm(1), lost)
		b.ANDQ(backward, lost)
	}
	b.KMOVQ(test(t.found, t.found), kept)
	b.ANDNQ(kept, lost, kept)
	b.ANDQ(counts, kept)
	return kept, hard
}

// digitMask returns the bits that the units of a digit fill.
func digitMask() reg.Register {
	width, mask := value("units"), b.GP64()
	b.IMULQ(value("unit"), width)
	b.SHRXQ(width, constant(1<<64-1), mask)
	b.NOTQ(mask)
	return mask
}

// A collator is what deriveAVX512 keeps from span to span.
type collator struct {
	*asciiTables
	// lanes has the number of each byte.
	lanes reg.VecVirtual
	// unitMask has the bits of a unit in each byte, and digitMask those of a digit.
	// step is the bits of eight units, and unpacked is room for 32.
	unitMask, digitMask, step, unpacked operand.Mem
}

func newCollator() *collator {
	c := &collator{
		asciiTables: newASCIITables(), lanes: loadZMM(vectorOf("lanes", func(i int) int { return i })),
		unpacked: b.AllocLocal(32), unitMask: b.AllocLocal(8), digitMask: b.AllocLocal(8), step: b.AllocLocal(8),
	}
	unit, mask := value("unit"), constant(1<<64-1)
	b.BZHIQ(unit, mask, mask)
	b.IMULQ(constant(0x0101010101010101), mask)
	b.MOVQ(mask, c.unitMask)
	b.MOVQ(digitMask(), c.digitMask)
	b.SHLQ(imm(3), unit)
	b.MOVQ(unit, c.step)
	return c
}

// lookUp finds the units of a block. It returns a bit for each byte that has one
// and comes before any hard byte, and a bit for each hard byte.
func (c *collator) lookUp(text, size reg.Register) (kept, hard reg.GPVirtual) {
	inText, counts, n := constant(1<<64-1), constant(1<<collateStride-1), constant(64)
	b.CMPQ(size, n)
	b.CMOVQLS(size, n)
	b.CMOVQLS(inText, counts)
	b.BZHIQ(n, inText, inText)
	valid := b.K()
	b.KMOVQ(inText, valid)
	b.VMOVDQU8_Z(at(text, 0), valid, c.found)
	kept, hard = c.translate(valid, inText, counts)
	before := b.GP64()
	b.LEAQ(at(hard, -1), before)
	b.ANDNQ(before, hard, before)
	b.ANDQ(before, kept)
	return kept, hard
}

// place puts the kept units into window from byte have on, which may be outside it,
// and adds their number to have.
func (c *collator) place(window reg.VecVirtual, kept, have reg.Register) {
	mask, count, from := b.K(), b.GP64(), constant(64)
	b.KMOVQ(kept, mask)
	b.VPCOMPRESSB(c.found, mask, c.found)
	b.POPCNTQ(kept, count)
	b.CMPQ(have, from)
	b.CMOVQLT(have, from)
	least := constant(1<<64 - 64)
	b.CMPQ(from, least)
	b.CMOVQLT(least, from)
	sources, limit := b.ZMM(), b.ZMM()
	b.VPBROADCASTB(from.As32(), sources)
	b.VPBROADCASTB(count.As32(), limit)
	b.VPSUBB(sources, c.lanes, sources)
	b.VPCMPUB(imm(cmpLess), limit, sources, mask)
	b.VPERMB(c.found, sources, mask, window)
	b.ADDQ(count, have)
}

// pack joins the units of window, eight at a time, from the top of digit down.
func (c *collator) pack(digit reg.GPVirtual, window reg.VecVirtual) {
	b.VMOVDQU8(window.AsY(), c.unpacked)
	b.XORL(digit.As32(), digit.As32())
	i, down, up, eight := zero(), zero(), zero(), b.GP64()
	b.SUBQ(c.step, up)
	b.Label("eight")
	b.MOVQ(c.unpacked.Idx(i, 1), eight)
	b.BSWAPQ(eight)
	b.PEXTQ(c.unitMask, eight, eight)
	b.SHLXQ(up, eight, eight)
	b.SHRXQ(down, eight, eight)
	b.ORQ(eight, digit)
	b.ADDQ(c.step, down)
	b.ADDQ(imm(8), i)
	b.CMPQ(i, value("units"))
	b.JB(to("eight"))
	b.ANDQ(c.digitMask, digit)
}
