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
	lo := ymm(xor, first, flip)
	return extremes{flip, lo, copyVector(lo)}
}

func (s extremes) add(keys operand.Op) {
	x := ymm(xor, keys, s.flip)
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
	for _, order := range []operand.U8{swappedHalves, swappedPairs} {
		s.widen(ymm(b.VPERMQ, order, s.lo), ymm(b.VPERMQ, order, s.hi))
	}
	b.VPXOR(s.flip, s.lo, s.lo)
	b.VPXOR(s.flip, s.hi, s.hi)
	storeLane(s.lo, "lo")
	storeLane(s.hi, "hi")
}

func storeLane(v reg.VecVirtual, name string) { b.Store(result(b.VMOVQ, v.AsX()), b.Return(name)) }
