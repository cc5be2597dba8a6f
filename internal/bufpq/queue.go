// Package bufpq is the paper's priority queue: a buffer tree whose buffers are
// emptied without sorting, an insertion buffer in front of it, and a
// double-ended mini-queue that holds the least elements. Any interleaving of
// operations takes O((1/B)·log_{M/B}(N/B)) I/Os each, amortised.
//
// The textbook parameters give the tree a fan-out of √(M/B). The default ones
// give it M/B, keep the root's buffer in memory, and pop whole leaves.
package bufpq

import (
	"emsort/internal/engine"
	"emsort/internal/ram"
)

// A Queue is a priority queue of elements. No element of the mini-queue is
// greater than one outside it.
type Queue struct {
	env  *engine.Env
	mini miniQueue
	// inserted is the insertion buffer.
	inserted ram.Batch
	tree     *tree
}

// New returns an empty queue in all of the Env's memory. Push takes elements of
// width bytes.
func New(e *engine.Env, width int) *Queue {
	return newQueue(e, newParams(e.Shape, true), width)
}

func newQueue(e *engine.Env, p params, width int) *Queue {
	mem := e.Mem
	q := &Queue{env: e, mini: newMiniQueue(e.Kind, width, ram.TakeBatch(&mem, p.refill), ram.TakeBatch(&mem, p.late))}
	if e.Textbook {
		q.inserted = ram.TakeBatch(&mem, e.Block)[:0]
	}
	if q.tree = newTree(e, p, mem); !e.Textbook {
		q.inserted = q.tree.bench.Load[:0]
	}
	return q
}

// spilled reports whether any element is outside the mini-queue.
func (q *Queue) spilled() bool { return len(q.inserted) > 0 || !q.tree.isEmpty() }

// Push adds a copy of elem.
func (q *Queue) Push(elem ram.Batch) error {
	for {
		if q.spilled() && (q.mini.isEmpty() || q.env.Kind.Compare(elem, q.mini.max()) >= 0) {
			return q.insert(elem)
		}
		if q.mini.push(elem) {
			return nil
		}
		if err := q.insert(q.mini.popMax()); err != nil {
			return err
		}
	}
}

// Pop removes the least element and returns it, valid until the next call. It
// returns nil if the queue is empty.
func (q *Queue) Pop() (ram.Batch, error) {
	if q.mini.isEmpty() {
		if !q.spilled() {
			return nil, nil
		}
		if err := q.refillMiniQueue(); err != nil {
			return nil, err
		}
	}
	return q.mini.popMin(), nil
}

// insert puts elem in the insertion buffer.
func (q *Queue) insert(elem ram.Batch) error {
	if len(q.inserted)+len(elem) > cap(q.inserted) {
		if err := q.flush(); err != nil {
			return err
		}
	}
	q.inserted = append(q.inserted, elem...)
	return nil
}

// flush moves the insertion buffer to the tree.
func (q *Queue) flush() error {
	b := q.inserted
	q.inserted = b[:0]
	return q.tree.insert(b)
}

// refillMiniQueue moves the least elements to the empty mini-queue.
func (q *Queue) refillMiniQueue() error {
	room := q.mini.reset()
	if q.tree.isEmpty() && len(q.inserted) <= min(room, q.tree.leaf) { // no I/O is needed
		area := ram.Batch(q.tree.mem)
		n := copy(area, q.inserted)
		q.inserted = q.inserted[:0]
		return q.env.Kind.Sort(area, n, &q.mini)
	}
	if err := q.flush(); err != nil {
		return err
	}
	return q.tree.takeLeast(room, &q.mini)
}

// pushAll pushes all of src, a buffer at a time. The mini-queue must be empty.
func (q *Queue) pushAll(src ram.Source) error {
	for {
		n, eof, err := q.env.Fill(src, q.inserted[:cap(q.inserted)])
		if q.inserted = q.inserted[:n]; err == nil {
			err = q.flush()
		}
		if eof || err != nil {
			return err
		}
	}
}

// popAll pops all that pushAll has pushed: through the mini-queue if the queue
// has one, and else a leaf at a time.
func (q *Queue) popAll(out ram.Sink) (err error) {
	for err == nil && q.spilled() {
		if q.tree.refill == 0 {
			err = q.tree.takeLeast(q.tree.leaf, out)
		} else if err = q.refillMiniQueue(); err == nil {
			err = out.Write(q.mini.popRun())
		}
	}
	return err
}

// Sort is an engine.Sorter that pushes everything, and then pops it.
func Sort(e *engine.Env, in engine.Input, out ram.Sink) error {
	head, done, err := e.SortInMemory(in, out)
	if done || err != nil {
		return err
	}
	e.Stats.Enter("push")
	q := newQueue(e, newParams(e.Shape, false), 0)
	if head != nil {
		if err := q.tree.plant(head); err != nil {
			return err
		}
	}
	if err := q.pushAll(in); err != nil {
		return err
	}
	e.Stats.Enter("pop")
	return q.popAll(out)
}
