package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// collate generates the digits of one level of a collation, for ASCII and one other
// alphabet.
func collate() {
	collateAny()
	collateRows()
	collateShort()
}

func collateAny() {
	function("deriveAVX512", "func(digits []uint64, more []bool, text []byte, spans []uint64, tables *[256]byte, pairs *[640]byte, unit, units, skip, enough int) (left int)",
		"deriveAVX512 looks up the unit of each byte of a span, drops those that are 0,",
		"and packs so many units, after skip others, into a digit. It reads on until it",
		"has over enough. If it meets a hard byte first, the digit is all ones, and counts",
		"as left. It passes over a span unless its digit is one less than that. units is",
		"at most 32. It reads nothing outside the spans.")
	c := newCollator()
	left := onStack(operand.U32(0))
	forEach("span", length("spans"), 1, func(i reg.Register) {
		b.CMPQ(word(base("digits"), i, 0), operand.I8(-2))
		b.JNE(to("next"))
		digit := b.GP64()
		window, have := c.scan(i)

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
	returnAVX(copyOf(left), "left")
}

func collateRows() {
	function("deriveRowsAVX512", "func(rows []uint64, width int, text []byte, spans []uint64, tables *[256]byte, pairs *[640]byte, skip, enough int)",
		"deriveRowsAVX512 is deriveAVX512 for a row of width words, 4 or 8, where a digit is",
		"nine units of seven bits. The last word of a row is all ones if it is left.")
	const unit, units = 7, 9
	c, mask := newScanner(), constant(1<<64-1)
	b.BZHIQ(value("width"), mask, mask)
	inRow := maskOf(mask)
	b.XORQ(shiftedDown(mask, 1), mask)
	isLast := maskOf(mask)
	// A word says whether there are more units than this. The last says so of the one before.
	ends, one := loadZMM(wordsOf("digitEnds", func(j int) uint64 { return units * uint64(j+1) })), loadZMM(allWords(1))
	b.VPSUBQ(allWords(units), ends, isLast, ends)
	firstEight := loadZMM(bytesOf("firstEight", func(i int) int { return i/8*units + i%8 }))
	twos := loadZMM(allWords((1<<8 | 1<<unit) * eachHalf))
	ninth := loadZMM(wordsOf("ninth", func(j int) uint64 { return uint64(j*units + 8) }))
	forEach("span", length("spans"), 1, func(i reg.Register) {
		row, other, k := b.ZMM(), b.ZMM(), b.K()
		window, have := c.scan(i)
		b.Label("hard")
		b.VPBROADCASTQ(constant(1<<64-1), row)
		b.JMP(to("store"))

		b.Label("pack")
		b.VPERMB(window, firstEight, row)
		b.VPMADDUBSW(row, twos, row)
		b.VPMADDWD(allWords((1<<16|1<<(2*unit))*eachWord), row, row)
		b.VPSRLQ(imm(32), row, other)
		b.VPSLLQ(imm(64-4*unit), row, row)
		b.VPSLLQ(imm(64-8*unit), other, other)
		b.VPORQ(other, row, row)
		b.VPERMB(window, ninth, other)
		b.VPANDQ(allWords(0xff), other, other)
		b.VPADDQ(other, other, other)
		b.VPORQ(other, row, row)
		b.VPXORQ(row, row, isLast, row)
		b.VPBROADCASTQ(have, other)
		b.VPCMPQ(isAbove, ends, other, k)
		b.VPORQ(one, row, k, row)

		b.Label("store")
		first := value("width")
		b.IMULQ(i, first)
		b.VMOVDQU64(row, inRow, word(base("rows"), first, 0))
	})
	leaveAVX()
}

// collateStride is how much of a block of 64 bytes counts, unless it is the last.
// A byte's unit can depend on the next two.
const collateStride = 62

// digitMask returns the bits that the units of a digit fill.
func digitMask() reg.Register {
	width, mask := value("units"), b.GP64()
	b.IMULQ(value("unit"), width)
	b.SHRXQ(width, constant(1<<64-1), mask)
	b.NOTQ(mask)
	return mask
}

// A scanner goes through a text a block at a time.
type scanner struct {
	*translator
	// lanes has the number of each byte.
	lanes reg.VecVirtual
}

func newScanner() *scanner {
	return &scanner{newTranslator(), loadZMM(byteNumbers())}
}

// A collator is what deriveAVX512 keeps from span to span.
type collator struct {
	*scanner
	// unitMask has the bits of a unit in each byte, and digitMask those of a digit.
	// step is the bits of eight units, and unpacked is room for 32.
	unitMask, digitMask, step, unpacked operand.Mem
}

func newCollator() *collator {
	c := &collator{scanner: newScanner(), unpacked: b.AllocLocal(32)}
	unit, mask := value("unit"), constant(1<<64-1)
	b.BZHIQ(unit, mask, mask)
	b.IMULQ(constant(eachByte), mask)
	c.unitMask, c.digitMask = onStack(mask), onStack(digitMask())
	b.SHLQ(imm(3), unit)
	c.step = onStack(unit)
	return c
}

// scan puts the units of span i, after skip, into a window until it has over enough,
// and counts them. It goes on at the label "pack", or else at "hard".
func (c *scanner) scan(i reg.Register) (window reg.VecVirtual, have reg.Register) {
	window, have = b.ZMM(), value("skip")
	text, size := loadSpan(word(base("spans"), i, 0))
	b.ADDQ(base("text"), text)
	b.NEGQ(have)
	b.VPXORQ(window, window, window)

	b.Label("block")
	x := c.lookUp(text, size)
	c.place(window, x.kept, have)
	b.CMPQ(have, value("enough"))
	b.JG(to("pack"))
	b.TESTQ(x.hard, x.hard)
	b.JNZ(to("hard"))
	b.CMPQ(size, imm(64))
	b.JBE(to("pack"))
	b.SHRQ(imm(collateStride-1), x.cut)
	b.SUBQ(imm(collateStride), x.cut)
	b.SUBQ(x.cut, text)
	b.ADDQ(x.cut, size)
	b.JMP(to("block"))
	return window, have
}

// lookUp finds the units of a block. It keeps none after a hard byte.
func (c *scanner) lookUp(text, size reg.Register) translation {
	inText, counts, n := constant(1<<64-1), constant(1<<collateStride-1), constant(64)
	b.CMPQ(size, n)
	b.CMOVQLS(size, n)
	b.CMOVQLS(inText, counts)
	b.BZHIQ(n, inText, inText)
	valid := maskOf(inText)
	b.VMOVDQU8_Z(at(text, 0), valid, c.found)
	x := c.translate(valid, inText, counts)
	before := addressOf(at(x.hard, -1))
	b.ANDNQ(before, x.hard, before)
	b.ANDQ(before, x.kept)
	return x
}

// place puts the kept units into window from byte have on, which may be outside it,
// and adds their number to have.
func (c *scanner) place(window reg.VecVirtual, kept, have reg.Register) {
	from, mask := constant(64), maskOf(kept)
	b.VPCOMPRESSB(c.found, mask, c.found)
	count := bitCount(kept)
	b.CMPQ(have, from)
	b.CMOVQLT(have, from)
	least := constant(1<<64 - 64)
	b.CMPQ(from, least)
	b.CMOVQLT(least, from)
	sources, limit := zmm(b.VPBROADCASTB, from.As32()), zmm(b.VPBROADCASTB, count.As32())
	b.VPSUBB(sources, c.lanes, sources)
	b.VPCMPUB(isBelow, limit, sources, mask)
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
