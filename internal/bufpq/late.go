package bufpq

import "math/bits"

// An op is a push or a deletion. Ops are ordered by key, and then newest first.
type op struct {
	key uint64
	// stamp falls with time. Its lowest bit is set in a deletion.
	stamp uint64
}

const (
	deletion = 1
	// oldest is the stamp of a push that no pending deletion came before.
	oldest = ^uint64(deletion)
)

func (o op) isDeletion() bool { return o.stamp&deletion != 0 }

// before returns 1 if a comes before b, and else 0, without a branch.
func before(a, b op) int {
	_, borrow := bits.Sub64(a.stamp, b.stamp, 0)
	_, borrow = bits.Sub64(a.key, b.key, borrow)
	return int(borrow)
}

// A lateHeap holds the ops that have entered the mini-queue since its run was
// sorted. It is a binary heap with two words for each, and never outgrows its
// capacity.
type lateHeap []uint64

func (h lateHeap) len() int        { return len(h) / 2 }
func (h lateHeap) isFull() bool    { return len(h) == cap(h) }
func (h lateHeap) at(i int) op     { return op{h[2*i], h[2*i+1]} }
func (h lateHeap) set(i int, o op) { h[2*i], h[2*i+1] = o.key, o.stamp }

func (h *lateHeap) push(o op) {
	*h = (*h)[:len(*h)+2]
	h.siftUp(h.len()-1, o)
}

// pop moves the hole down to a leaf before it looks for the place of the last
// op, which is nearly always down there: that spares a branch at each level. If
// the last op is itself a child on that path, it moves up like any other.
func (h *lateHeap) pop() op {
	all := *h
	least, n := all.at(0), all.len()-1
	hole := 0
	for child := 1; child < n; child = 2*hole + 1 {
		child += before(all.at(child+1), all.at(child))
		all.set(hole, all.at(child))
		hole = child
	}
	all.siftUp(hole, all.at(n))
	*h = all[:2*n]
	return least
}

func (h lateHeap) siftUp(hole int, o op) {
	for hole > 0 && before(o, h.at((hole-1)/2)) == 1 {
		h.set(hole, h.at((hole-1)/2))
		hole = (hole - 1) / 2
	}
	h.set(hole, o)
}
