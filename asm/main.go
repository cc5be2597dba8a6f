// Command asm generates emsort's amd64 assembly with avo; run `make generate`.
// It is a module of its own so that avo stays out of the product's go.mod.
//
// The generated functions check no bounds. Each states what its caller must
// ensure, and has a portable twin that the tests compare it with. The stubs
// declare hasVectors, which is derived from the instructions: ask it, and never
// the CPU, before a call.
package main

import (
	"flag"
	"log"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	set := flag.String("set", "", "the package to generate for")
	flag.Parse()
	generate, ok := map[string]func(){"ram": ram, "bitpack": bitpack, "temp": checksum, "record": record, "order": stringKeys, "decimal": decimal, "sortkey": sortkey,
		"collate": collate, "datetime": datetime, "delimited": delimited, "jsonpath": jsonpath, "number": number}[*set]
	if !ok {
		log.Fatalf("unknown -set %q", *set)
	}
	b.ConstraintExpr("!purego")
	generate()
	b.Generate()
	if err := addGates(flag.Lookup("out").Value.String(), flag.Lookup("stubs").Value.String()); err != nil {
		log.Fatal(err)
	}
}

// function starts a function that keeps none of its arguments.
func function(name, signature string, doc ...string) {
	b.TEXT(name, b.NOSPLIT, signature)
	b.Pragma("noescape")
	b.Doc(doc...)
}

func base(param string) reg.Register   { return b.Load(b.Param(param).Base(), b.GP64()) }
func length(param string) reg.Register { return b.Load(b.Param(param).Len(), b.GP64()) }
func value(param string) reg.Register  { return b.Load(b.Param(param), b.GP64()) }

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

func broadcast(r reg.Register) reg.VecVirtual {
	v := b.YMM()
	b.VMOVQ(r, v.AsX())
	b.VPBROADCASTQ(v.AsX(), v)
	return v
}

func constant(n uint64) reg.GPVirtual {
	r := b.GP64()
	b.MOVQ(operand.U64(n), r)
	return r
}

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

// A span tracks the least and greatest key in each lane. AVX2 compares only
// signed words, so the keys are held with their top bit flipped.
type span struct{ flip, lo, hi reg.VecVirtual }

func newSpan(flip reg.VecVirtual, first operand.Op) span {
	s := span{flip, b.YMM(), b.YMM()}
	b.VPXOR(first, flip, s.lo)
	b.VMOVDQA(s.lo, s.hi)
	return s
}

func (s span) add(keys operand.Op) {
	x := b.YMM()
	b.VPXOR(keys, s.flip, x)
	s.widen(x, x)
}

func (s span) widen(lo, hi reg.VecVirtual) {
	below, above := b.YMM(), b.YMM()
	b.VPCMPGTQ(lo, s.lo, below)
	b.VPCMPGTQ(s.hi, hi, above)
	b.VBLENDVPD(below, lo, s.lo, s.lo)
	b.VBLENDVPD(above, hi, s.hi, s.hi)
}

// store reduces the lanes to the results lo and hi.
func (s span) store() {
	for _, order := range []uint8{0b01_00_11_10, 0b10_11_00_01} {
		lo, hi := b.YMM(), b.YMM()
		b.VPERMQ(operand.U8(order), s.lo, lo)
		b.VPERMQ(operand.U8(order), s.hi, hi)
		s.widen(lo, hi)
	}
	b.VPXOR(s.flip, s.lo, s.lo)
	b.VPXOR(s.flip, s.hi, s.hi)
	storeLane(s.lo, "lo")
	storeLane(s.hi, "hi")
}

func storeLane(v reg.VecVirtual, result string) {
	r := b.GP64()
	b.VMOVQ(v.AsX(), r)
	b.Store(r, b.Return(result))
}

func leaveAVX() {
	b.VZEROUPPER()
	b.RET()
}
