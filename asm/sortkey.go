package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func sortkey() {
	findFields()
	readShortNumber()
}

// vector declares 32 bytes of constant data, which repeat word.
func vector(name string, word uint64) operand.Mem {
	data := b.GLOBL(name, b.RODATA|b.NOPTR)
	for i := range 4 {
		b.DATA(8*i, operand.U64(word))
	}
	return data
}

// anyOf returns a bit for each byte of text that equals that of one of the vectors.
func anyOf(text reg.VecVirtual, vectors ...operand.Mem) reg.GPVirtual {
	equal, mask := b.YMM(), b.GP64()
	b.VPCMPEQB(vectors[0], text, equal)
	for _, v := range vectors[1:] {
		also := b.YMM()
		b.VPCMPEQB(v, text, also)
		b.VPOR(also, equal, equal)
	}
	b.VPMOVMSKB(equal, mask.As32())
	return mask
}

func load(from operand.Mem) reg.VecVirtual {
	v := b.YMM()
	b.VMOVDQU(from, v)
	return v
}

func atMost(n reg.Register, limit uint64) reg.GPVirtual {
	r := constant(limit)
	b.CMPQ(n, r)
	b.CMOVQCS(n, r)
	return r
}

func findFields() {
	function("findFieldsAVX2", "func(line *byte, size int, layout *[16]uint64) (start, end int)",
		"findFieldsAVX2 finds a run of whole fields, as span.setLayout describes it. An end of",
		"63 or more means that it found none. It reads up to 32 bytes past the line.")
	const blanks, gap, startBit, endBit = 96, 104, 112, 120
	line, size, layout := value("line"), value("size"), value("layout")
	marksAt := func(offset int) reg.GPVirtual {
		return anyOf(load(at(line, offset)), at(layout, 0), at(layout, 32), at(layout, 64))
	}
	marks, ends, end := marksAt(0), b.GP64(), b.GP64()
	// The line's end, or else the window's, ends a field too.
	findEnd := func(window uint64) {
		afterBlank, last := b.GP64(), atMost(size, window)
		b.LEAQ(indexed(marks, marks, 1).Offset(1), afterBlank)
		b.ANDQ(at(layout, blanks), afterBlank)
		b.ANDNQ(marks, afterBlank, ends)
		b.BZHIQ(last, ends, ends)
		b.BTSQ(last, ends)
		b.MOVQ(at(layout, endBit), end)
		b.PDEPQ(ends, end, end)
		b.TZCNTQ(end, end)
	}
	findEnd(32)
	b.CMPQ(end, imm(32))
	b.JB(to("found"))
	high := marksAt(32)
	b.SHLQ(imm(32), high)
	b.ORQ(high, marks)
	findEnd(63)

	b.Label("found")
	start, shift := b.GP64(), b.GP64()
	b.MOVQ(at(layout, gap), shift)
	b.SHLXQ(shift, ends, ends)
	b.ORQ(imm(1), ends)
	b.MOVQ(at(layout, startBit), start)
	b.PDEPQ(ends, start, start)
	b.TZCNTQ(start, start)
	b.Store(start, b.Return("start"))
	b.Store(end, b.Return("end"))
	leaveAVX()
}

func readShortNumber() {
	char := func(name string, c byte) operand.Mem { return vector(name, uint64(c)*0x0101010101010101) }
	space, tab, newline := char("spaces", ' '), char("tabs", '\t'), char("newlines", '\n')
	minus, point, zeros, nines := char("minuses", '-'), char("points", '.'), char("zeros", '0'), char("nines", 9)
	tens, hundreds, myriads := vector("tens", 0x010a010a010a010a), vector("hundreds", 0x0001006400010064), vector("myriads", 0x0001271000012710)
	// Sixteen bytes from offset 16-n keep the first n bytes of a vector.
	keep := b.GLOBL("keepFirst", b.RODATA|b.NOPTR)
	for i := range 4 {
		b.DATA(8*i, operand.U64(uint64(i/2)-1))
	}

	function("readShortNumberAVX2", "func(text *byte, size int) (figures, negative uint64, wholeLength, end int)",
		"readShortNumberAVX2 is readShortNumber, but gives up on a number that reaches the",
		"32nd byte as well. It reads up to 64 bytes past the text.")
	text, size := value("text"), atMost(value("size"), 32)
	chunk := load(at(text, 0))
	within := func(mask reg.GPVirtual) reg.GPVirtual {
		b.BZHIQ(size, mask, mask)
		return mask
	}
	// run returns how many bits of mask are set from i on, and moves i past them.
	i := zero()
	run := func(mask reg.GPVirtual) reg.GPVirtual {
		n := b.GP64()
		b.SHRXQ(i, mask, n)
		b.NOTQ(n)
		b.TZCNTQ(n, n)
		b.ADDQ(n, i)
		return n
	}
	// one is run for at most one bit.
	one := func(mask reg.GPVirtual) reg.GPVirtual {
		b.SHRXQ(i, mask, mask)
		b.ANDL(imm(1), mask.As32())
		b.ADDQ(mask, i)
		return mask
	}
	values, clamped, digits := b.YMM(), b.YMM(), b.GP64()
	b.VPSUBB(zeros, chunk, values)
	b.VPMINUB(nines, values, clamped)
	b.VPCMPEQB(values, clamped, clamped)
	b.VPMOVMSKB(clamped, digits.As32())
	within(digits)

	run(within(anyOf(chunk, space, tab, newline)))
	b.Store(one(within(anyOf(chunk, minus))), b.Return("negative"))
	run(within(anyOf(chunk, zeros)))
	b.ADDQ(i, text)
	whole := run(digits)
	one(within(anyOf(chunk, point)))
	count := run(digits) // none, without a point
	b.ADDQ(whole, count)
	b.CMPQ(count, imm(16))
	b.JA(to("long"))
	b.CMPQ(i, imm(32))
	b.JAE(to("long"))
	b.Store(whole, b.Return("wholeLength"))
	b.Store(i, b.Return("end"))

	// The fraction comes from a byte further on, which closes up the point.
	masks, figures, inWhole := b.GP64(), b.XMM(), b.XMM()
	b.LEAQ(keep.Offset(16), masks)
	b.NEGQ(whole)
	b.NEGQ(count)
	b.VMOVDQU(indexed(masks, whole, 1), inWhole)
	b.VMOVDQU(at(text, 1), figures)
	b.VPBLENDVB(inWhole, at(text, 0), figures, figures)
	b.VPSUBB(zeros, figures, figures)
	b.VPAND(indexed(masks, count, 1), figures, figures)
	b.VPMADDUBSW(tens, figures, figures)
	b.VPMADDWD(hundreds, figures, figures)
	b.VPACKUSDW(figures, figures, figures)
	b.VPMADDWD(myriads, figures, figures)
	first, second := b.GP64(), b.GP64()
	b.VMOVQ(figures, second)
	b.MOVL(second.As32(), first.As32())
	b.SHRQ(imm(32), second)
	b.IMUL3Q(imm(1e8), first, first)
	b.ADDQ(second, first)
	b.Store(first, b.Return("figures"))
	leaveAVX()

	b.Label("long")
	b.Store(constant(^uint64(0)), b.Return("end"))
	leaveAVX()
}
