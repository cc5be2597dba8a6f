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
	offset = copyOf(span)
	size = loadHalf(offset.As16())
	b.SHRQ(imm(sizeBits), offset)
	return offset, size
}

// eachSpan emits body in a loop over the parameters text and spans, and returns
// how many it has done. It stops at a span that lacks the slack, and when body
// jumps to "stop".
func eachSpan(body func(i, spans, offset, size, text reg.Register)) {
	text, spans := base("text"), base("spans")
	count, last := onStack(length("spans")), onStack(lengthLess("text", vectorSlack))
	i := zero()
	b.JMP(to("test"))
	b.Label("loop")
	offset, size := loadSpan(word(spans, i, 0))
	b.CMPQ(addressOf(indexed(offset, size, 1)), last)
	b.JG(to("stop"))
	body(i, spans, offset, size, text)
	b.INCQ(i)
	b.Label("test")
	b.CMPQ(i, count)
	b.JB(to("loop"))
	b.Label("stop")
	returnAVX(i, "done")
}
