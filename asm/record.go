package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func record() {
	findEnds()
	cutLines()
	gatherShort()
	compareNeighbours()
	partitionRows()
	rankRows()
	searchRows()
}

func findEnds() {
	function("findEndsAVX2", "func(ends []uint64, text []byte, end byte) (n int)",
		"findEndsAVX2 takes 64 bytes at a time, while ends has room for their offsets.",
		"It writes four offsets at a time, wanted or not, to spare a branch for each.")
	ends, room, text, limit := base("ends"), lengthLess("ends", 4), base("text"), lengthLess("text", 63)
	c := b.GP64()
	b.Load(b.Param("end"), c.As32())
	wanted, n, i := everyByte(c), zero(), zero()

	whileBelow("block", i, limit, 64, func() {
		b.PREFETCHT0(indexed(text, i, 1).Offset(1024))
		mask := whereIs(indexed(text, i, 1), wanted)
		out, count := addressOf(word(ends, n, 0)), bitCount(mask)
		b.ADDQ(n, count)
		b.CMPQ(count, room)
		b.JG(to("done"))
		b.MOVQ(count, n)
		b.Label("four")
		for k := range 4 {
			offset := lowestBit(mask)
			b.ADDQ(i, offset)
			b.MOVQ(offset, at(out, 8*k))
			b.BLSRQ(mask, mask)
		}
		b.LEAQ(at(out, 32), out)
		b.JNZ(to("four"))
	})

	b.Label("done")
	returnAVX(n, "n")
}

func cutLines() {
	function("cutLinesAVX512", "func(spans []uint64, text []byte, from int, end byte) (n, to int)",
		"cutLinesAVX512 takes 64 bytes at a time, while spans has room for their lines and seven more.",
		"It writes where they end, eight at a time, and then turns those offsets into spans.")
	spans, room, text, limit, i := base("spans"), lengthLess("spans", 8), base("text"), lengthLess("text", 63), value("from")
	places, c, n, ones := loadZMM(byteNumbers()), b.GP64(), zero(), constant(1<<64-1)
	b.Load(b.Param("end"), c.As32())
	wanted, block, stride := zmm(b.VPBROADCASTB, c.As32()), broadcastZMM(i), broadcastZMM(constant(64))

	whileBelow("block", i, limit, 64, func() {
		b.PREFETCHT0(indexed(text, i, 1).Offset(1024))
		b.VPCMPEQB(indexed(text, i, 1), wanted, reg.K1)
		b.Label("found")
		count, found, ends := bitsOf(reg.K1), b.ZMM(), b.ZMM()
		b.POPCNTQ(count, count)
		b.ADDQ(n, count)
		b.CMPQ(count, room)
		b.JG(to("spans"))
		b.VPCOMPRESSB_Z(places, reg.K1, found)
		b.Label("eight")
		b.VPMOVZXBQ(found.AsX(), ends)
		b.VPADDQ(block, ends, ends)
		b.VMOVDQU64(ends, word(spans, n, 0))
		b.VALIGNQ(imm(1), found, found, found)
		b.ADDQ(imm(8), n)
		b.CMPQ(n, count)
		b.JB(to("eight"))
		b.MOVQ(count, n)
		b.VPADDQ(stride, block, block)
	})

	b.Label("done")
	left := length("text")
	b.SUBQ(i, left)
	b.JLE(to("spans"))
	lowBits(reg.K1, left, ones)
	b.VPCMPEQB(indexed(text, i, 1), wanted, reg.K1, reg.K1)
	b.JMP(to("found"))

	b.Label("spans")
	last := value("from")
	b.TESTQ(n, n)
	b.JZ(to("none"))
	b.MOVQ(word(spans, n, -1), last)
	b.INCQ(last)
	b.Label("none")
	b.Store(last, b.Return("to"))
	before, one, huge := broadcastZMM(value("from")), broadcastZMM(constant(1)), broadcastZMM(constant(1<<sizeBits-1))
	forEach("span", n, 8, func(j reg.Register) {
		next, starts, sizes := b.ZMM(), b.ZMM(), loadZMM(word(spans, j, 0))
		b.VPADDQ(one, sizes, next)
		b.VALIGNQ(imm(7), before, next, starts)
		b.VMOVDQA64(next, before)
		b.VPSUBQ(starts, sizes, sizes)
		b.VPMINUQ(huge, sizes, sizes)
		b.VPSLLQ(imm(sizeBits), starts, starts)
		b.VPORQ(starts, sizes, sizes)
		b.VMOVDQU64(sizes, word(spans, j, 0))
	})
	returnAVX(n, "n")
}

func gatherShort() {
	// Past longest, the runtime's copy is as fast.
	const step, longest = 128, 1024
	function("gatherShortAVX2", "func(dst, text []byte, spans []uint64, trailer int) (n, size int)",
		"gatherShortAVX2 copies up to 128 bytes at a time, and stops before an element that is",
		"long, or for which that could pass the end of dst or text.")
	dst, room, text, textSize := base("dst"), lengthLess("dst", step), base("text"), lengthLess("text", step)
	spans, total := base("spans"), length("spans")
	trailer := value("trailer")
	n, size := zero(), zero()

	eachElement := func(label string, body func(from, bytes reg.Register)) {
		whileBelow(label, n, total, 1, func() {
			from, bytes := loadSpan(word(spans, n, 0))
			b.ADDQ(trailer, bytes)
			body(from, bytes)
		})
	}
	// Each loop runs until an element is too long for it, and never again, so
	// that mixed lengths cost no mispredictions.
	move := func(from reg.Register, vectors ...reg.VecVirtual) {
		for i, v := range vectors {
			b.VMOVDQU(indexed(text, from, 1).Offset(32*i), v)
		}
		for i, v := range vectors {
			b.VMOVDQU(v, indexed(dst, size, 1).Offset(32*i))
		}
	}
	narrowLoop := func(label, wider string, vectors ...reg.VecVirtual) {
		eachElement(label, func(from, bytes reg.Register) {
			b.CMPQ(bytes, imm(len(vectors)*int(vectors[0].Size())))
			b.JA(to(wider))
			b.CMPQ(from, textSize)
			b.JG(to("done"))
			b.CMPQ(size, room)
			b.JG(to("done"))
			move(from, vectors...)
			b.ADDQ(bytes, size)
		})
	}
	narrowLoop("upTo16", "upTo32", b.XMM())
	narrowLoop("upTo32", "upTo64", b.YMM())
	narrowLoop("upTo64", "element", b.YMM(), b.YMM())

	eachElement("element", func(from, bytes reg.Register) {
		end, next := addressOf(indexed(from, bytes, 1)), addressOf(indexed(size, bytes, 1))
		b.CMPQ(bytes, operand.U32(longest))
		b.JA(to("done"))
		b.CMPQ(end, textSize)
		b.JG(to("done"))
		b.CMPQ(next, room)
		b.JG(to("done"))
		b.Label("copy")
		move(from, b.YMM(), b.YMM(), b.YMM(), b.YMM())
		b.ADDQ(imm(step), from)
		b.ADDQ(imm(step), size)
		b.CMPQ(from, end)
		b.JB(to("copy"))
		b.MOVQ(next, size)
	})

	b.Label("done")
	b.Store(n, b.Return("n"))
	returnAVX(size, "size")
}

func compareNeighbours() {
	function("compareNeighboursAVX2", "func(steps []uint64, text []byte, spans []uint64) (n int)",
		"compareNeighboursAVX2 takes 64 bytes at a time, and stops before a pair for which that",
		"could pass the end of text. The spans must ascend, and be one more than steps.")
	steps, total := base("steps"), length("steps")
	text, spans, n := base("text"), base("spans"), zero()
	last := endOf("text", text, 1, -65)

	whileBelow("pair", n, total, 1, func() {
		var starts, sizes [2]reg.GPVirtual
		for i := range starts {
			starts[i], sizes[i] = loadSpan(word(spans, n, i))
			b.ADDQ(text, starts[i])
		}
		longer, shorter, shared := sizes[0], sizes[1], zero()
		difference := copyOf(longer)
		b.SUBQ(shorter, difference)
		b.CMOVQLT(longer, shorter)

		b.Label("block")
		b.CMPQ(addressOf(indexed(starts[1], shared, 1)), last)
		b.JG(to("done"))
		same := blockBits(func(offset int) reg.VecVirtual {
			return ymm(b.VPCMPEQB, indexed(starts[1], shared, 1).Offset(offset), loadVector(indexed(starts[0], shared, 1).Offset(offset)))
		})
		b.NOTQ(same)
		b.TZCNTQ(same, same)
		b.ADDQ(same, shared)
		// One branch: on to the next block if all of this was the same, and both go on.
		goesOn := b.GP64()
		b.CMPQ(shared, shorter)
		b.CMOVQGE(shorter, shared)
		b.SBBQ(goesOn, goesOn)
		b.ANDQ(goesOn, same)
		b.CMPQ(same, imm(64))
		b.JE(to("block"))

		x, y := result32(b.MOVBLZX, indexed(starts[0], shared, 1)), result32(b.MOVBLZX, indexed(starts[1], shared, 1))
		b.SUBQ(y, x)
		b.CMPQ(shared, shorter)
		b.CMOVQEQ(difference, x)
		b.CMPQ(shorter, imm(1))
		b.ADCQ(operand.I8(-1), shorter) // less its last byte, if it has one
		b.CMPQ(shared, shorter)
		b.CMOVQGT(shorter, shared)
		b.SHLQ(imm(sizeBits), x)
		b.ORQ(shared, x)
		b.MOVQ(x, indexed(steps, n, 8))
	})

	b.Label("done")
	returnAVX(n, "n")
}
