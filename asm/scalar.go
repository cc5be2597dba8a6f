package main

// What all the generators share: arguments, operands, general registers and loops.

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// function starts a function that keeps none of its arguments.
func function(name, signature string, doc ...string) {
	b.TEXT(name, b.NOSPLIT, signature)
	b.Pragma("noescape")
	b.Doc(doc...)
}

func base(param string) reg.Register   { return b.Load(b.Param(param).Base(), b.GP64()) }
func length(param string) reg.Register { return b.Load(b.Param(param).Len(), b.GP64()) }
func value(param string) reg.Register  { return b.Load(b.Param(param), b.GP64()) }

// lengthLess returns the length of a slice less n, which may be negative.
func lengthLess(param string, n int) reg.Register {
	r := length(param)
	b.SUBQ(imm(n), r)
	return r
}

// endOf returns the address of an offset from the end of a slice, given its start
// and the size of an element.
func endOf(param string, start reg.Register, size uint8, offset int) reg.Register {
	r := length(param)
	b.LEAQ(indexed(start, r, size).Offset(offset), r)
	return r
}

// onStack returns a variable that takes no register.
func onStack(initial operand.Op) operand.Mem { return into(b.AllocLocal(8), b.MOVQ, initial) }

func at(r reg.Register, offset int) operand.Mem { return operand.Mem{Base: r, Disp: offset} }

func indexed(r, i reg.Register, scale uint8) operand.Mem {
	return operand.Mem{Base: r, Index: i, Scale: scale}
}

func imm(n int) operand.Op {
	if n < 128 {
		return operand.U8(n)
	}
	return operand.U32(n)
}

func to(label string) operand.LabelRef { return operand.LabelRef(label) }

func zero() reg.GPVirtual {
	r := b.GP64()
	b.XORL(r.As32(), r.As32())
	return r
}

func constant(n uint64) reg.GPVirtual { return copyOf(operand.U64(n)) }

// forEach emits body in a loop over i from 0 up to n, which may be 0.
func forEach(name string, n reg.Register, step int, body func(i reg.Register)) {
	i := zero()
	b.TESTQ(n, n)
	b.JZ(to(name + "_end"))
	b.Label(name)
	body(i)
	b.ADDQ(imm(step), i)
	b.CMPQ(i, n)
	b.JB(to(name))
	b.Label(name + "_end")
}

// whileBelow emits body in a loop that goes on from i. It jumps to "done" once i has
// reached limit, which may be negative.
func whileBelow(name string, i, limit reg.Register, step int, body func()) {
	b.Label(name)
	b.CMPQ(i, limit)
	b.JGE(to("done"))
	body()
	if step == 1 {
		b.INCQ(i)
	} else {
		b.ADDQ(imm(step), i)
	}
	b.JMP(to(name))
}

// forEachUnrolled is forEach with a step of 1, eight at a time as far as that
// goes. body gets the index as i+k, and perLine runs once for each eight.
func forEachUnrolled(name string, n reg.Register, perLine func(i reg.Register), body func(i reg.Register, k int)) {
	b.SUBQ(imm(8), n)
	i := zero()
	b.JMP(to(name + "_test"))
	b.Label(name)
	perLine(i)
	for k := range 8 {
		body(i, k)
	}
	b.ADDQ(imm(8), i)
	b.Label(name + "_test")
	b.CMPQ(i, n)
	b.JLE(to(name))
	b.ADDQ(imm(8), n)
	b.Label(name + "_tail")
	b.CMPQ(i, n)
	b.JGE(to(name + "_end"))
	body(i, 0)
	b.INCQ(i)
	b.JMP(to(name + "_tail"))
	b.Label(name + "_end")
}

// word is the address of element i+k of a slice of 8-byte words.
func word(slice, i reg.Register, k int) operand.Mem { return indexed(slice, i, 8).Offset(8 * k) }

// readAhead fetches a slice into the cache, far enough ahead to cover a miss.
// The hardware would stop at each page.
func readAhead(slice reg.Register) func(i reg.Register) {
	return func(i reg.Register) { b.PREFETCHT0(word(slice, i, 256)) }
}

// claim fetches a cache line that is about to be written, and takes it from any
// other core that has it; an ordinary prefetch leaves that to the store. Go's
// assembler lacks PREFETCHW, so this is the encoding of PREFETCHW (R15). It
// needs no gate: a CPU with AVX2 that does not announce it passes over it.
func claim(line operand.Mem) {
	b.LEAQ(line, reg.R15)
	b.Instruction(&ir.Instruction{Opcode: "LONG", Operands: []operand.Op{operand.U32(0x0f0d0f41)}, Inputs: []operand.Op{reg.R15}})
}

// A unary is an instruction of one operand.
type unary func(from, to operand.Op)

// into emits an instruction into r, and returns that.
func into[R operand.Op](r R, instruction unary, from operand.Op) R {
	instruction(from, r)
	return r
}

// result is into a new general register.
func result(instruction unary, from operand.Op) reg.GPVirtual {
	return into(b.GP64(), instruction, from)
}

// result32 is result for an instruction that writes the low half, and so clears the other.
func result32(instruction unary, from operand.Op) reg.GPVirtual {
	r := b.GP64()
	instruction(from, r.As32())
	return r
}

func copyOf(x operand.Op) reg.GPVirtual         { return result(b.MOVQ, x) }
func addressOf(m operand.Mem) reg.GPVirtual     { return result(b.LEAQ, m) }
func bitCount(bits reg.Register) reg.GPVirtual  { return result(b.POPCNTQ, bits) }
func lowestBit(bits reg.Register) reg.GPVirtual { return result(b.TZCNTQ, bits) }

// loadHalf reads 16 bits.
func loadHalf(from operand.Op) reg.GPVirtual { return result32(b.MOVWLZX, from) }

// joinBits puts 32 bits above those of low, and returns that.
func joinBits(low, high reg.GPVirtual) reg.GPVirtual {
	b.SHLQ(imm(32), high)
	b.ORQ(high, low)
	return low
}

func shiftedDown(x operand.Op, n int) reg.GPVirtual {
	shifted := copyOf(x)
	b.SHRQ(imm(n), shifted)
	return shifted
}

func atMost(n reg.Register, limit int) reg.GPVirtual {
	r := result32(b.MOVL, operand.U32(limit))
	b.CMPQ(n, r)
	b.CMOVQCS(n, r)
	return r
}

func leaveAVX() {
	b.VZEROUPPER()
	b.RET()
}

// returnAVX sets a result, and leaves.
func returnAVX(r reg.Register, name string) {
	b.Store(r, b.Return(name))
	leaveAVX()
}
