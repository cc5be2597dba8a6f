package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	// sizeBits is the part of an order.Span that holds its size.
	sizeBits = 16
	// vectorSlack must agree with packages sortkey and number.
	vectorSlack = 64
)

// loadSpan reads an order.Span.
func loadSpan(span operand.Mem) (offset, size reg.GPVirtual) {
	offset, size = b.GP64(), b.GP64()
	b.MOVQ(span, offset)
	b.MOVWLZX(offset.As16(), size.As32())
	b.SHRQ(imm(sizeBits), offset)
	return offset, size
}

// eachSpan emits body in a loop over the parameters text and spans, and returns
// how many it has done. It stops at a span that lacks the slack, and when body
// jumps to "stop".
func eachSpan(body func(i, spans, offset, size, text reg.Register)) {
	text, spans := base("text"), base("spans")
	count, last := b.AllocLocal(8), b.AllocLocal(8)
	b.MOVQ(length("spans"), count)
	limit := length("text")
	b.SUBQ(imm(vectorSlack), limit)
	b.MOVQ(limit, last)
	i := zero()
	b.JMP(to("test"))
	b.Label("loop")
	offset, size := loadSpan(word(spans, i, 0))
	end := b.GP64()
	b.LEAQ(indexed(offset, size, 1), end)
	b.CMPQ(end, last)
	b.JG(to("stop"))
	body(i, spans, offset, size, text)
	b.INCQ(i)
	b.Label("test")
	b.CMPQ(i, count)
	b.JB(to("loop"))
	b.Label("stop")
	returnAVX(i, "done")
}
