package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These must agree with package sortkey.
const (
	vectorSlack  = 64
	vectorReach  = 63
	figuresLimit = 1e16
)

func sortkey() {
	findFields()
	narrowSpans()
	data := declareNumberData()
	readShortNumber(data)
	readShortNumbers(data)
	readNumbersByFours(data)
}

func loadVector(from operand.Mem) reg.VecVirtual {
	v := b.YMM()
	b.VMOVDQU(from, v)
	return v
}

// equalBytes returns a bit for each byte in which two vectors agree.
func equalBytes(x, y reg.VecVirtual) reg.GPVirtual {
	equal, mask := b.YMM(), b.GP64()
	b.VPCMPEQB(x, y, equal)
	b.VPMOVMSKB(equal, mask.As32())
	return mask
}

// bytesInTable returns a bit for each byte of text that is the entry of table
// for its own low four bits.
func bytesInTable(text, table reg.VecVirtual) reg.GPVirtual {
	entries := b.YMM()
	b.VPSHUFB(text, table, entries)
	return equalBytes(entries, text)
}

func atMost(n reg.Register, limit int) reg.GPVirtual {
	r := b.GP64()
	b.MOVL(operand.U32(limit), r.As32())
	b.CMPQ(n, r)
	b.CMOVQCS(n, r)
	return r
}

// eachSpan emits body in a loop over the parameters text and spans, and returns
// how many it has done. It stops at a span that lacks the slack, and when body
// jumps to "stop".
func eachSpan(body func(i, spans, offset, size, text reg.Register)) {
	text, spans := base("text"), base("spans")
	count, last := b.AllocLocal(8), b.AllocLocal(8)
	b.MOVQ(length("spans"), count)
	limit := length("text")
	b.SUBQ(imm(vectorSlack), limit)
	b.MOVQ(limit, last)
	i := zero()
	b.JMP(to("test"))
	b.Label("loop")
	offset, size, end := b.GP64(), b.GP64(), b.GP64()
	b.MOVQ(indexed(spans, i, 8), offset)
	b.MOVWLZX(offset.As16(), size.As32())
	b.SHRQ(imm(16), offset)
	b.LEAQ(indexed(offset, size, 1), end)
	b.CMPQ(end, last)
	b.JG(to("stop"))
	body(i, spans, offset, size, text)
	b.INCQ(i)
	b.Label("test")
	b.CMPQ(i, count)
	b.JB(to("loop"))
	b.Label("stop")
	b.Store(i, b.Return("done"))
	leaveAVX()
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
	marks, ends := bytesInTable(loadVector(line), f.enders), b.GP64()
	start, end = b.GP64(), b.GP64()
	// The line's end, or else the window's, ends a field too.
	findEnd := func(window int) {
		afterBlank, last := b.GP64(), atMost(size, window)
		b.LEAQ(indexed(marks, marks, 1).Offset(1), afterBlank)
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
	high := bytesInTable(loadVector(line.Offset(32)), f.enders)
	b.SHLQ(imm(32), high)
	b.ORQ(high, marks)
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
	b.Store(end, b.Return("end"))
	leaveAVX()
	b.Label("stop")
	b.Store(constant(^uint64(0)), b.Return("end"))
	leaveAVX()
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
		b.SHLQ(imm(16), start)
		b.ORQ(end, start)
		b.MOVQ(start, indexed(spans, i, 8))
	})
}

// numberData is the constants for reading numbers.
type numberData struct {
	blanks, digits, minuses, points, zeros, tens, hundreds, myriads operand.Mem
	// Thirty-two bytes from offset 32-n of keep keep the first n bytes of a vector.
	keep operand.Mem
}

func declareNumberData() (d numberData) {
	const bytes = 0x0101010101010101
	for _, v := range []struct {
		data      *operand.Mem
		name      string
		low, high uint64
	}{
		{&d.blanks, "blanks", ' ', '\t'<<8 | '\n'<<16},
		{&d.digits, "digits", 0x3736353433323130, 0x3938},
		{&d.minuses, "minuses", '-' * bytes, '-' * bytes},
		{&d.points, "points", '.' * bytes, '.' * bytes},
		{&d.zeros, "zeros", '0' * bytes, '0' * bytes},
		{&d.tens, "tens", 0x010a010a010a010a, 0x010a010a010a010a},
		{&d.hundreds, "hundreds", 0x0001006400010064, 0x0001006400010064},
		{&d.myriads, "myriads", 0x0001271000012710, 0x0001271000012710},
	} {
		*v.data = b.GLOBL(v.name, b.RODATA|b.NOPTR)
		for j, word := range []uint64{v.low, v.high, v.low, v.high} {
			b.DATA(8*j, operand.U64(word))
		}
	}
	d.keep = b.GLOBL("keepFirst", b.RODATA|b.NOPTR)
	for i := range 8 {
		b.DATA(8*i, operand.U64(uint64(i/4)-1))
	}
	return d
}

type numberReader struct {
	blanks, digits, minuses, points, zeros, tens, hundreds, myriads reg.VecVirtual
	keep                                                            reg.GPVirtual
}

func newNumberReader(d numberData) (r numberReader) {
	r.blanks, r.digits, r.minuses, r.points = loadVector(d.blanks), loadVector(d.digits), loadVector(d.minuses), loadVector(d.points)
	r.zeros, r.tens, r.hundreds, r.myriads = loadVector(d.zeros), loadVector(d.tens), loadVector(d.hundreds), loadVector(d.myriads)
	r.keep = b.GP64()
	b.LEAQ(d.keep.Offset(32), r.keep)
	return r
}

// read returns the digit of the number at text, which it moves, and the
// number's end. It jumps to "stop" for one that is not short.
func (r numberReader) read(text, size reg.Register) (digit, end reg.GPVirtual) {
	within, chunk := atMost(size, 32), loadVector(at(text, 0))
	b.NEGQ(within)
	b.VPAND(indexed(r.keep, within, 1), chunk, chunk)

	// cursor has one bit, which a carry takes past a run of a mask's bits.
	cursor := constant(1)
	passAll := func(mask reg.GPVirtual) {
		b.ADDQ(mask, cursor)
		b.ANDNQ(cursor, mask, cursor)
	}
	passOne := func(mask reg.GPVirtual) reg.GPVirtual {
		b.ANDQ(cursor, mask)
		b.ADDQ(mask, cursor)
		return mask
	}
	position := func() reg.GPVirtual {
		p := b.GP64()
		b.TZCNTQ(cursor, p)
		return p
	}
	digits := bytesInTable(chunk, r.digits)
	passAll(bytesInTable(chunk, r.blanks))
	minus := passOne(equalBytes(chunk, r.minuses))
	passAll(equalBytes(chunk, r.zeros))
	start := position()
	b.ADDQ(start, text)
	passAll(digits)
	lessWhole := b.GP64() // the counts are negated, to index keep
	b.MOVQ(start, lessWhole)
	b.SUBQ(position(), lessWhole)
	point := passOne(equalBytes(chunk, r.points))
	passAll(digits)
	end = position()
	lessAll := start
	b.NEGQ(point) // sets the carry if there is one
	b.ADCQ(imm(0), lessAll)
	b.SUBQ(end, lessAll)
	b.CMPQ(lessAll, operand.I8(-16))
	b.JL(to("stop"))
	b.CMPQ(end, imm(32))
	b.JAE(to("stop"))

	// The fraction comes from a byte further on, which closes up the point.
	figures, inWhole := b.XMM(), b.XMM()
	b.VMOVDQU(indexed(r.keep, lessWhole, 1), inWhole)
	b.VMOVDQU(at(text, 1), figures)
	b.VPBLENDVB(inWhole, at(text, 0), figures, figures)
	b.VPSUBB(r.zeros.AsX(), figures, figures)
	b.VPAND(indexed(r.keep, lessAll, 1), figures, figures)
	b.VPMADDUBSW(r.tens.AsX(), figures, figures)
	b.VPMADDWD(r.hundreds.AsX(), figures, figures)
	b.VPACKUSDW(figures, figures, figures)
	b.VPMADDWD(r.myriads.AsX(), figures, figures)
	digit, second := b.GP64(), b.GP64()
	b.VMOVQ(figures, second)
	b.MOVL(second.As32(), digit.As32())
	b.SHRQ(imm(32), second)
	b.IMUL3Q(imm(1e8), lessWhole, lessWhole)
	b.SUBQ(lessWhole, digit)
	b.IMUL3Q(imm(2*figuresLimit/1e8), digit, digit)
	b.LEAQ(indexed(digit, second, 2), digit)

	b.NEGQ(minus)
	b.SBBQ(minus, minus)
	b.XORQ(minus, digit)
	b.SUBQ(minus, digit)
	b.BTCQ(imm(63), digit)
	return digit, end
}

func readShortNumber(data numberData) {
	function("readShortNumberAVX2", "func(text *byte, size int) (digit uint64, end int)",
		"readShortNumberAVX2 is readShortNumber, but gives up on a number that reaches the",
		"32nd byte as well. It reads up to 64 bytes past the text.")
	digit, end := newNumberReader(data).read(value("text"), value("size"))
	b.Store(digit, b.Return("digit"))
	b.Store(end, b.Return("end"))
	leaveAVX()
	b.Label("stop")
	b.Store(constant(^uint64(0)), b.Return("end"))
	leaveAVX()
}

func readShortNumbers(data numberData) {
	function("readShortNumbersAVX2", "func(text []byte, spans []uint64, digits, ends *uint64) (done int)",
		"readShortNumbersAVX2 is readShortNumberAVX2 for each span. It stops at one that that",
		"would give up on, or that is near the end of text.")
	reader := newNumberReader(data)
	eachSpan(func(i, _, offset, size, text reg.Register) {
		b.ADDQ(text, offset)
		digit, end := reader.read(offset, size)
		b.MOVQ(digit, indexed(value("digits"), i, 8))
		b.MOVQ(end, indexed(value("ends"), i, 8))
	})
}
