package main

// The kernels for rows of digits: see order.RowsFunc. Two rows are compared with
// their words reversed. The masks of the words that are less and of those that are
// greater are then two numbers, which compare as the rows do.

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	digitBytes = 7
	// narrowRow and wideRow are the bytes of the two sizes of row.
	narrowRow, wideRow = 32, 64
)

// lowBits sets k to its n lowest bits, of which there are up to 255. ones has all.
func lowBits(k reg.OpmaskPhysical, n, ones reg.Register) {
	bits := b.GP64()
	b.BZHIQ(n, ones, bits)
	b.KMOVQ(bits, k)
}

// compareRows returns a number that is below the other if x is below y.
func compareRows(x, y operand.Op) (greater, less reg.Register) {
	b.VPCMPUQ(isAbove, y, x, reg.K1)
	b.VPCMPUQ(isBelow, y, x, reg.K2)
	return result32(b.KMOVW, reg.K1), result32(b.KMOVW, reg.K2)
}

func stringKeys() {
	stringRows()
	stringDigits()
}

func stringDigits() {
	function("innerDigitsAVX512", "func(digits []uint64, more []bool, text []byte, spans []uint64, skip int, flip uint64) (n int)",
		"innerDigitsAVX512 takes eight spans at a time, and leaves the rest.")
	digits, more, text, spans, limit := base("digits"), base("more"), base("text"), base("spans"), lengthLess("spans", 7)
	swap := loadZMM(bytesOf("swappedBytes", func(i int) int { return i%16 ^ 7 }))
	skip, flip, size := broadcastZMM(value("skip")), broadcastZMM(value("flip")), broadcastZMM(length("text"))
	sizeMask, eight, ones, count := broadcastZMM(constant(1<<sizeBits-1)), broadcastZMM(constant(8)), broadcastZMM(constant(1<<64-1)), broadcastZMM(constant(0xff))
	b.VPSUBQ(eight, size, size)
	n := zero()

	whileBelow("eight", n, limit, 8, func() {
		from, have, words, beyond := b.ZMM(), loadZMM(word(spans, n, 0)), b.ZMM(), b.ZMM()
		b.VPSRLQ(imm(sizeBits), have, from)
		b.VPADDQ(skip, from, from)
		b.VPCMPGTQ(size, from, reg.K1)
		b.KORTESTW(reg.K1, reg.K1)
		b.JNZ(to("done"))
		b.KXNORW(reg.K1, reg.K1, reg.K1)
		b.VPXORQ(words, words, words)
		b.VPGATHERQQ(indexed(text, from, 1), reg.K1, words)
		b.VPSHUFB(swap, words, words)
		b.VPANDQ(sizeMask, have, have)
		b.VPSUBQ(skip, have, have)
		b.VPMINUQ(eight, have, have)
		b.VPSLLQ(imm(3), have, beyond)
		b.VPSRLVQ(beyond, ones, beyond)
		b.VPTERNLOGQ(operand.U8(0x10), beyond, count, words) // words, and neither of the others
		b.VPTERNLOGQ(operand.U8(0x96), have, flip, words)
		b.VMOVDQU64(words, word(digits, n, 0))
		b.VPSRLQ(imm(3), have, have)
		b.VPMOVQB(have, have.AsX())
		b.VMOVQ(have.AsX(), indexed(more, n, 1))
	})

	b.Label("done")
	returnAVX(n, "n")
}

func stringRows() {
	function("stringRowsAVX512", "func(rows []uint64, width int, text []byte, spans []uint64, skip int, flip uint64)",
		"stringRowsAVX512 loads only the bytes of each span, which must have at least skip.")
	rows, width, text, spans, total := base("rows"), value("width"), base("text"), base("spans"), length("spans")
	skip, ones, most := value("skip"), constant(1<<64-1), constant(wideRow)
	order := loadZMM(wordsOf("bytesOfDigits", func(i int) uint64 { return 0x0001020304050600 + uint64(digitBytes*i)*0x0101010101010100 }))
	starts := loadZMM(wordsOf("startsOfDigits", func(i int) uint64 { return uint64(digitBytes * i) }))
	// The last word is a digit of no bytes, whose count stops at 1.
	inRow, inDigits, counts, flip, bytes := reg.K1, reg.K2, b.ZMM(), b.ZMM(), addressOf(at(width, -1))
	lowBits(inDigits, bytes, ones)
	lowBits(inRow, width, ones)
	b.VPBROADCASTQ(constant(1), counts)
	b.VPBROADCASTQ(constant(digitBytes+1), inDigits, counts)
	b.VPBROADCASTQ_Z(value("flip"), inDigits, flip)
	b.SHLQ(imm(3), bytes)
	lowBits(inDigits, bytes, constant(0xfefefefefefefefe))
	b.ADDQ(skip, text)
	forEach("span", total, 1, func(i reg.Register) {
		from, left := loadSpan(word(spans, i, 0))
		row, have := b.ZMM(), b.ZMM()
		b.SUBQ(skip, left)
		b.CMPQ(left, most)
		b.CMOVQHI(most, left)
		lowBits(reg.K3, left, ones)
		b.VMOVDQU8_Z(indexed(text, from, 1), reg.K3, row)
		b.VPERMB_Z(row, order, inDigits, row)
		b.VPBROADCASTQ(left, have)
		b.VPSUBUSW(starts, have, have)
		b.VPMINUW(counts, have, have)
		b.VPTERNLOGQ(operand.U8(0x96), flip, have, row) // the xor of all three
		b.VMOVDQU64(row, inRow, at(rows, 0))
		b.LEAQ(indexed(rows, width, 8), rows)
	})
	leaveAVX()
}

func partitionRows() {
	function("partitionRowsAVX512", "func(rows []uint64, pivot int) (below int)",
		"partitionRowsAVX512 is Lomuto's partition, without a branch.")
	rows, size, first := base("rows"), length("rows"), value("pivot")
	split, pivot := zero(), ymm(b.VPERMQ, reversed, word(rows, first, 0))
	forEach("row", size, narrowRow/8, func(i reg.Register) {
		row := loadVector(word(rows, i, 0))
		greater, less := compareRows(ymm(b.VPERMQ, reversed, row), pivot)
		b.VMOVDQU(loadVector(word(rows, split, 0)), word(rows, i, 0))
		b.VMOVDQU(row, word(rows, split, 0))
		next := addressOf(at(split, narrowRow/8))
		b.CMPQ(greater, less)
		b.CMOVQCS(next, split)
	})
	returnAVX(split, "below")
}

func rankRows() {
	function("rankRowsAVX512", "func(rows []uint64)",
		"rankRowsAVX512 counts for each row those below it, eight at a time, and moves it there.")
	rows, size, ones := base("rows"), length("rows"), constant(1<<64-1)
	kept := b.AllocLocal(16 * narrowRow)
	evens := loadZMM(wordsOf("evenWords", func(i int) uint64 { return uint64(2 * i) }))
	odds := loadZMM(wordsOf("oddWords", func(i int) uint64 { return uint64(2*i + 1) }))
	unzip := func(x, y reg.VecVirtual) (even, odd reg.VecVirtual) {
		even = zmm(b.VMOVDQA64, x)
		b.VPERMT2Q(y, evens, even)
		b.VPERMT2Q(y, odds, x)
		return even, x
	}
	present := reg.K1
	lowBits(present, size, ones)
	// Each eight rows become four columns. Those that are missing are above all.
	var eights [][4]reg.VecVirtual
	for eight := range 2 {
		var pairs [4]reg.VecVirtual
		for i := range pairs {
			offset := 2 * narrowRow * (4*eight + i)
			pairs[i] = broadcastZMM(ones)
			b.VMOVDQU64(at(rows, offset), present, pairs[i])
			b.VMOVDQU64(pairs[i], kept.Offset(offset))
			b.KSHIFTRQ(imm(8), present, present)
		}
		var columns [4]reg.VecVirtual
		evenLow, oddLow := unzip(pairs[0], pairs[1])
		evenHigh, oddHigh := unzip(pairs[2], pairs[3])
		columns[0], columns[2] = unzip(evenLow, evenHigh)
		columns[1], columns[3] = unzip(oddLow, oddHigh)
		eights = append(eights, columns)

		name := fmt.Sprint("upTo", 8*len(eights))
		b.CMPQ(size, imm(8*len(eights)*narrowRow/8))
		b.JA(to(name + "_more"))
		forEach(name, size, narrowRow/8, func(i reg.Register) { placeRow(rows, kept.Idx(i, 8), eights) })
		leaveAVX()
		b.Label(name + "_more")
	}
	leaveAVX()
}

// placeRow writes a row to rows, after as many as the columns have below it.
func placeRow(rows reg.Register, row operand.Mem, eights [][4]reg.VecVirtual) {
	less := []reg.OpmaskPhysical{reg.K2, reg.K3}[:len(eights)]
	for column := 3; column >= 0; column-- {
		digit := broadcastZMM(row.Offset(8 * column))
		for i, k := range less {
			if column == 3 {
				b.VPCMPUQ(isBelow, digit, eights[i][column], k)
				continue
			}
			b.VPCMPUQ(isAtMost, digit, eights[i][column], k, k)
			b.VPCMPUQ(isBelow, digit, eights[i][column], reg.K4)
			b.KORW(reg.K4, k, k)
		}
	}
	if len(less) == 2 {
		b.KUNPCKBW(less[0], less[1], less[0])
	}
	rank := result32(b.KMOVW, less[0])
	b.POPCNTQ(rank, rank)
	b.SHLQ(imm(2), rank)
	b.VMOVDQU(loadVector(row), word(rows, rank, 0))
}

func searchRows() {
	const together = 8 // searches, to hide the latency of a step
	function("searchRowsAVX512", "func(found []uint16, rows, bounds []uint64, tie int)",
		"searchRowsAVX512 takes eight rows at a time, so found and rows need room for a multiple of that.")
	reverse := loadZMM(wordsOf("reversedWords", func(i int) uint64 { return uint64(7 - i) }))
	forEach("rows", length("found"), together, func(i reg.Register) {
		var rows [together]reg.VecVirtual
		var lasts [together]reg.Register // the last bound that is known not to be above
		from, left := b.GP64(), length("bounds")
		b.IMUL3Q(imm(wideRow), i, from)
		b.ADDQ(base("rows"), from)
		for j := range rows {
			lasts[j], rows[j] = base("bounds"), zmm(b.VPERMQ, at(from, j*wideRow), reverse)
		}
		b.SHLQ(imm(3), left)
		b.Label("step")
		// left is the bytes of the bounds that may be the last. It becomes the larger half.
		half := shiftedDown(left, 1)
		b.ANDQ(operand.I8(-wideRow), half)
		b.SUBQ(half, left)
		for j, row := range rows {
			greater, less := compareRows(row, indexed(lasts[j], half, 1))
			b.CMPQ(greater, less)
			b.LEAQ(indexed(lasts[j], half, 1), less)
			b.CMOVQCC(less, lasts[j])
		}
		b.CMPQ(left, imm(wideRow))
		b.JA(to("step"))
		for j, row := range rows {
			b.VPCMPUQ(isUnequal, at(lasts[j], 0), row, reg.K1)
			b.SUBQ(base("bounds"), lasts[j])
			b.SHRQ(imm(6), lasts[j])
			b.KORTESTW(reg.K1, reg.K1)
			b.CMOVQEQ(value("tie"), lasts[j])
			b.MOVW(lasts[j].(reg.GPVirtual).As16(), indexed(base("found"), i, 2).Offset(2*j))
		}
	})
	leaveAVX()
}
