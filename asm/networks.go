package main

// Batcher's odd-even networks, run on as many groups of keys at once as a vector has lanes.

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

func applyNetwork(rows []reg.VecVirtual, network [][2]int, comparator func(x, y reg.VecVirtual) (lo, hi reg.VecVirtual)) {
	for _, c := range network {
		rows[c[0]], rows[c[1]] = comparator(rows[c[0]], rows[c[1]])
	}
}

// order is the comparator for AVX2. That has no minimum of 64-bit integers, but
// positive floats order as their bits do.
func order(x, y reg.VecVirtual) (lo, hi reg.VecVirtual) {
	return ymm(b.VMINPD, x, y), ymm(b.VMAXPD, x, y)
}

func orderZMM(x, y reg.VecVirtual) (lo, hi reg.VecVirtual) {
	lo = zmm(b.VPMINUQ, x, y)
	b.VPMAXUQ(x, y, y)
	return lo, y
}

func interleave(x, y reg.VecVirtual) (lo, hi reg.VecVirtual) {
	return ymm(b.VPUNPCKLQDQ, y, x), ymm(b.VPUNPCKHQDQ, y, x)
}

func sortGroups() {
	const needs = "len(keys) must be a multiple of 32, and each key less bias the bits of a positive, finite float64."
	function("sortEightsAVX2", "func(keys []uint64, bias uint64)", "sortEightsAVX2 sorts each group of eight keys.", needs)
	eachEight(batcherSort(nil, 0, 8))
	function("mergeFoursAVX2", "func(keys []uint64, bias uint64)", "mergeFoursAVX2 merges the sorted halves of each group of eight keys.", needs)
	eachEight(batcherMerge(nil, 0, 8, 1))
}

// eachEight runs a network on each group of eight keys, four groups at once.
func eachEight(network [][2]int) {
	keys, n, bias := base("keys"), length("keys"), broadcast(value("bias"))
	forEach("loop", n, 32, func(i reg.Register) {
		p := addressOf(word(keys, i, 0))
		pair := func(group, row int) operand.Mem { return at(p, 64*group+8*row) }
		var rows [8]reg.VecVirtual
		for r := 0; r < 8; r += 2 {
			halves := [2]reg.VecVirtual{b.YMM(), b.YMM()}
			for g, v := range halves {
				b.VBROADCASTI128(pair(g, r), v)
				b.VINSERTI128(imm(1), pair(g+2, r), v, v)
				b.VPSUBQ(bias, v, v)
			}
			rows[r], rows[r+1] = interleave(halves[0], halves[1])
		}
		applyNetwork(rows[:], network, order)
		for r := 0; r < 8; r += 2 {
			even, odd := interleave(rows[r], rows[r+1])
			for g, v := range []reg.VecVirtual{even, odd} {
				b.VPADDQ(bias, v, v)
				b.VMOVDQU(v.AsX(), pair(g, r))
				b.VEXTRACTI128(imm(1), v, pair(g+2, r))
			}
		}
	})
	leaveAVX()
}

// transpose turns eight rows of eight keys into their columns.
func transpose(rows []reg.VecVirtual) {
	for distance := 1; distance < 8; distance *= 2 {
		for i, x := range rows {
			if i&distance != 0 {
				continue
			}
			if y := rows[i+distance]; distance == 1 {
				rows[i] = zmm(b.VPUNPCKLQDQ, y, x)
				b.VPUNPCKHQDQ(y, x, y)
			} else {
				rows[i] = zmm(b.VSHUFI64X2, operand.U8(0b10_00_10_00), y, x)
				b.VSHUFI64X2(operand.U8(0b11_01_11_01), y, x, y)
			}
		}
	}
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
		before[r] = broadcastZMM(at(p, 8*r))
	}

	b.Label("loop")
	rows := make([]reg.VecVirtual, 16)
	for r := range rows {
		rows[r] = loadZMM(at(p, 64+r%8*128+r/8*64))
	}
	transpose(rows[:8])
	transpose(rows[8:])
	applyNetwork(rows, batcherSort(nil, 0, 16), orderZMM)
	shifted := make([]reg.VecVirtual, 8)
	for r := range shifted {
		shifted[r] = zmm(b.VALIGNQ, imm(7), before[r], rows[8+r])
		b.VMOVDQA64(rows[8+r], before[r])
	}
	rows = slices.Concat(shifted, rows[:8])
	applyNetwork(rows, batcherMerge(nil, 0, 16, 1), orderZMM)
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
