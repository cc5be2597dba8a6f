package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These must agree with package jsonpath.
const noMember, leftToGo = -1, -2

func jsonpath() { findMember() }

// A stringFinder follows the strings of JSON from block to block. Its state is on the stack.
type stringFinder struct {
	// inString is all ones in a string, and hasEscape once that has had an escape.
	// afterBackslash is 1 if the next byte is escaped.
	inString, afterBackslash, hasEscape operand.Mem
}

func newStringFinder() stringFinder {
	return stringFinder{onStack(operand.U32(0)), onStack(operand.U32(0)), onStack(operand.U32(0))}
}

// next returns the bits from each opening quote up to the closing one, and the closing
// quotes of strings with escapes. It takes the escaped ones out of quotes.
func (s stringFinder) next(quotes, backslashes reg.GPVirtual) (inside, escapedEnds reg.GPVirtual) {
	escaped, rest := copyOf(s.afterBackslash), copyOf(backslashes)
	b.MOVQ(operand.U32(0), s.afterBackslash)
	b.Label("escape")
	b.ANDNQ(quotes, escaped, quotes)
	b.ANDNQ(rest, escaped, rest)
	b.JZ(to("escapesDone"))
	b.BLSIQ(rest, escaped)
	b.XORQ(escaped, rest)
	b.ADDQ(escaped, escaped)
	b.SETCS(s.afterBackslash)
	b.JMP(to("escape"))
	b.Label("escapesDone")

	inside, escapedEnds = prefixParity(quotes), b.GP64()
	b.XORQ(s.inString, inside)
	b.MOVQ(inside, rest)
	b.SARQ(imm(63), rest)
	b.MOVQ(rest, s.inString)

	// Added to the bits of its string, a backslash carries to the end of that.
	b.MOVQ(s.hasEscape, rest)
	b.NEGQ(rest)
	b.MOVQ(inside, escapedEnds)
	b.ADCQ(backslashes, escapedEnds)
	b.SBBQ(rest, rest)
	b.MOVQ(rest, s.hasEscape)
	b.ANDNQ(escapedEnds, inside, escapedEnds)
	return inside, escapedEnds
}

func findMember() {
	function("findMemberAVX2", "func(object []byte, quoted *[32]byte, size int) (colon int)",
		"findMemberAVX2 returns the offset of the colon after a name of the object that the text",
		"starts with, or else noMember, or leftToGo. The name has its quotes, and size bytes with",
		"them. The text must be JSON that far. It reads up to 128 bytes past the text.")
	text, size, quoted := base("object"), value("size"), value("quoted")
	end := onStack(length("object"))
	name, initial := loadVector(at(quoted, 0)), ymm(b.VPBROADCASTB, at(quoted, 1))
	quote, backslash, lowerCase, opener, closer := splatByte('"'), splatByte('\\'), splatByte(0x20), splatByte('{'), splatByte('}')
	strings := newStringFinder()
	depth, block := zero(), copyOf(text)
	b.ADDQ(text, end)

	b.Label("block")
	quotes := whereIs(at(block, 0), quote)
	inside, events := strings.next(quotes, whereIs(at(block, 0), backslash))
	brackets := func(c reg.VecVirtual) reg.GPVirtual {
		bits := blockBits(func(offset int) reg.VecVirtual {
			return ymm(b.VPCMPEQB, ymm(or, at(block, offset), lowerCase), c) // makes square brackets curly
		})
		b.ANDNQ(bits, inside, bits)
		return bits
	}
	opens, closes := brackets(opener), brackets(closer)
	likely := blockBits(func(offset int) reg.VecVirtual {
		first := ymm(b.VPCMPEQB, at(block, offset+1), initial)
		return ymm(and, ymm(b.VPCMPEQB, indexed(block, size, 1).Offset(offset-1), quote), first)
	})
	b.ANDQ(quotes, likely)
	b.ANDQ(inside, likely)
	b.ORQ(likely, events)
	b.ORQ(closes, events)

	// depth counts the brackets that opened before the block, less all that have closed.
	b.Label("event")
	bit, level, next := lowestBit(events), b.GP64(), b.GP64()
	b.JCS(to("nextBlock"))
	b.BLSRQ(events, events)
	b.BZHIQ(bit, opens, level)
	b.POPCNTQ(level, level)
	b.ADDQ(depth, level)
	b.BTQ(bit, closes)
	b.SBBQ(imm(0), depth)
	b.CMPQ(level, imm(1))
	b.JNE(to("event"))
	b.BTQ(bit, closes)
	b.JCS(to("absent"))
	b.LEAQ(indexed(block, bit, 1), next)
	b.BTQ(bit, likely)
	b.JCC(to("space"))
	differs := equalBytes(loadVector(at(next, 0)), name)
	b.NOTQ(differs)
	b.BZHIQ(size, differs, differs)
	b.JNZ(to("event"))
	b.LEAQ(indexed(next, size, 1).Offset(-1), next)

	// A string is a name if a colon follows it.
	b.Label("space")
	b.INCQ(next)
	b.CMPQ(next, end)
	b.JAE(to("leave"))
	b.CMPB(at(next, 0), imm(' '))
	b.JBE(to("space"))
	b.CMPB(at(next, 0), imm(':'))
	b.JNE(to("event"))
	b.BTQ(bit, likely)
	b.JCC(to("leave")) // the name has escapes
	b.SUBQ(base("object"), next)
	returnAVX(next, "colon")

	b.Label("nextBlock")
	b.POPCNTQ(opens, opens)
	b.ADDQ(opens, depth)
	b.ADDQ(imm(64), block)
	b.CMPQ(block, end)
	b.JB(to("block"))
	exit := func(label string, code int) {
		b.Label(label)
		returnAVX(constant(uint64(code)), "colon")
	}
	exit("leave", leftToGo)
	exit("absent", noMember)
}
