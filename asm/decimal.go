package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func decimal() {
	parseUnsigned()
	printUnsigned()
}

func parseUnsigned() {
	// Thirty-two bytes from offset n keep the last n bytes of a vector.
	keep := wordsOf("keepLast", func(i int) uint64 { return -uint64(i / 4) })
	function("parseUnsignedAVX2", "func(dst []uint64, text []byte, from int, end byte, most, flip uint64) (keys, at int)",
		"parseUnsignedAVX2 reads lines of canonical digits from text[from:], two at a time, and",
		"stops before any other line, a number over most, or the last few. from must be at least 32.")
	dst, text := base("dst"), base("text")
	out, p := copyOf(dst), value("from")
	b.ADDQ(text, p)
	// The limits live on the stack, as registers are short.
	lastOut, lastText := onStack(endOf("dst", dst, 8, -16)), onStack(endOf("text", text, 1, -64))
	masks := addressOf(keep)
	end := b.Load(b.Param("end"), b.GP8())
	most, flip := value("most"), value("flip")
	zeros, overNine := splatByte('0'), splatByte(0x76)

	b.Label("loop")
	b.CMPQ(out, lastOut)
	b.JA(to("done"))
	b.CMPQ(p, lastText)
	b.JA(to("done"))
	// One mask of the bytes that are no digits finds the ends of two lines, so
	// its latency is paid once for both.
	others := blockBits(func(offset int) reg.VecVirtual { return ymm(b.VPADDUSB, overNine, ymm(xor, at(p, offset), zeros)) })
	b.PREFETCHT0(at(p, 1024))
	for range 2 {
		n := lowestBit(others)
		x := addressOf(at(n, -1))
		b.CMPQ(x, imm(20))
		b.JAE(to("done"))
		b.CMPB(indexed(p, n, 1), end)
		b.JNE(to("done"))
		// A line that starts with 0 must end there too.
		first := result32(b.MOVBLZX, at(p, 0))
		b.SUBQ(imm('0'), first)
		b.CMPQ(x, imm(1))
		b.ADCQ(imm(0), first)
		b.JZ(to("done"))

		v, upper := b.YMM(), b.XMM()
		b.VPXOR(indexed(p, n, 1).Offset(-32), zeros, v)
		b.VPAND(indexed(masks, n, 1), v, v)
		foldFigures(v) // groups of eight digits: none and the top, the middle and the last
		b.VEXTRACTI128(imm(1), v, upper)
		key, top := b.GP64(), b.GP64()
		b.VMOVQ(upper, x)
		b.MOVL(x.As32(), key.As32())
		b.SHRQ(imm(32), x)
		b.IMUL3Q(operand.U32(1e8), key, key)
		b.ADDQ(x, key)
		b.VPEXTRD(imm(1), v.AsX(), top.As32())
		b.CMPQ(top, operand.U32(1844))
		b.JA(to("done"))
		b.IMULQ(constant(1e16), top)
		b.ADDQ(top, key)
		b.JC(to("done"))
		b.CMPQ(key, most)
		b.JA(to("done"))
		b.XORQ(flip, key)
		b.MOVQ(key, at(out, 0))
		b.ADDQ(imm(8), out)
		b.INCQ(n)
		b.ADDQ(n, p)
		b.SHRXQ(n, others, others)
	}
	b.JMP(to("loop"))

	b.Label("done")
	b.SUBQ(base("dst"), out)
	b.SHRQ(imm(3), out)
	b.Store(out, b.Return("keys"))
	b.SUBQ(base("text"), p)
	returnAVX(p, "at")
}

// divide returns n/1e8, and leaves the remainder in n.
func divide(n reg.GPVirtual) reg.GPVirtual {
	q, product := b.GP64(), b.GP64()
	b.MOVQ(operand.U64(0xabcc77118461cefd), reg.RDX)
	b.MULXQ(n, product, q)
	b.SHRQ(imm(26), q)
	b.IMUL3Q(operand.U32(1e8), q, product)
	b.SUBQ(product, n)
	return q
}

func printUnsigned() {
	function("printUnsignedAVX2", "func(p []byte, keys []uint64, flip uint64, end byte) (from int)",
		"printUnsignedAVX2 writes a line for each key, to p[from:]. It works backwards, so that it",
		"can store 32 digits whatever their number. p needs 33 bytes a key.")
	p, q, keys, i, flip := base("p"), length("p"), base("keys"), length("keys"), value("flip")
	end := b.Load(b.Param("end"), b.GP8())
	b.ADDQ(p, q)
	zeros, none := splatByte('0'), splat(0)
	perMyriad, myriad := splat(0xd1b71759), splat(10000)
	perHundred, hundred := splat(5243*eachHalf), splat(100*eachHalf)
	perTen, ten := splat(6554*eachHalf), splat(10*eachHalf)
	b.TESTQ(i, i)
	b.JZ(to("done"))

	b.Label("loop")
	last := copyOf(word(keys, i, -1))
	b.XORQ(flip, last)
	middle := divide(last)
	top := divide(middle)
	lower, upper, v := b.XMM(), b.XMM(), b.YMM()
	b.VMOVQ(middle, upper)
	b.VPINSRQ(imm(1), last, upper, upper)
	b.VPINSRQ(imm(1), top, none.AsX(), lower)
	b.VINSERTI128(imm(0), lower, none, v)
	b.VINSERTI128(imm(1), upper, v, v)
	// Halve the groups of eight digits three times. Each quotient stays in the
	// low half of its group, and its remainder moves to the high half.
	quotient, product := b.YMM(), b.YMM()
	b.VPMULUDQ(perMyriad, v, quotient)
	b.VPSRLQ(imm(45), quotient, quotient)
	b.VPMULUDQ(myriad, quotient, product)
	b.VPSUBD(product, v, v)
	b.VPSLLQ(imm(32), v, v)
	b.VPOR(quotient, v, v)

	b.VPMULHUW(perHundred, v, quotient)
	b.VPSRLW(imm(3), quotient, quotient)
	b.VPMULLW(hundred, quotient, product)
	b.VPSUBW(product, v, v)
	b.VPSLLD(imm(16), v, v)
	b.VPOR(quotient, v, v)

	b.VPMULHUW(perTen, v, quotient)
	b.VPMULLW(ten, quotient, product)
	b.VPSUBW(product, v, v)
	b.VPSLLW(imm(8), v, v)
	b.VPOR(quotient, v, v)

	leading := byteBits(ymm(b.VPCMPGTB, none, v))
	b.BTSL(imm(31), leading.As32()) // zero has one digit
	b.TZCNTL(leading.As32(), leading.As32())
	b.VPOR(zeros, v, v)
	b.VMOVDQU(v, at(q, -33))
	b.MOVB(end, at(q, -1))
	b.PREFETCHT0(at(q, -1024))
	b.LEAQ(indexed(q, leading, 1).Offset(-33), q)
	b.DECQ(i)
	b.JNZ(to("loop"))

	b.Label("done")
	b.SUBQ(p, q)
	returnAVX(q, "from")
}
