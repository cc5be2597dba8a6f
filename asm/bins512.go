package main

import (
	"slices"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// batcherMerge appends the comparators that merge the sorted halves of the n
// rows from first on that are stride apart.
func batcherMerge(network [][2]int, first, n, stride int) [][2]int {
	if n == 2 {
		return append(network, [2]int{first, first + stride})
	}
	network = batcherMerge(network, first, n/2, 2*stride)
	network = batcherMerge(network, first+stride, n/2, 2*stride)
	for i := 1; i+1 < n; i += 2 {
		network = append(network, [2]int{first + i*stride, first + (i+1)*stride})
	}
	return network
}

func batcherSort(network [][2]int, first, n int) [][2]int {
	if n == 1 {
		return network
	}
	return batcherMerge(batcherSort(batcherSort(network, first, n/2), first+n/2, n/2), first, n, 1)
}

func applyNetwork(rows []reg.VecVirtual, network [][2]int) {
	for _, c := range network {
		lo := b.ZMM()
		b.VPMINUQ(rows[c[0]], rows[c[1]], lo)
		b.VPMAXUQ(rows[c[0]], rows[c[1]], rows[c[1]])
		rows[c[0]] = lo
	}
}

// transpose turns eight rows of eight keys into their columns.
func transpose(rows []reg.VecVirtual) {
	step := func(distance int, low, high func(y, x, to operand.Op)) {
		for i := range rows {
			if i&distance == 0 {
				x, y, first := rows[i], rows[i+distance], b.ZMM()
				low(y, x, first)
				high(y, x, y)
				rows[i] = first
			}
		}
	}
	quarters := func(which uint8) func(y, x, to operand.Op) {
		return func(y, x, to operand.Op) { b.VSHUFI64X2(operand.U8(which), y, x, to) }
	}
	step(1, func(y, x, to operand.Op) { b.VPUNPCKLQDQ(y, x, to) }, func(y, x, to operand.Op) { b.VPUNPCKHQDQ(y, x, to) })
	step(2, quarters(0b10_00_10_00), quarters(0b11_01_11_01))
	step(4, quarters(0b10_00_10_00), quarters(0b11_01_11_01))
}

func sortSixteens() {
	function("sortSixteensAVX512", "func(keys []uint64)",
		"sortSixteensAVX512 sorts each group of 16 keys after the first 8, and merges each group's",
		"first half with the 8 keys before it. It works on eight groups at once, one in each lane.",
		"The first 8 keys must be sorted, and a positive multiple of 128 must follow them.")
	p, n := base("keys"), length("keys")
	b.SHRQ(imm(7), n)
	before := make([]reg.VecVirtual, 8) // in its last lane
	for r := range before {
		before[r] = b.ZMM()
		b.VPBROADCASTQ(at(p, 8*r), before[r])
	}

	b.Label("loop")
	rows := make([]reg.VecVirtual, 16)
	for r := range rows {
		rows[r] = b.ZMM()
		b.VMOVDQU64(at(p, 64+r%8*128+r/8*64), rows[r])
	}
	transpose(rows[:8])
	transpose(rows[8:])
	applyNetwork(rows, batcherSort(nil, 0, 16))
	shifted := make([]reg.VecVirtual, 8)
	for r := range shifted {
		shifted[r] = b.ZMM()
		b.VALIGNQ(imm(7), before[r], rows[8+r], shifted[r])
		b.VMOVDQA64(rows[8+r], before[r])
	}
	rows = slices.Concat(shifted, rows[:8])
	applyNetwork(rows, batcherMerge(nil, 0, 16, 1))
	transpose(rows[:8])
	transpose(rows[8:])
	for r := range rows {
		b.VMOVDQU64(rows[r], at(p, r%8*128+r/8*64))
	}
	b.ADDQ(imm(1024), p)
	b.DECQ(n)
	b.JNZ(to("loop"))

	transpose(before)
	b.VMOVDQU64(before[7], at(p, 0))
	leaveAVX()
}
