package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// collateShort generates the twin of deriveAVX512 that has a text in each quarter
// of a vector.
func collateShort() {
	function("deriveFoursAVX512", "func(digits []uint64, more []bool, text []byte, spans []uint64, tables *[256]byte, pairs *[640]byte, unit, units, skip, enough int) (anyLong, anyHard bool)",
		"deriveFoursAVX512 is deriveAVX512 for four spans at a time, from the first 15 bytes",
		"of each. If one of those is hard, the digit is all ones. If they do not settle it,",
		"it is one less. unit is at most 7, skip under 15, and text at least 16 bytes.")
	s := newShortCollator()
	anyLong, anyHard := b.K(), b.K()
	b.KXORQ(anyLong, anyLong, anyLong)
	b.KXORQ(anyHard, anyHard, anyHard)
	spans, text, digits, more := base("spans"), base("text"), base("digits"), base("more")
	forEach("four", length("spans"), 4, func(i reg.Register) {
		sizes, digit, k := b.ZMM(), b.ZMM(), b.K()
		b.VMOVDQU64(word(spans, i, 0), sizes.AsY())
		b.VPCMPUQ(isAbove, s.lastSpan.AsY(), sizes.AsY(), k)
		b.KORTESTW(k, k)
		b.JZ(to("load"))
		b.KORQ(k, anyLong, anyLong)
		b.VMOVDQA64(s.long, digit)
		b.JMP(to("store"))

		b.Label("load")
		for lane := range 4 {
			offset := shiftedDown(word(spans, i, lane), sizeBits)
			if lane == 0 {
				b.VMOVDQU8(indexed(text, offset, 1), s.found.AsX())
			} else {
				b.VINSERTI32X4(imm(lane), indexed(text, offset, 1), s.found, s.found)
			}
		}
		b.VPMINUW(allWords(16*eachHalf), sizes, sizes)
		b.VPERMB(sizes, s.sizeOfLane, sizes)
		counts := s.keep(sizes)
		s.packLanes(digit)

		b.VPCMPUQ(isAbove, s.moreFrom, counts, k)
		b.VPORQ(allWords(1), digit, k, digit)
		b.VPTESTMQ(allBytes(16), sizes, k)
		b.VPCMPUQ(isAtMost, s.settledFrom, counts, k, k)
		b.VMOVDQA64(s.long, k, digit)
		b.KORQ(k, anyLong, anyLong)
		b.VPTESTMQ(allBytes(0xf0), counts, k)
		b.VPTERNLOGQ(operand.U8(0xff), digit, digit, k, digit)
		b.KORQ(k, anyHard, anyHard)
		b.VPERMQ(digit, s.evens, digit)

		b.Label("store")
		b.VMOVDQU64(digit.AsY(), word(digits, i, 0))
		b.VPANDQ(allWords(1), digit.AsY(), digit.AsY())
		b.VPMOVQB(digit.AsY(), indexed(more, i, 1))
	})
	for i, k := range []reg.OpmaskVirtual{anyLong, anyHard} {
		is := b.GP8()
		b.KORTESTQ(k, k)
		b.SETNE(is)
		b.Store(is, b.ReturnIndex(i))
	}
	leaveAVX()
}

// A shortCollator is what deriveFoursAVX512 keeps from turn to turn.
type shortCollator struct {
	*translator
	// inLane numbers the bytes of each quarter, and sizeOfLane finds its span.
	inLane, sizeOfLane, evens reg.VecVirtual
	// skipping moves the units of the digit to the front.
	skipping reg.VecVirtual
	// Units are joined by twos, fours and eights, and then moved up and down.
	twos, fours, eights, up, down, digitMask reg.VecVirtual
	// A text with more units than these has another digit, and has settled this one.
	moreFrom, settledFrom reg.VecVirtual
	// lastSpan is the greatest from which 16 bytes can be loaded.
	lastSpan, long reg.VecVirtual
}

func newShortCollator() *shortCollator {
	s := &shortCollator{
		translator: newTranslator(),
		inLane:     loadZMM(bytesOf("inLane", func(i int) int { return i % 16 })),
		sizeOfLane: loadZMM(bytesOf("sizeOfLane", func(i int) int { return i / 16 * 8 })),
		evens:      loadZMM(wordsOf("evens", func(i int) uint64 { return uint64(2 * i) })),
	}
	// power returns 2 to the bits of so many units, plus some more.
	power := func(units int, plus uint64) reg.GPVirtual {
		bits, r := b.GP64(), b.GP64()
		b.IMUL3Q(imm(units), value("unit"), bits)
		b.SHLXQ(bits, constant(1), r)
		b.ADDQ(constant(plus), r)
		return r
	}
	s.twos = zmm(b.VPBROADCASTW, power(1, 1<<8).As32())
	s.fours = zmm(b.VPBROADCASTD, power(2, 1<<16).As32())
	s.eights = broadcastZMM(power(4, 0))

	bits := value("unit")
	b.SHLQ(imm(3), bits)
	odds := maskOf(constant(0xaa))
	s.down = b.ZMM()
	b.VPBROADCASTQ_Z(bits, odds, s.down)
	up := constant(64)
	b.SUBQ(bits, up)
	s.up = broadcastZMM(up)
	s.digitMask = broadcastZMM(digitMask())

	s.skipping = zmm(b.VPBROADCASTB, value("skip").(reg.GPVirtual).As32())
	b.VPADDB(s.inLane, s.skipping, s.skipping)
	b.VPMINUB(allBytes(15), s.skipping, s.skipping) // the last byte of a quarter is always 0
	afterSkip := func(param string) reg.VecVirtual {
		r := value(param)
		b.ADDQ(value("skip"), r)
		return broadcastZMM(r)
	}
	s.moreFrom, s.settledFrom = afterSkip("units"), afterSkip("enough")

	last := lengthLess("text", 15)
	b.SHLQ(imm(sizeBits), last)
	b.DECQ(last)
	s.lastSpan, s.long = broadcastZMM(last), broadcastZMM(constant(1<<64-2))
	return s
}

// keep turns the bytes in found into the units that count, at the front of each
// quarter. It returns in both words there how many they are, plus 16 for each
// hard byte.
func (s *shortCollator) keep(sizes reg.VecVirtual) (counts reg.VecVirtual) {
	valid := b.K()
	b.VPCMPUB(isBelow, sizes, s.inLane, valid)
	counted := bitsOf(valid)
	b.ANDQ(constant(0x7fff7fff7fff7fff), counted)
	b.VMOVDQU8_Z(s.found, valid, s.found)
	x := s.translate(valid, counted, counted)

	counts, other := b.ZMM(), b.ZMM()
	isKept, k := maskOf(x.kept), maskOf(x.hard)
	b.VMOVDQU8_Z(s.hard, isKept, counts) // that flag is 1
	b.VPADDB(allBytes(16), counts, k, counts)
	b.VPXORQ(other, other, other)
	b.VPSADBW(other, counts, counts)
	b.VPSHUFD(swappedHalves, counts, other)
	b.VPADDQ(other, counts, counts)

	b.VPXORQ(other, other, other)
	b.VPSHUFB(other, counts, other)
	b.VPANDQ(allBytes(15), other, other)
	b.VPCMPUB(isBelow, other, s.inLane, k)
	b.VPCOMPRESSB(s.found, isKept, s.found)
	b.VPEXPANDB_Z(s.found, k, s.found)
	return counts
}

// packLanes puts the digit of each quarter in both of its words.
func (s *shortCollator) packLanes(digit reg.VecVirtual) {
	other := b.ZMM()
	b.VPSHUFB(s.skipping, s.found, digit)
	b.VPMADDUBSW(digit, s.twos, digit)
	b.VPMADDWD(s.fours, digit, digit)
	b.VPSRLQ(imm(32), digit, other)
	b.VPMULUDQ(s.eights, digit, digit)
	b.VPORQ(other, digit, digit)
	b.VPSLLVQ(s.up, digit, digit)
	b.VPSRLVQ(s.down, digit, digit)
	b.VPSHUFD(swappedHalves, digit, other)
	b.VPORQ(other, digit, digit)
	b.VPANDQ(s.digitMask, digit, digit)
}
