package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func classify() {
	function("classifyBMI2",
		"func(oracle []byte, keys []uint64, cells []uint16, splitters []uint64, lo, span uint64, shift uint, step, n int)",
		"classifyBMI2 takes the fields of a table. It needs two bytes of oracle a key.")
	oracle, keys, total := base("oracle"), base("keys"), length("keys")
	cells, splitters := base("cells"), base("splitters")
	lo, span, shift, n := value("lo"), value("span"), value("shift"), value("n")
	loop := func(name string, search func(key, s reg.GPVirtual)) {
		forEachUnrolled(name, total, readAhead(keys), func(i reg.Register, k int) {
			key := copyOf(word(keys, i, k))
			s := copyOf(key)
			b.CMPQ(s, lo)
			b.CMOVQCS(lo, s)
			b.SUBQ(lo, s)
			b.CMPQ(s, span)
			b.CMOVQCC(span, s)
			b.SHRXQ(shift, s, s)
			b.MOVWLZX(indexed(cells, s, 2), s.As32())
			search(key, s)
			b.CMPQ(s, n)
			b.CMOVQCC(n, s)
			b.MOVW(s.As16(), indexed(oracle, i, 2).Offset(2*k))
		})
		b.RET()
	}
	b.CMPQ(value("step"), imm(1))
	b.JNE(to("crowded"))
	loop("sparse_loop", func(key, s reg.GPVirtual) {
		b.CMPQ(key, indexed(splitters, s, 8))
		b.SBBQ(operand.I8(-1), s)
	})
	b.Label("crowded")
	searches := 0
	loop("crowded_loop", func(key, s reg.GPVirtual) {
		searches++
		step, further, label := value("step"), b.GP64(), fmt.Sprint("search", searches)
		b.Label(label)
		b.LEAQ(indexed(s, step, 1), further)
		b.CMPQ(key, indexed(splitters, further, 8).Offset(-8))
		b.CMOVQCC(further, s)
		b.SHRQ(imm(1), step)
		b.JNZ(to(label))
	})

	function("countOracleAMD64", "func(counts []int, oracle []byte)", "Every subset in oracle must have a counter.")
	counts, oracle, total := base("counts"), base("oracle"), length("oracle")
	b.SHRQ(imm(1), total)
	forEachUnrolled("loop", total, func(reg.Register) {}, func(i reg.Register, k int) {
		b.ADDQ(imm(1), indexed(counts, loadHalf(indexed(oracle, i, 2).Offset(2*k)), 8))
	})
	b.RET()
}

func scatterByOracle() {
	function("scatterByOracleAMD64", "func(dst, src []uint64, oracle []byte, next []int)", needsRoom)
	dst, src, n, oracle, next := base("dst"), base("src"), length("src"), base("oracle"), base("next")
	forEachUnrolled("loop", n, readAhead(src), func(i reg.Register, k int) {
		key, subset := copyOf(word(src, i, k)), loadHalf(indexed(oracle, i, 2).Offset(2*k))
		appendFar(dst, next, subset, key)
	})
	b.RET()
}
