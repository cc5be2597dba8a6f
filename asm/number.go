package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// figuresLimit must agree with package number.
const figuresLimit = 1e16

func number() {
	readShortNumber()
	readShortNumbers()
	readNumbersByFours()
}

// loadTable loads 16 bytes for inTable.
func loadTable(name string, low, high uint64) reg.VecVirtual {
	return loadVector(wordsOf(name, func(i int) uint64 { return [2]uint64{low, high}[i%2] }))
}

func blankTable() reg.VecVirtual { return loadTable("blanks", ' ', '\t'<<8|'\n'<<16) }
func digitTable() reg.VecVirtual { return loadTable("digits", 0x3736353433323130, 0x3938) }

type numberReader struct {
	blanks, digits, minuses, points, zeros reg.VecVirtual
	// Thirty-two bytes from offset -n of keep keep the first n bytes of a vector.
	keep reg.GPVirtual
}

func newNumberReader() numberReader {
	return numberReader{
		blanks: blankTable(), digits: digitTable(),
		minuses: loadVector(allBytes('-')), points: everyByte(value("point")), zeros: loadVector(allBytes('0')),
		keep: addressOf(wordsOf("keepFirst", func(i int) uint64 { return uint64(i/4) - 1 }).Offset(32)),
	}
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
	digits := byteBits(inTable(chunk, r.digits))
	passAll(byteBits(inTable(chunk, r.blanks)))
	minus := passOne(equalBytes(chunk, r.minuses))
	passAll(equalBytes(chunk, r.zeros))
	start := lowestBit(cursor)
	b.ADDQ(start, text)
	passAll(digits)
	lessWhole := copyOf(start) // the counts are negated, to index keep
	b.SUBQ(lowestBit(cursor), lessWhole)
	point := passOne(equalBytes(chunk, r.points))
	passAll(digits)
	end = lowestBit(cursor)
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
	digit, second := b.GP64(), result(b.VMOVQ, foldFigures(figures))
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

func readShortNumber() {
	function("readShortNumberAVX2", "func(text *byte, size int, point uint64) (digit uint64, end int)",
		"readShortNumberAVX2 is readShortNumber, but gives up on a number that reaches the",
		"32nd byte as well. It reads up to 64 bytes past the text.")
	digit, end := newNumberReader().read(value("text"), value("size"))
	b.Store(digit, b.Return("digit"))
	returnAVX(end, "end")
	b.Label("stop")
	returnAVX(constant(^uint64(0)), "end")
}

func readShortNumbers() {
	function("readShortNumbersAVX2", "func(text []byte, spans []uint64, digits *uint64, ends *int, point uint64) (done int)",
		"readShortNumbersAVX2 is readShortNumberAVX2 for each span. It stops at one that that",
		"would give up on, or that is near the end of text.")
	reader := newNumberReader()
	eachSpan(func(i, _, offset, size, text reg.Register) {
		b.ADDQ(text, offset)
		digit, end := reader.read(offset, size)
		b.MOVQ(digit, indexed(value("digits"), i, 8))
		b.MOVQ(end, indexed(value("ends"), i, 8))
	})
}
