// Command asm generates emsort's amd64 assembly with avo; run `make generate`.
// It is a module of its own so that avo stays out of the product's go.mod.
//
// The generated functions check no bounds. Each states what its caller must
// ensure, and has a portable twin that the tests compare it with.
package main

import (
	"flag"
	"log"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	set := flag.String("set", "", "the package to generate for")
	flag.Parse()
	generate, ok := map[string]func(){"ram": ram, "bitpack": bitpack}[*set]
	if !ok {
		log.Fatalf("unknown -set %q", *set)
	}
	b.ConstraintExpr("!purego")
	generate()
	b.Generate()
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
