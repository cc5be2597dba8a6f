package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The loops of package delimited look at a row in windows of 64 bytes, each of which
// starts where a cell does, and so outside quotes. They take a quote to open or
// close by its parity, and leave a row to the caller where that may be wrong.

const rowWindow = 64

func delimited() {
	findRows()
	cutCells()
	restoreLF()
}

func restoreLF() {
	function("restoreLFAVX2", "func(text []byte)", "restoreLFAVX2 replaces every NUL by LF. The length of text must be a multiple of 32.")
	text, nul, lf := base("text"), everyByte(zero()), everyByte(constant('\n'))
	forEach("vector", length("text"), 32, func(i reg.Register) {
		v, place := b.YMM(), indexed(text, i, 1)
		b.VPCMPEQB(place, nul, v)
		b.VPAND(lf, v, v)
		b.VPOR(place, v, v)
		b.VMOVDQU(v, place)
	})
	leaveAVX()
}

// withinQuotes returns the bits from each odd quote up to the next, and removes
// those from separators. It jumps to unusual if an odd quote neither starts a
// cell nor doubles the one before it.
func withinQuotes(quotes, separators reg.Register, unusual string) reg.GPVirtual {
	inside := prefixParity(quotes)
	b.ANDNQ(separators, inside, separators)

	mayOpen := copyOf(separators)
	b.ORQ(quotes, mayOpen)
	b.LEAQ(indexed(mayOpen, mayOpen, 1).Offset(1), mayOpen)
	b.ANDNQ(quotes, mayOpen, mayOpen)
	b.TESTQ(inside, mayOpen)
	b.JNZ(to(unusual))
	return inside
}

// pastLast returns the offset after the last of the separators. It jumps to
// unusual if there is none.
func pastLast(separators reg.Register, unusual string) reg.GPVirtual {
	offset := result(b.BSRQ, separators)
	b.JZ(to(unusual))
	b.INCQ(offset)
	return offset
}

func findRows() {
	function("findRowsAVX2", "func(rows []uint64, text []byte, from, width int, separator, quote uint64) (count int)",
		"findRowsAVX2 lists the spans of the rows of text from an offset on, each with the",
		"CR of its CRLF. It stops when rows is full,",
		"near the end of text, and at a row that has not width cells, or has a cell longer",
		"than a window, a line break in quotes, or a quote that is not as in RFC 4180.",
		"A row must be shorter than order.HugeSize.")
	text, start, count := base("text"), value("from"), zero()
	lastWindow := lengthLess("text", rowWindow+1)
	separator, quote := everyByte(value("separator")), everyByte(value("quote"))
	lf, cr := everyByte(constant('\n')), everyByte(constant('\r'))
	cursor, left := b.GP64(), b.GP64()

	b.Label("row")
	b.CMPQ(count, length("rows"))
	b.JAE(to("done"))
	b.MOVQ(start, cursor)
	b.Load(b.Param("width"), left)

	b.Label("window")
	b.CMPQ(cursor, lastWindow)
	b.JG(to("done"))
	window := indexed(text, cursor, 1)
	ends, inRow := whereIs(window, lf, cr), b.GP64()
	b.BLSMSKQ(ends, inRow)
	b.ANDQ(inRow, ends)
	separators, quotes := whereIs(window, separator), whereIs(window, quote)
	b.ANDQ(inRow, separators)
	b.ANDQ(inRow, quotes)
	inside := withinQuotes(quotes, separators, "done")
	b.TESTQ(inside, ends)
	b.JNZ(to("done"))

	b.Comment("A closing quote must come before a separator, a line end or a quote.")
	afterClosing := b.GP64()
	b.ANDNQ(quotes, inside, afterClosing)
	b.ADDQ(afterClosing, afterClosing)
	b.ORQ(separators, quotes)
	b.ORQ(ends, quotes)
	b.ANDNQ(afterClosing, quotes, afterClosing)
	b.JNZ(to("done"))

	b.SUBQ(bitCount(separators), left)
	b.TESTQ(ends, ends)
	b.JNZ(to("last_window"))
	b.ADDQ(pastLast(separators, "done"), cursor)
	b.JMP(to("window"))

	b.Label("last_window")
	b.CMPQ(left, imm(1))
	b.JNE(to("done"))
	b.TZCNTQ(ends, ends)
	b.ADDQ(ends, cursor)
	b.CMPL(loadHalf(indexed(text, cursor, 1)).As32(), operand.U32('\r'|'\n'<<8))
	b.JNE(to("list"))
	b.INCQ(cursor)
	b.Label("list")
	span := copyOf(start)
	b.SHLQ(imm(sizeBits), span)
	b.ADDQ(cursor, span)
	b.SUBQ(start, span)
	b.MOVQ(span, indexed(base("rows"), count, 8))
	b.INCQ(count)
	b.LEAQ(at(cursor, 1), start)
	b.JMP(to("row"))

	b.Label("done")
	returnAVX(count, "count")
}

func cutCells() {
	function("cutCellsAVX2", "func(cells, rows []uint64, text []byte, column int, separator, quote uint64) (missed int)",
		"cutCellsAVX2 gives the span of a column's content in each of the rows, none of",
		"which is empty. It gives all ones, and counts those, near the end of text, for a",
		"row with a quote that is not as in RFC 4180 or with a cell longer than a window,",
		"and for a cell that is missing or holds a quote.")
	text, missed := base("text"), zero()
	separator, quote := everyByte(value("separator")), everyByte(value("quote"))
	forEach("row", length("rows"), 1, func(i reg.Register) {
		column := value("column")
		cursor, size := loadSpan(word(base("rows"), i, 0))
		b.ADDQ(text, cursor)
		b.CMPB(indexed(cursor, size, 1).Offset(-1), imm('\r'))
		b.JNE(to("window"))
		b.DECQ(size)

		b.Label("window")
		b.CMPQ(cursor, endOf("text", text, 1, -rowWindow))
		b.JG(to("miss"))
		separators, quotes := whereIs(at(cursor, 0), separator), whereIs(at(cursor, 0), quote)
		b.Comment("The row's end counts as a separator, if it is in the window.")
		seen, end := constant(rowWindow), constant(^uint64(0))
		b.CMPQ(size, seen)
		b.CMOVQLT(size, seen)
		b.BZHIQ(seen, end, end)
		b.ANDQ(end, separators)
		b.ANDQ(end, quotes)
		b.INCQ(end)
		withinQuotes(quotes, separators, "miss")
		b.ORQ(end, separators)
		cells := bitCount(separators)
		b.CMPQ(column, cells)
		b.JB(to("found"))
		b.TESTQ(end, end)
		b.JNZ(to("miss"))
		b.SUBQ(cells, column)
		step := pastLast(separators, "miss")
		b.ADDQ(step, cursor)
		b.SUBQ(step, size)
		b.JMP(to("window"))

		b.Label("found")
		first, after := constant(1), b.GP64()
		b.SHLXQ(column, first, first)
		b.PDEPQ(separators, first, after)
		b.LEAQ(indexed(separators, separators, 1).Offset(1), separators)
		b.PDEPQ(separators, first, first)
		b.Comment("The cell has no quote, or one at each edge.")
		inCell := copyOf(after)
		b.SUBQ(first, inCell)
		b.ANDQ(inCell, quotes)
		edges, quoted := copyOf(after), zero()
		b.SHRQ(imm(1), edges)
		b.ORQ(first, edges)
		b.TESTQ(quotes, quotes)
		b.SETNE(quoted.As8())
		b.CMOVQEQ(quotes, edges)
		b.CMPQ(quotes, edges)
		b.JNE(to("miss"))
		b.TZCNTQ(first, first)
		b.TZCNTQ(after, after)
		b.ADDQ(quoted, first)
		b.SUBQ(quoted, after)
		b.SUBQ(first, after)
		b.SUBQ(text, cursor)
		b.ADDQ(first, cursor)
		b.SHLQ(imm(sizeBits), cursor)
		b.ORQ(after, cursor)
		b.JMP(to("store"))

		b.Label("miss")
		b.MOVQ(operand.I32(-1), cursor)
		b.INCQ(missed)
		b.Label("store")
		b.MOVQ(cursor, indexed(base("cells"), i, 8))
	})
	returnAVX(missed, "missed")
}
