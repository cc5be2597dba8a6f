package main

// What the generators share of vectors: constants, loads, and tests that give a bit for each byte.

import (
	"encoding/binary"
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const eachByte, eachHalf, eachWord = 0x0101010101010101, 0x0001000100010001, 0x0000000100000001

// The predicates of VPCMP.
const isBelow, isAtMost, isUnequal, isAtLeast, isAbove operand.U8 = 1, 2, 4, 5, 6

// Orders of the four parts of a vector, for a permute or a shuffle.
const swappedHalves, swappedPairs, reversed operand.U8 = 0b01_00_11_10, 0b10_11_00_01, 0b00_01_10_11

// declared holds the constants so far, by name.
var declared = map[string]operand.Mem{}

// wordsOf declares a constant of eight words. A narrower vector is its first ones.
func wordsOf(name string, word func(i int) uint64) operand.Mem {
	if _, ok := declared[name]; !ok {
		declared[name] = b.GLOBL(name, b.RODATA|b.NOPTR)
		for i := range 8 {
			b.DATA(8*i, operand.U64(word(i)))
		}
	}
	return declared[name]
}

// bytesOf declares a constant of 64 bytes.
func bytesOf(name string, byteAt func(i int) int) operand.Mem {
	var data [64]byte
	for i := range data {
		data[i] = byte(byteAt(i))
	}
	return wordsOf(name, func(i int) uint64 { return binary.LittleEndian.Uint64(data[8*i:]) })
}

// allWords declares a constant with n in each word, and allBytes one with c in each byte.
func allWords(n uint64) operand.Mem {
	return wordsOf(fmt.Sprintf("all_%x", n), func(int) uint64 { return n })
}

func allBytes(c byte) operand.Mem { return allWords(uint64(c) * eachByte) }

// byteNumbers has the number of each byte.
func byteNumbers() operand.Mem { return bytesOf("byteNumbers", func(i int) int { return i }) }

// ymm emits an instruction into a new vector of 32 bytes. Like the instruction, it takes
// its operands in Go's order: ymm(VPSUBQ, x, y) is y - x.
func ymm(instruction func(...operand.Op), operands ...operand.Op) reg.VecVirtual {
	v := b.YMM()
	instruction(append(operands, v)...)
	return v
}

// zmm is ymm for 64 bytes.
func zmm(instruction func(...operand.Op), operands ...operand.Op) reg.VecVirtual {
	v := b.ZMM()
	instruction(append(operands, v)...)
	return v
}

// These give the instructions that take no mask the type of the others.
func and(o ...operand.Op)    { b.VPAND(o[0], o[1], o[2]) }
func andNot(o ...operand.Op) { b.VPANDN(o[0], o[1], o[2]) }
func or(o ...operand.Op)     { b.VPOR(o[0], o[1], o[2]) }
func xor(o ...operand.Op)    { b.VPXOR(o[0], o[1], o[2]) }
func sumOf(o ...operand.Op)  { b.VPSADBW(o[0], o[1], o[2]) }

func loadVector(from operand.Mem) reg.VecVirtual { return into(b.YMM(), b.VMOVDQU, from) }
func copyVector(v reg.VecVirtual) reg.VecVirtual { return into(b.YMM(), b.VMOVDQA, v) }
func loadZMM(from operand.Mem) reg.VecVirtual    { return zmm(b.VMOVDQU64, from) }
func broadcastZMM(x operand.Op) reg.VecVirtual   { return zmm(b.VPBROADCASTQ, x) }

// spread emits a broadcast from a general register, which AVX2 takes only from a vector.
func spread(instruction func(...operand.Op), r reg.Register) reg.VecVirtual {
	v := b.YMM()
	b.VMOVQ(r, v.AsX())
	instruction(v.AsX(), v)
	return v
}

func broadcast(r reg.Register) reg.VecVirtual { return spread(b.VPBROADCASTQ, r) }
func everyByte(r reg.Register) reg.VecVirtual { return spread(b.VPBROADCASTB, r) }
func splat(word uint64) reg.VecVirtual        { return broadcast(constant(word)) }
func splatByte(c byte) reg.VecVirtual         { return splat(uint64(c) * eachByte) }

// bitsOf and maskOf move bits out of a mask register and into one.
func bitsOf(k reg.Register) reg.GPVirtual        { return result(b.KMOVQ, k) }
func maskOf(bits reg.Register) reg.OpmaskVirtual { return into(b.K(), b.KMOVQ, bits) }

// byteBits returns the top bit of each of 32 bytes.
func byteBits(v reg.VecVirtual) reg.GPVirtual { return result32(b.VPMOVMSKB, v) }

// equalBytes returns a bit for each byte in which two vectors agree.
func equalBytes(x, y reg.VecVirtual) reg.GPVirtual { return byteBits(ymm(b.VPCMPEQB, x, y)) }

// inTable marks each byte of text that is the entry of table for its own low four bits.
func inTable(text, table reg.VecVirtual) reg.VecVirtual {
	return ymm(b.VPCMPEQB, ymm(b.VPSHUFB, text, table), text)
}

// blockBits returns a bit for each of 64 bytes, from the marks of the 32 at an offset.
func blockBits(marks func(offset int) reg.VecVirtual) reg.GPVirtual {
	return joinBits(byteBits(marks(0)), byteBits(marks(32)))
}

// whereIs returns a bit for each of 64 bytes that is in one of the vectors.
func whereIs(block operand.Mem, wanted ...reg.VecVirtual) reg.GPVirtual {
	return blockBits(func(offset int) reg.VecVirtual {
		found := ymm(b.VPCMPEQB, block.Offset(offset), wanted[0])
		for _, v := range wanted[1:] {
			b.VPOR(ymm(b.VPCMPEQB, block.Offset(offset), v), found, found)
		}
		return found
	})
}

// prefixParity returns for each bit the parity of those up to it, which is their
// product with all ones, without carries.
func prefixParity(bits reg.Register) reg.GPVirtual {
	product, all := b.XMM(), b.XMM()
	b.VMOVQ(bits, product)
	b.VPCMPEQB(product, product, all)
	b.VPCLMULQDQ(imm(0), all, product, product)
	return result(b.VMOVQ, product)
}

// foldFigures turns each 16 bytes of figures into two numbers of eight, in 32 bits each.
// Those of the last vector follow those of the first, in which it leaves them all.
func foldFigures(vectors ...reg.VecVirtual) reg.VecVirtual {
	for _, v := range vectors {
		b.VPMADDUBSW(allWords((1<<8|10)*eachHalf), v, v)
		b.VPMADDWD(allWords((1<<16|100)*eachWord), v, v)
	}
	v := vectors[0]
	b.VPACKUSDW(vectors[len(vectors)-1], v, v)
	b.VPMADDWD(allWords((1<<16|10000)*eachWord), v, v)
	return v
}
