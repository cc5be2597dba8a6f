package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The offsets of the fields of a datetime.form, and the size of the table of forms.
const (
	formShape = 32 * iota
	formPicks
	formBase
	formMost
	formPivot
	formWeights
	formSize
	formShift  = formSize + 8
	formTraits = formShift + 8
	formBytes  = formTraits + 8

	formBits, formProbes = 10, 8
)

func datetime() {
	function("readFormsAVX2", "func(digits, values []uint64, text []byte, slots *[1024]uint32, held *uint64, dayTable *[384]int16, bumps *[16]int16, allowed uint64)",
		"readFormsAVX2 is forms.digits. It also gives 0 for a value within 32 bytes of the end of text.")
	values, text, stack := base("values"), base("text"), b.AllocLocal(32)
	lastStart, forbidden := lengthLess("text", 32), value("allowed")
	b.NOTL(forbidden.(reg.GPVirtual).As32())
	zeros, nines, sixteens, toTopBit := splatByte('0'), splatByte(9), splatByte(16), splatByte(0x70)
	tensAndOnes, bumps, offsets := splat(0x010a*eachHalf), loadVector(at(value("bumps"), 0)), loadVector(byteNumbers())

	forEach("value", length("values"), 1, func(i reg.Register) {
		digit := zero()
		start, size := loadSpan(word(values, i, 0))
		b.CMPQ(start, lastStart)
		b.JG(to("store"))
		b.CMPQ(size, imm(32))
		b.JA(to("store"))

		b.Comment("Part the figures from the shape.")
		shape, figures, marks := everyByte(size), b.YMM(), b.YMM()
		b.VPCMPGTB(offsets, shape, shape)
		b.VPAND(indexed(text, start, 1), shape, shape)
		b.VPSUBB(zeros, shape, figures)
		b.VPMINUB(nines, figures, marks)
		b.VPCMPEQB(figures, marks, marks)
		b.VPAND(marks, figures, figures)
		b.VPXOR(figures, shape, shape)

		form := findForm(shape, size, stack)
		b.TESTW(forbidden.(reg.GPVirtual).As16(), at(form, formTraits))
		b.JNZ(to("store"))

		b.Comment("Pick the parts from both halves, and sum them.")
		low, high, picks, numbers := b.YMM(), b.YMM(), b.YMM(), b.YMM()
		b.VPERMQ(operand.U8(0b01_00_01_00), figures, low)
		b.VPERMQ(operand.U8(0b11_10_11_10), figures, high)
		b.VMOVDQU(at(form, formPicks), picks)
		b.VPADDUSB(toTopBit, picks, marks)
		b.VPSHUFB(marks, low, low)
		b.VPSUBB(sixteens, picks, picks)
		b.VPSHUFB(picks, high, high)
		b.VPOR(low, high, numbers)
		b.VPMADDUBSW(tensAndOnes, numbers, numbers)
		b.VPADDW(at(form, formBase), numbers, numbers)
		b.VPSUBUSW(at(form, formMost), numbers, marks)
		b.VPTEST(marks, marks)
		b.JNZ(to("store"))
		b.VMOVDQU(at(form, formPivot), marks)
		b.VPCMPGTW(numbers, marks, marks)
		b.VPAND(bumps, marks, marks)
		b.VPADDW(marks, numbers, numbers)
		b.VPMADDWD(at(form, formWeights), numbers, numbers)
		b.VMOVDQU(numbers, stack)

		timeDigit(digit, form, stack)
		b.Label("store")
		b.MOVQ(digit, word(base("digits"), i, 0))
	})
	leaveAVX()
}

// findForm is forms.find. If there is no form, it goes on at "store".
func findForm(shape reg.VecVirtual, size reg.Register, stack operand.Mem) reg.Register {
	slot, last, form, x, differs := b.GP64(), b.GP64(), b.GP64(), b.GP64(), b.YMM()
	b.VMOVDQU(shape, stack)
	b.MOVQ(stack, slot)
	for i, scale := range []uint8{2, 8, 4} {
		b.MOVQ(stack.Offset(8+8*i), x)
		b.LEAQ(indexed(x, x, scale), x)
		b.ADDQ(x, slot)
	}
	b.IMULQ(constant(0x9e3779b97f4a7c15), slot)
	b.SHRQ(imm(64-formBits), slot)
	b.LEAQ(at(slot, formProbes), last)
	b.Label("probe")
	b.CMPQ(slot, last)
	b.JEQ(to("store"))
	b.MOVQ(slot, x)
	b.INCQ(slot)
	b.ANDQ(imm(1<<formBits-1), x)
	b.MOVL(indexed(value("slots"), x, 4), form.As32())
	b.TESTQ(form, form)
	b.JZ(to("store"))
	b.IMUL3Q(operand.U32(formBytes), form, form)
	b.ADDQ(value("held"), form)
	b.VPXOR(at(form, formShape), shape, differs)
	b.VPTEST(differs, differs)
	b.JNZ(to("probe"))
	b.CMPQ(at(form, formSize), size)
	b.JNE(to("probe"))
	return form
}

// timeDigit is the end of form.digit, given its sums. For a rare day, it goes on at "store".
func timeDigit(digit, form reg.Register, sums operand.Mem) {
	const (
		cycle, marchOfZeroTo1970 = 400, 146097 + 719468
		secondsPerDay            = 86400
		farSeconds, secondShift  = 1 << 41, 22
	)
	sum := func(i int) reg.GPVirtual { return result(b.MOVLQSX, sums.Offset(4*i)) }
	day := sum(1)
	b.MOVWQSX(indexed(value("dayTable"), day, 2), day)
	b.TESTQ(day, day)
	b.JS(to("store"))
	year, centuries := sum(0), b.GP64()
	b.SHRQ(imm(1), day)
	b.SBBQ(operand.I32(-cycle), year)
	b.IMUL3Q(operand.U32(5243), year, centuries) // a hundredth, up to 43,698
	b.SHRQ(imm(19), centuries)
	b.IMUL3Q(operand.U32(4*365+1), year, year)
	b.SHRQ(imm(2), year)
	b.ADDQ(year, day)
	b.SUBQ(centuries, day)
	b.SHRQ(imm(2), centuries)
	b.ADDQ(centuries, day)
	b.IMUL3Q(operand.U32(secondsPerDay), day, digit)
	b.ADDQ(constant(farSeconds-marchOfZeroTo1970*secondsPerDay), digit)
	b.ADDQ(at(form, formShift), digit)
	for i := 2; i <= 4; i++ {
		b.ADDQ(sum(i), digit)
	}
	b.SHLQ(imm(secondShift), digit)
	micro := sum(5)
	b.ADDQ(sum(6), micro)
	b.LEAQ(indexed(digit, micro, 2), digit)
}
