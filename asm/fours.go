package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// This file reads four numbers at once, each in one 64-bit lane of a vector.

// A window is 16 bytes of each of four texts: the first 8, and the next 8.
type window [2]reg.VecVirtual

// A laneReader has two constants in registers. The others are in memory, to spare those.
type laneReader struct {
	points    operand.Mem
	none, all reg.VecVirtual
}

// load returns the windows of four spans, with zeros past their ends. It jumps
// to "done" for one that starts after last.
func (r laneReader) load(text, last reg.Register, spans operand.Mem) window {
	var texts [4]operand.Mem
	for k := range texts {
		offset := shiftedDown(spans.Offset(8*k), sizeBits)
		b.CMPQ(offset, last)
		b.JG(to("done"))
		texts[k] = indexed(text, offset, 1)
	}
	even, odd := b.YMM(), b.YMM()
	for k, v := range []reg.VecVirtual{even, odd} {
		b.VMOVDQU(texts[k], v.AsX())
		b.VINSERTI128(imm(1), texts[k+2], v, v)
	}
	bits := ymm(b.VPSLLQ, imm(3), ymm(b.VPMINUD, allWords(16), ymm(and, allWords(1<<sizeBits-1), loadVector(spans))))
	pastFirst := ymm(b.VPSLLVQ, bits, r.all)
	inSecond := ymm(b.VPSRLVQ, ymm(b.VPSUBQ, bits, loadVector(allWords(128))), r.all)
	return window{ymm(andNot, ymm(b.VPUNPCKLQDQ, odd, even), pastFirst), ymm(and, ymm(b.VPUNPCKHQDQ, odd, even), inSecond)}
}

// plusOne moves a lane's carry past its leading marks.
func (r laneReader) plusOne(v reg.VecVirtual) reg.VecVirtual { return ymm(b.VPSUBQ, r.all, v) }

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
	blanks, minuses, zeros := inTable(w[0], blankTable()), ymm(b.VPCMPEQB, allBytes('-'), w[0]), ymm(b.VPCMPEQB, allBytes('0'), w[0])
	count, positive = copyVector(r.none), copyVector(r.all)
	skipIfNone("noLead", ymm(b.VPSLLQ, imm(56), ymm(or, blanks, ymm(or, minuses, zeros))), func() {
		// cursor has one bit, which a carry takes past a run of marked bytes.
		cursor := ymm(andNot, r.plusOne(blanks), blanks)
		minus := ymm(and, cursor, minuses)
		b.VPCMPEQQ(r.none, minus, positive)
		cursor = ymm(or, ymm(xor, minus, cursor), ymm(b.VPSLLQ, imm(8), minus))
		cursor = ymm(andNot, ymm(b.VPADDQ, zeros, cursor), zeros)
		b.VPSADBW(r.none, ymm(and, allBytes(1), ymm(b.VPADDQ, r.all, cursor)), count)

		bits := ymm(b.VPSLLQ, imm(3), count)
		carried := ymm(b.VPSLLVQ, ymm(b.VPSUBQ, bits, loadVector(allWords(64))), w[1])
		b.VPOR(carried, ymm(b.VPSRLVQ, bits, w[0]), w[0])
		b.VPSRLVQ(bits, w[1], w[1])
	})
	return count, positive
}

// leadingDigits marks the digits that a window starts with. full marks the lanes
// where those fill its first half.
func (r laneReader) leadingDigits(w window) (marks window, full reg.VecVirtual) {
	for half := range w {
		digits := inTable(w[half], digitTable())
		marks[half] = ymm(andNot, digits, r.plusOne(digits))
	}
	full = ymm(b.VPCMPEQQ, r.all, marks[0])
	return window{marks[0], ymm(and, full, marks[1])}, full
}

func (r laneReader) count(marks window) reg.VecVirtual {
	return ymm(sumOf, r.none, ymm(b.VPSUBB, marks[1], ymm(b.VPSUBB, marks[0], r.none)))
}

// toFigures leaves in w the values of the digits of a number that has no lead,
// with its point closed up. It returns how many are before that, and its length.
func (r laneReader) toFigures(w window) (wholeLength, length reg.VecVirtual) {
	marks, full := r.leadingDigits(w)
	wholeLength = r.count(marks)
	length = copyVector(wholeLength)
	inFirst := ymm(and, r.plusOne(marks[0]), ymm(b.VPCMPEQB, r.points, w[0]))
	inSecond := ymm(and, r.plusOne(marks[1]), ymm(and, full, ymm(b.VPCMPEQB, r.points, w[1])))
	point := ymm(or, inFirst, inSecond)
	skipIfNone("noPoint", point, func() {
		noPoint := ymm(b.VPCMPEQQ, r.none, point)
		after := window{ymm(or, ymm(b.VPSRLQ, imm(8), w[0]), ymm(b.VPSLLQ, imm(56), w[1])), ymm(b.VPSRLQ, imm(8), w[1])}
		for half, v := range w {
			b.VPBLENDVB(marks[half], v, ymm(andNot, after[half], noPoint), v)
		}
		all, _ := r.leadingDigits(w)
		b.VPADDQ(r.plusOne(noPoint), r.count(all), length)
		for half := range w {
			b.VMOVDQA(all[half], marks[half])
		}
	})
	for half, v := range w {
		b.VPAND(marks[half], ymm(b.VPSUBB, allBytes('0'), v), v)
	}
	return wholeLength, length
}

// magnitude is that of package sortkey, for a number with no unit.
func magnitude(figures window, wholeLength reg.VecVirtual) reg.VecVirtual {
	eights := ymm(b.VPSHUFD, operand.U8(0b11_01_10_00), foldFigures(figures[:]...)) // a lane has its first eight figures, and above them the next
	high := ymm(b.VPADDD, eights, ymm(b.VPMULUDQ, allWords(1e8), wholeLength))
	low := ymm(b.VPSRLQ, imm(32), eights)
	return ymm(b.VPADDQ, ymm(b.VPADDQ, low, low), ymm(b.VPMULUDQ, allWords(2*figuresLimit/1e8), high))
}

func readNumbersByFours() {
	function("readNumbersByFoursAVX2", "func(text []byte, spans []uint64, digits *uint64, ends *int, point uint64) (done int)",
		"readNumbersByFoursAVX2 is readShortNumbersAVX2 for four spans at a time. It stops at four",
		"with a number that reaches the 16th byte, or has its first figure after the 8th.")
	text, last, spans, limit := base("text"), lengthLess("text", 16), base("spans"), lengthLess("spans", 3)
	digits, ends, i := value("digits"), value("ends"), zero()
	r := laneReader{points: b.AllocLocal(32)}
	b.VMOVDQU(everyByte(value("point")), r.points)
	r.none, r.all = broadcast(i), splat(1<<64-1)

	whileBelow("loop", i, limit, 4, func() {
		w := r.load(text, last, word(spans, i, 0))
		lead, positive := r.dropLead(w)
		wholeLength, length := r.toFigures(w)
		end := ymm(b.VPADDQ, lead, length)
		tooFar := ymm(b.VPCMPGTQ, allWords(15), ymm(or, end, ymm(b.VPADDQ, lead, lead)))
		b.VPTEST(tooFar, tooFar)
		b.JNZ(to("done"))
		b.VMOVDQU(end, word(ends, i, 0))

		// positive - (magnitude ^ positive) is the magnitude, or else its negative.
		signed := ymm(b.VPSUBQ, ymm(xor, positive, magnitude(w, wholeLength)), positive)
		b.VMOVDQU(ymm(xor, allWords(1<<63), signed), word(digits, i, 0))
	})

	b.Label("done")
	returnAVX(i, "done")
}
