package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// extremes tracks the least and greatest key in each lane. AVX2 compares only
// signed words, so the keys are held with their top bit flipped.
type extremes struct{ flip, lo, hi reg.VecVirtual }

func newExtremes(flip reg.VecVirtual, first operand.Op) extremes {
	s := extremes{flip, b.YMM(), b.YMM()}
	b.VPXOR(first, flip, s.lo)
	b.VMOVDQA(s.lo, s.hi)
	return s
}

func (s extremes) add(keys operand.Op) {
	x := b.YMM()
	b.VPXOR(keys, s.flip, x)
	s.widen(x, x)
}

func (s extremes) widen(lo, hi reg.VecVirtual) {
	below, above := b.YMM(), b.YMM()
	b.VPCMPGTQ(lo, s.lo, below)
	b.VPCMPGTQ(s.hi, hi, above)
	b.VBLENDVPD(below, lo, s.lo, s.lo)
	b.VBLENDVPD(above, hi, s.hi, s.hi)
}

// store reduces the lanes to the results lo and hi.
func (s extremes) store() {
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
