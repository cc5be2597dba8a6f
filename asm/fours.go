package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// This file reads four numbers at once, each in one 64-bit lane of a vector.

// A window is 16 bytes of each of four texts: the first 8, and the next 8.
type window [2]reg.VecVirtual

// lanes emits an instruction of two operands into a new vector. Like the
// instruction, it takes them in Go's order: lanes(VPSUBQ, x, y) is y - x.
func lanes(instruction func(...operand.Op), x, y operand.Op) reg.VecVirtual {
	v := b.YMM()
	instruction(x, y, v)
	return v
}

// These give the instructions that take no mask the type of the others.
func and(o ...operand.Op)    { b.VPAND(o[0], o[1], o[2]) }
func andNot(o ...operand.Op) { b.VPANDN(o[0], o[1], o[2]) }
func or(o ...operand.Op)     { b.VPOR(o[0], o[1], o[2]) }
func xor(o ...operand.Op)    { b.VPXOR(o[0], o[1], o[2]) }
func sumOf(o ...operand.Op)  { b.VPSADBW(o[0], o[1], o[2]) }

func copyVector(v reg.VecVirtual) reg.VecVirtual {
	twin := b.YMM()
	b.VMOVDQA(v, twin)
	return twin
}

// A laneReader has the constants, most of them in memory to spare registers.
type laneReader struct {
	numberData
	sizeMask, fifteen, sixteen, wordBits, windowBits, byteOnes, e8, twiceE8, top operand.Mem
	points                                                                       operand.Mem
	none, all                                                                    reg.VecVirtual
}

func declareLaneReader(data numberData) laneReader {
	return laneReader{
		numberData: data,
		sizeMask:   everyLane("sizeMask", 0xffff), fifteen: everyLane("fifteen", 15), sixteen: everyLane("sixteen", 16),
		wordBits: everyLane("wordBits", 64), windowBits: everyLane("windowBits", 128), byteOnes: everyLane("byteOnes", 0x0101010101010101),
		e8: everyLane("e8", 1e8), twiceE8: everyLane("twiceE8", 2*figuresLimit/1e8), top: everyLane("top", 1<<63),
	}
}

// load returns the windows of four spans, with zeros past their ends. It jumps
// to "stop" for one that starts after last.
func (r laneReader) load(text, last reg.Register, spans operand.Mem) window {
	var texts [4]operand.Mem
	for k := range texts {
		offset := b.GP64()
		b.MOVQ(spans.Offset(8*k), offset)
		b.SHRQ(imm(sizeBits), offset)
		b.CMPQ(offset, last)
		b.JG(to("stop"))
		texts[k] = indexed(text, offset, 1)
	}
	even, odd := b.YMM(), b.YMM()
	for k, v := range []reg.VecVirtual{even, odd} {
		b.VMOVDQU(texts[k], v.AsX())
		b.VINSERTI128(imm(1), texts[k+2], v, v)
	}
	bits := lanes(b.VPSLLQ, imm(3), lanes(b.VPMINUD, r.sixteen, lanes(and, r.sizeMask, loadVector(spans))))
	pastFirst := lanes(b.VPSLLVQ, bits, r.all)
	inSecond := lanes(b.VPSRLVQ, lanes(b.VPSUBQ, bits, loadVector(r.windowBits)), r.all)
	return window{lanes(andNot, lanes(b.VPUNPCKLQDQ, odd, even), pastFirst), lanes(and, lanes(b.VPUNPCKHQDQ, odd, even), inSecond)}
}

// inTable marks the bytes of v that are the entry of table for their low four bits.
func inTable(v reg.VecVirtual, table operand.Mem) reg.VecVirtual {
	return lanes(b.VPCMPEQB, v, lanes(b.VPSHUFB, v, loadVector(table)))
}

// plusOne moves a lane's carry past its leading marks.
func (r laneReader) plusOne(v reg.VecVirtual) reg.VecVirtual { return lanes(b.VPSUBQ, r.all, v) }

// skipIfNone emits steps that are left out while no lane needs them. One number
// is a long chain of steps, and a branch that is predicted shortens it.
func skipIfNone(label string, needs reg.VecVirtual, steps func()) {
	b.VPTEST(needs, needs)
	b.JZ(to(label))
	steps()
	b.Label(label)
}

// dropLead takes off w the blanks, the sign and the zeros that a number starts
// with, and counts them. A count of 8 stands for any that is larger, too.
func (r laneReader) dropLead(w window) (count, positive reg.VecVirtual) {
	blanks, minuses, zeros := inTable(w[0], r.blanks), lanes(b.VPCMPEQB, r.minuses, w[0]), lanes(b.VPCMPEQB, r.zeros, w[0])
	count, positive = copyVector(r.none), copyVector(r.all)
	skipIfNone("noLead", lanes(b.VPSLLQ, imm(56), lanes(or, blanks, lanes(or, minuses, zeros))), func() {
		// cursor has one bit, which a carry takes past a run of marked bytes.
		cursor := lanes(andNot, r.plusOne(blanks), blanks)
		minus := lanes(and, cursor, minuses)
		b.VPCMPEQQ(r.none, minus, positive)
		cursor = lanes(or, lanes(xor, minus, cursor), lanes(b.VPSLLQ, imm(8), minus))
		cursor = lanes(andNot, lanes(b.VPADDQ, zeros, cursor), zeros)
		b.VPSADBW(r.none, lanes(and, r.byteOnes, lanes(b.VPADDQ, r.all, cursor)), count)

		bits := lanes(b.VPSLLQ, imm(3), count)
		carried := lanes(b.VPSLLVQ, lanes(b.VPSUBQ, bits, loadVector(r.wordBits)), w[1])
		b.VPOR(carried, lanes(b.VPSRLVQ, bits, w[0]), w[0])
		b.VPSRLVQ(bits, w[1], w[1])
	})
	return count, positive
}

// leadingDigits marks the digits that a window starts with. full marks the lanes
// where those fill its first half.
func (r laneReader) leadingDigits(w window) (marks window, full reg.VecVirtual) {
	for half := range w {
		digits := inTable(w[half], r.digits)
		marks[half] = lanes(andNot, digits, r.plusOne(digits))
	}
	full = lanes(b.VPCMPEQQ, r.all, marks[0])
	return window{marks[0], lanes(and, full, marks[1])}, full
}

func (r laneReader) count(marks window) reg.VecVirtual {
	return lanes(sumOf, r.none, lanes(b.VPSUBB, marks[1], lanes(b.VPSUBB, marks[0], r.none)))
}

// toFigures leaves in w the values of the digits of a number that has no lead,
// with its point closed up. It returns how many are before that, and its length.
func (r laneReader) toFigures(w window) (wholeLength, length reg.VecVirtual) {
	marks, full := r.leadingDigits(w)
	wholeLength = r.count(marks)
	length = copyVector(wholeLength)
	inFirst := lanes(and, r.plusOne(marks[0]), lanes(b.VPCMPEQB, r.points, w[0]))
	inSecond := lanes(and, r.plusOne(marks[1]), lanes(and, full, lanes(b.VPCMPEQB, r.points, w[1])))
	point := lanes(or, inFirst, inSecond)
	skipIfNone("noPoint", point, func() {
		noPoint := lanes(b.VPCMPEQQ, r.none, point)
		after := window{lanes(or, lanes(b.VPSRLQ, imm(8), w[0]), lanes(b.VPSLLQ, imm(56), w[1])), lanes(b.VPSRLQ, imm(8), w[1])}
		for half, v := range w {
			b.VPBLENDVB(marks[half], v, lanes(andNot, after[half], noPoint), v)
		}
		all, _ := r.leadingDigits(w)
		b.VPADDQ(r.plusOne(noPoint), r.count(all), length)
		for half := range w {
			b.VMOVDQA(all[half], marks[half])
		}
	})
	for half, v := range w {
		b.VPAND(marks[half], lanes(b.VPSUBB, r.zeros, v), v)
	}
	return wholeLength, length
}

// magnitude is that of package sortkey, for a number with no unit.
func (r laneReader) magnitude(figures window, wholeLength reg.VecVirtual) reg.VecVirtual {
	for half, v := range figures {
		figures[half] = lanes(b.VPMADDWD, r.hundreds, lanes(b.VPMADDUBSW, r.tens, v))
	}
	eights := lanes(b.VPMADDWD, r.myriads, lanes(b.VPACKUSDW, figures[1], figures[0]))
	eights = lanes(b.VPSHUFD, operand.U8(0b11_01_10_00), eights) // a lane has its first eight figures, and above them the next
	high := lanes(b.VPADDD, eights, lanes(b.VPMULUDQ, r.e8, wholeLength))
	low := lanes(b.VPSRLQ, imm(32), eights)
	return lanes(b.VPADDQ, lanes(b.VPADDQ, low, low), lanes(b.VPMULUDQ, r.twiceE8, high))
}

func readNumbersByFours(data numberData) {
	r := declareLaneReader(data)
	function("readNumbersByFoursAVX2", "func(text []byte, spans []uint64, digits *uint64, ends *int, point uint64) (done int)",
		"readNumbersByFoursAVX2 is readShortNumbersAVX2 for four spans at a time. It stops at four",
		"with a number that reaches the 16th byte, or has its first figure after the 8th.")
	text, last, spans, count := base("text"), length("text"), base("spans"), length("spans")
	digits, ends, i := value("digits"), value("ends"), zero()
	b.SUBQ(imm(16), last)
	b.SUBQ(imm(4), count)
	r.points = b.AllocLocal(32)
	b.VMOVDQU(everyByte(value("point")), r.points)
	r.none, r.all = broadcast(i), broadcast(constant(^uint64(0)))

	b.Label("loop")
	b.CMPQ(i, count)
	b.JG(to("stop"))
	w := r.load(text, last, word(spans, i, 0))
	lead, positive := r.dropLead(w)
	wholeLength, length := r.toFigures(w)
	end := lanes(b.VPADDQ, lead, length)
	tooFar := lanes(b.VPCMPGTQ, r.fifteen, lanes(or, end, lanes(b.VPADDQ, lead, lead)))
	b.VPTEST(tooFar, tooFar)
	b.JNZ(to("stop"))
	b.VMOVDQU(end, word(ends, i, 0))

	// positive - (magnitude ^ positive) is the magnitude, or else its negative.
	signed := lanes(b.VPSUBQ, lanes(xor, positive, r.magnitude(w, wholeLength)), positive)
	b.VMOVDQU(lanes(xor, r.top, signed), word(digits, i, 0))
	b.ADDQ(imm(4), i)
	b.JMP(to("loop"))

	b.Label("stop")
	returnAVX(i, "done")
}
