package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// figuresLimit must agree with package number.
const figuresLimit = 1e16

func number() {
	data := declareNumberData()
	readShortNumber(data)
	readShortNumbers(data)
	readNumbersByFours(data)
}

// numberData is the constants for reading numbers.
type numberData struct {
	blanks, digits, minuses, zeros, tens, hundreds, myriads operand.Mem
	// Thirty-two bytes from offset 32-n of keep keep the first n bytes of a vector.
	keep operand.Mem
}

func declareNumberData() numberData {
	table := func(name string, low, high uint64) operand.Mem {
		return declare(name, 4, func(i int) uint64 { return [2]uint64{low, high}[i%2] })
	}
	return numberData{
		blanks:   table("blanks", ' ', '\t'<<8|'\n'<<16),
		digits:   table("digits", 0x3736353433323130, 0x3938),
		minuses:  everyLane("minuses", '-'*eachByte),
		zeros:    everyLane("zeros", '0'*eachByte),
		tens:     everyLane("tens", 0x010a*eachHalf),
		hundreds: everyLane("hundreds", 0x00010064*eachWord),
		myriads:  everyLane("myriads", 0x00012710*eachWord),
		keep:     declare("keepFirst", 8, func(i int) uint64 { return uint64(i/4) - 1 }),
	}
}

type numberReader struct {
	blanks, digits, minuses, points, zeros, tens, hundreds, myriads reg.VecVirtual
	keep                                                            reg.GPVirtual
}

func newNumberReader(d numberData) (r numberReader) {
	r.blanks, r.digits, r.minuses, r.points = loadVector(d.blanks), loadVector(d.digits), loadVector(d.minuses), everyByte(value("point"))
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
	function("readShortNumberAVX2", "func(text *byte, size int, point uint64) (digit uint64, end int)",
		"readShortNumberAVX2 is readShortNumber, but gives up on a number that reaches the",
		"32nd byte as well. It reads up to 64 bytes past the text.")
	digit, end := newNumberReader(data).read(value("text"), value("size"))
	b.Store(digit, b.Return("digit"))
	returnAVX(end, "end")
	b.Label("stop")
	returnAVX(constant(^uint64(0)), "end")
}

func readShortNumbers(data numberData) {
	function("readShortNumbersAVX2", "func(text []byte, spans []uint64, digits *uint64, ends *int, point uint64) (done int)",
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
