package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// vectorReach must agree with package sortkey.
const vectorReach = 63

func sortkey() {
	findFields()
	narrowSpans()
	passFields()
}

// A fieldFinder holds the layout that span.setLayout describes.
type fieldFinder struct {
	layout reg.Register
	enders reg.VecVirtual
}

func newFieldFinder() fieldFinder {
	layout := value("layout")
	return fieldFinder{layout, loadVector(at(layout, 0))}
}

// find returns where the fields start and end in a line, or jumps to "stop".
func (f fieldFinder) find(line operand.Mem, size reg.Register) (start, end reg.GPVirtual) {
	blanks, gap, startBit, endBit, toEnd := at(f.layout, 32), at(f.layout, 40), at(f.layout, 48), at(f.layout, 56), at(f.layout, 64)
	marks, ends := byteBits(inTable(loadVector(line), f.enders)), b.GP64()
	start, end = b.GP64(), b.GP64()
	// The line's end, or else the window's, ends a field too.
	findEnd := func(window int) {
		last, afterBlank := atMost(size, window), addressOf(indexed(marks, marks, 1).Offset(1))
		b.ANDQ(blanks, afterBlank)
		b.ANDNQ(marks, afterBlank, ends)
		b.BZHIQ(last, ends, ends)
		b.BTSQ(last, ends)
		b.MOVQ(endBit, end)
		b.PDEPQ(ends, end, end)
		b.TZCNTQ(end, end)
		b.CMPQ(end, imm(window))
	}
	findEnd(32)
	b.JB(to("found"))
	joinBits(marks, byteBits(inTable(loadVector(line.Offset(32)), f.enders)))
	findEnd(vectorReach)
	b.JAE(to("stop"))

	b.Label("found")
	b.MOVQ(gap, start)
	b.SHLXQ(start, ends, ends)
	b.ORQ(imm(1), ends)
	b.MOVQ(startBit, start)
	b.PDEPQ(ends, start, start)
	b.TZCNTQ(start, start)
	b.CMPQ(toEnd, imm(0))
	b.CMOVQNE(size, end)
	return start, end
}

func findFields() {
	function("findFieldsAVX2", "func(line *byte, size int, layout *[9]uint64) (start, end int)",
		"findFieldsAVX2 finds a run of whole fields. The end is -1 if the last is missing or",
		"out of reach. It reads up to 64 bytes past the line.")
	start, end := newFieldFinder().find(at(value("line"), 0), value("size"))
	b.Store(start, b.Return("start"))
	returnAVX(end, "end")
	b.Label("stop")
	returnAVX(constant(^uint64(0)), "end")
}

func narrowSpans() {
	function("narrowSpansAVX2", "func(text []byte, spans []uint64, layout *[9]uint64) (done int)",
		"narrowSpansAVX2 turns spans of lines into spans of their fields. It stops at one that",
		"findFieldsAVX2 would give up on, or that is near the end of text.")
	finder := newFieldFinder()
	eachSpan(func(i, spans, offset, size, text reg.Register) {
		start, end := finder.find(indexed(text, offset, 1), size)
		b.SUBQ(start, end)
		b.ADDQ(offset, start)
		b.SHLQ(imm(sizeBits), start)
		b.ORQ(end, start)
		b.MOVQ(start, indexed(spans, i, 8))
	})
}

func passFields() {
	function("passFieldsAVX2", "func(text []byte, n int, layout *[9]uint64) (at, left int)",
		"passFieldsAVX2 returns the end of the nth field, and none left. If that is not in the",
		"whole blocks of 64 bytes of text, it returns their end, and how many fields are left.")
	layout, text, size, n := value("layout"), base("text"), length("text"), value("n")
	enders, lowBits, blanks := loadVector(at(layout, 0)), splatByte(0x0f), copyOf(at(layout, 32))
	b.ANDQ(operand.I8(-64), size)
	// last has the mark of the byte before a block. The blanks that a field starts with end nothing.
	i, last, ends := zero(), constant(1), b.GP64()
	whileBelow("loop", i, size, 64, func() {
		marks := blockBits(func(offset int) reg.VecVirtual {
			bytes := loadVector(indexed(text, i, 1).Offset(offset))
			return ymm(b.VPCMPEQB, ymm(b.VPSHUFB, ymm(and, lowBits, bytes), enders), bytes)
		})
		afterBlank := addressOf(indexed(last, marks, 2))
		b.ANDQ(blanks, afterBlank)
		b.RORXQ(imm(63), marks, last)
		b.ANDQ(imm(1), last)
		b.ANDNQ(marks, afterBlank, ends)
		count := bitCount(ends)
		b.CMPQ(n, count)
		b.JLE(to("found"))
		b.SUBQ(count, n)
	})

	b.Label("found")
	nth := constant(1)
	b.DECQ(n)
	b.SHLXQ(n, nth, nth)
	b.PDEPQ(ends, nth, nth)
	b.TZCNTQ(nth, nth)
	b.ADDQ(nth, i)
	b.XORQ(n, n)
	b.Label("done")
	b.Store(i, b.Return("at"))
	returnAVX(n, "left")
}
