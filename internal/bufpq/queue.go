// Package bufpq is the paper's priority queue: a buffer tree whose buffers are
// emptied without sorting, an insertion buffer in front of it, and a mini-queue
// that holds the least elements. Any interleaving of operations takes
// O((1/B)·log_{M/B}(N/B)) I/Os each, amortised. Ties leave in the order in which
// they came. The tree's nodes are in temp space too, all but a few hundred, so
// memory does not grow with N.
//
// The textbook parameters give the tree a fan-out of √(M/B), and split leaves at
// their medians. The default ones give it up to 128 children, keep the root's
// buffer in memory, cut leaves late and many ways, and pop whole leaves.
package bufpq

import (
	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// A queue is the paper's structure for any kind of element. A KeyQueue adds what
// it takes to push an element that is less than some in the mini-queue.
type queue struct {
	tree *tree
	// inserted is the insertion buffer. By default it is on loan from the tree.
	inserted ram.Batch
	// least is the mini-queue: a sorted run, somewhere in room. None of it is
	// greater than an element outside it.
	least, room ram.Batch
}

// newQueue returns an empty queue that works in mem, and whose mini-queue is
// room.
func newQueue(e *engine.Env, p params, room ram.Batch, mem budget.Region) *queue {
	inserted := ram.TakeBatch(&mem, p.insertion)[:0]
	return &queue{tree: newTree(e, p, mem), inserted: inserted, room: room}
}

// spilled reports whether any element is outside the mini-queue.
func (q *queue) spilled() bool { return len(q.inserted) > 0 || !q.tree.isEmpty() }

// push adds a copy of elem, which must come after all of the mini-queue.
func (q *queue) push(elem ram.Batch) error {
	if len(elem) > cap(q.inserted)-len(q.inserted) {
		if err := q.renewInsertionBuffer(); err != nil {
			return err
		}
		if len(elem) > cap(q.inserted) {
			return q.tree.insert(elem)
		}
	}
	q.inserted = append(q.inserted, elem...)
	return nil
}

// flush moves the insertion buffer to the tree, and ends its loan.
func (q *queue) flush() error {
	b := q.inserted
	q.dropInserted()
	if len(b) == 0 {
		return nil
	}
	return q.tree.insert(b)
}

func (q *queue) dropInserted() {
	q.inserted = q.inserted[:0]
	if !q.tree.Textbook {
		q.inserted = nil
	}
}

// renewInsertionBuffer flushes it, and gets an empty one.
func (q *queue) renewInsertionBuffer() error {
	err := q.flush()
	if err == nil && !q.tree.Textbook {
		q.inserted, err = q.tree.lend()
	}
	return err
}

// pop removes the least element and returns it, valid until the next call. It
// returns nil if the queue is empty.
func (q *queue) pop() (ram.Batch, error) {
	if len(q.least) == 0 {
		if err := q.refillMiniQueue(); err != nil || len(q.least) == 0 {
			return nil, err
		}
	}
	elem := q.tree.Kind.First(q.least)
	q.least = q.least[len(elem):]
	return elem, nil
}

// refillMiniQueue moves the least elements, if there are any, to the empty
// mini-queue.
func (q *queue) refillMiniQueue() error {
	t := q.tree
	q.least = q.room[:0]
	extend := ram.AppendTo(&q.least)
	if t.isEmpty() && len(q.inserted) <= t.refill { // no I/O is needed
		n := copy(t.area, q.inserted)
		q.dropInserted()
		return t.Kind.Sort(t.area, n, extend)
	}
	if err := q.flush(); err != nil {
		return err
	}
	// Small leaves are taken together, so that enough pops follow to pay for
	// emptying the leftmost path.
	for {
		if err := t.takeLeast(t.refill, extend); err != nil {
			return err
		}
		if t.isEmpty() || len(q.least) >= t.refill/4 || len(q.least)+t.nextBytes() > t.refill {
			return nil
		}
	}
}
