package ram

import (
	"math"
	"math/bits"
	"slices"
)

// A Table finds how many of a sorted set of splitters are at most a key. It
// stands in for the linear-time splitting of the paper's Lemma 1: the bits that
// tell the splitters apart index a cell, and a branch-free search as deep as
// the most crowded cell needs, usually one step, does the rest.
type Table struct {
	lo, span uint64
	shift    uint
	// step is the first stride of the search, a power of two.
	step int
	// cells holds the number of splitters below each cell.
	cells []uint16
	// splitters is padded with 2·step copies of the largest key, which Find
	// makes up for by capping its answer at n.
	splitters []uint64
	n         int
	// tree has the same splitters for vector code, if they are few: see searchTree.
	tree []uint64
}

// A search tree has from leastTree to mostTree words. Vector code looks at every
// node of a level, so a larger one is slower than the cells.
const leastTree, mostTree = 64, 256

// searchTree lays out splitters so that word i has the children 2i and 2i+1, from
// 1 on, and fills up with the largest key. It returns nil if they are too many.
func searchTree(splitters []uint64) []uint64 {
	if len(splitters) >= mostTree {
		return nil
	}
	size := max(1<<bits.Len(uint(len(splitters))), leastTree)
	tree := slices.Repeat([]uint64{math.MaxUint64}, size)
	for i, x := range splitters {
		height := bits.TrailingZeros(uint(i + 1))
		tree[(size+i+1)>>(height+1)] = x
	}
	return tree
}

// NewTable returns a table of ascending splitters, at most MaxBounds.
func NewTable(splitters []uint64) *Table {
	t := &Table{n: len(splitters), step: 1, cells: []uint16{0}, tree: searchTree(splitters)}
	if t.n > 0 {
		t.lo, t.span = splitters[0], splitters[t.n-1]-splitters[0]
		var cells int
		t.shift, cells = digit(t.span, min(bits.Len(uint(t.n))+5, 13))
		t.cells = make([]uint16, cells)
		below := 0
		for c := range t.cells {
			t.cells[c] = uint16(below)
			for below < t.n && (splitters[below]-t.lo)>>t.shift == uint64(c) {
				below++
			}
			for 2*t.step <= below-int(t.cells[c]) {
				t.step *= 2
			}
		}
	}
	t.splitters = slices.Concat(splitters, slices.Repeat([]uint64{math.MaxUint64}, 2*t.step))
	return t
}

// FindAll writes Find of each key to found, in two little-endian bytes.
func (t *Table) FindAll(found []byte, keys []uint64) { findAll(found[:2*len(keys)], keys, t) }

// Find returns the number of splitters that are at most x.
func (t *Table) Find(x uint64) int {
	s := int(t.cells[min(max(x, t.lo)-t.lo, t.span)>>(t.shift&63)])
	for step := t.step; step > 0; step >>= 1 {
		s += step & (less(x, t.splitters[s+step-1]) - 1)
	}
	return min(s, t.n)
}
