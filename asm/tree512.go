package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

// descendTree walks eight keys at once down a search tree. A level is looked up by
// permutes, which unlike gathers take a cycle or two.
func descendTree() {
	function("descendAVX512", "func(oracle []byte, keys, tree []uint64, n int)",
		"descendAVX512 writes how many nodes of tree are at most each key, but no more than n, in two bytes.",
		"tree has 64, 128 or 256 words: node i has the children 2i and 2i+1, from 1 on.",
		"len(keys) must be a multiple of 32.")
	oracle, keys, total, tree, size := base("oracle"), base("keys"), length("keys"), base("tree"), length("tree")
	one, leaves, most := broadcastZMM(constant(1)), broadcastZMM(size), broadcastZMM(value("n"))
	for depth := 6; depth <= 8; depth++ {
		name := fmt.Sprint("depth", depth)
		b.CMPQ(size, imm(1<<depth))
		b.JNE(to(name + "_end"))
		forEach(name, total, 8*chains, func(i reg.Register) {
			var x, node [chains]reg.VecVirtual
			for c := range chains {
				b.PREFETCHT0(word(keys, i, 512+8*c))
				x[c], node[c] = loadZMM(word(keys, i, 8*c)), zmm(b.VMOVDQA64, one)
			}
			for level := range depth {
				for c := range chains {
					splitter, right := nodesAt(tree, node[c], 1<<level, 1<<level, halves(node[c], level)), reg.K1
					b.VPCMPUQ(isAtLeast, splitter, x[c], right)
					b.VPADDQ(node[c], node[c], node[c])
					b.VPADDQ(one, node[c], right, node[c])
				}
			}
			for c := range chains {
				b.VPSUBQ(leaves, node[c], node[c])
				b.VPMINUQ(most, node[c], node[c])
				b.VPMOVQW(node[c], indexed(oracle, i, 2).Offset(16*c))
			}
		})
	}
	leaveAVX()
}

// chains is how many vectors descend side by side, to hide the latency of a level.
const chains = 4

// halves returns the bits of node, from the top of its level down, that a permute
// of 16 words does not look at.
func halves(node reg.VecVirtual, level int) (bits []reg.OpmaskPhysical) {
	for bit := level - 1; bit >= 4; bit-- {
		set := []reg.OpmaskPhysical{reg.K2, reg.K3, reg.K4}[bit-4]
		b.VPMOVQ2M(zmm(b.VPSLLQ, imm(63-bit), node), set)
		bits = append(bits, set)
	}
	return bits
}

// nodesAt returns the tree's word for each lane of node, which lies among the count
// from first on. turns tell in which half of those, in which half of that, and so on.
func nodesAt(tree reg.Register, node reg.VecVirtual, first, count int, turns []reg.OpmaskPhysical) reg.VecVirtual {
	v := b.ZMM()
	switch {
	case count == 1:
		b.VPBROADCASTQ(at(tree, 8*first), v)
	case count <= 8:
		b.VPERMQ(at(tree, 8*(first&^7)), node, v)
	case count == 16:
		b.VMOVDQU64(at(tree, 8*first), v)
		b.VPERMT2Q(at(tree, 8*(first+8)), node, v)
	default:
		left, right := nodesAt(tree, node, first, count/2, turns[1:]), nodesAt(tree, node, first+count/2, count/2, turns[1:])
		b.VMOVDQA64(right, turns[0], left)
		return left
	}
	return v
}
