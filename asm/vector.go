package main

// What the generators share of vectors: constants, and tests that give a bit for each byte.

import (
	"encoding/binary"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const eachByte, eachHalf, eachWord = 0x0101010101010101, 0x0001000100010001, 0x0000000100000001

// declared holds the constants so far, by name.
var declared = map[string]operand.Mem{}

// declare returns a constant of n words.
func declare(name string, n int, word func(i int) uint64) operand.Mem {
	if _, ok := declared[name]; !ok {
		declared[name] = b.GLOBL(name, b.RODATA|b.NOPTR)
		for i := range n {
			b.DATA(8*i, operand.U64(word(i)))
		}
	}
	return declared[name]
}

// everyLane declares a vector with n in each of four lanes.
func everyLane(name string, n uint64) operand.Mem {
	return declare(name, 4, func(int) uint64 { return n })
}

// vectorOf declares a vector of 64 bytes.
func vectorOf(name string, byteAt func(i int) int) operand.Mem {
	var data [64]byte
	for i := range data {
		data[i] = byte(byteAt(i))
	}
	return declare(name, 8, func(i int) uint64 { return binary.LittleEndian.Uint64(data[8*i:]) })
}

// wordsOf declares a vector of eight words, and loads it.
func wordsOf(name string, word func(i int) uint64) reg.VecVirtual {
	v := b.ZMM()
	b.VMOVDQU64(declare(name, 8, word), v)
	return v
}

func loadVector(from operand.Mem) reg.VecVirtual {
	v := b.YMM()
	b.VMOVDQU(from, v)
	return v
}

func loadZMM(from operand.Mem) reg.VecVirtual {
	v := b.ZMM()
	b.VMOVDQU8(from, v)
	return v
}

func broadcast(r reg.Register) reg.VecVirtual {
	v := b.YMM()
	b.VMOVQ(r, v.AsX())
	b.VPBROADCASTQ(v.AsX(), v)
	return v
}

func broadcastZMM(r reg.Register) reg.VecVirtual {
	v := b.ZMM()
	b.VPBROADCASTQ(r, v)
	return v
}

func everyByte(r reg.Register) reg.VecVirtual {
	v := b.YMM()
	b.VMOVQ(r, v.AsX())
	b.VPBROADCASTB(v.AsX(), v)
	return v
}

func splat(word uint64) reg.VecVirtual { return broadcast(constant(word)) }

func splatByte(c byte) reg.VecVirtual { return splat(uint64(c) * eachByte) }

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

// blockBits returns a bit for each of 64 bytes, from a test of the 32 at an offset.
func blockBits(test func(offset int, result reg.VecVirtual)) reg.GPVirtual {
	low, high, result := b.GP64(), b.GP64(), b.YMM()
	test(0, result)
	b.VPMOVMSKB(result, low.As32())
	test(32, result)
	b.VPMOVMSKB(result, high.As32())
	b.SHLQ(imm(32), high)
	b.ORQ(high, low)
	return low
}

// whereIs returns a bit for each of 64 bytes that is in one of the vectors.
func whereIs(block operand.Mem, wanted ...reg.VecVirtual) reg.GPVirtual {
	return blockBits(func(offset int, found reg.VecVirtual) {
		b.VPCMPEQB(block.Offset(offset), wanted[0], found)
		for _, v := range wanted[1:] {
			more := b.YMM()
			b.VPCMPEQB(block.Offset(offset), v, more)
			b.VPOR(more, found, found)
		}
	})
}

// prefixParity returns for each bit the parity of those up to it, which is their
// product with all ones, without carries.
func prefixParity(bits reg.Register) reg.GPVirtual {
	product, all, parity := b.XMM(), b.XMM(), b.GP64()
	b.VMOVQ(bits, product)
	b.VPCMPEQB(product, product, all)
	b.VPCLMULQDQ(imm(0), all, product, product)
	b.VMOVQ(product, parity)
	return parity
}
