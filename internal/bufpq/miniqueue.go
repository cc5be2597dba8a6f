package bufpq

import (
	"math/bits"

	"emsort/internal/ram"
)

// A miniQueue is a double-ended priority queue in memory. What a refill brings
// is sorted, so it stays a run that is popped from both ends in constant time.
// Only what is pushed later goes in a min-max heap. Together they stand in for
// the word-RAM queue that the paper cites.
type miniQueue struct {
	kind  ram.Kind
	width int       // the bytes of an element, for all but popRun
	room  ram.Batch // where run lies
	run   ram.Batch
	heap  ram.Batch
}

func newMiniQueue(kind ram.Kind, width int, room, heap ram.Batch) miniQueue {
	return miniQueue{kind: kind, width: width, room: room, heap: heap[:0]}
}

func (q *miniQueue) isEmpty() bool { return len(q.run) == 0 && len(q.heap) == 0 }

// reset prepares an empty queue for Write, and returns the bytes that it takes.
func (q *miniQueue) reset() int {
	q.run = q.room[:0]
	return len(q.room)
}

// Write appends sorted elements to the run.
func (q *miniQueue) Write(b ram.Batch) error {
	q.run = append(q.run, b...)
	return nil
}

// popRun removes the whole run.
func (q *miniQueue) popRun() (run ram.Batch) {
	run, q.run = q.run, nil
	return run
}

// push reports whether there was room for elem.
func (q *miniQueue) push(elem ram.Batch) bool {
	if len(q.heap)+q.width > cap(q.heap) {
		return false
	}
	q.heap = append(q.heap, elem...)
	q.siftUp(q.heapLen() - 1)
	return true
}

// popMin, max and popMax need an element. It is valid until the next push.
func (q *miniQueue) popMin() (elem ram.Batch) {
	if len(q.run) == 0 || len(q.heap) > 0 && q.kind.Compare(q.heap, q.run) < 0 {
		return q.remove(0)
	}
	elem, q.run = q.run[:q.width], q.run[q.width:]
	return elem
}

func (q *miniQueue) max() ram.Batch {
	if i, inHeap := q.findMax(); inHeap {
		return q.at(i)
	}
	return q.run[len(q.run)-q.width:]
}

func (q *miniQueue) popMax() (elem ram.Batch) {
	if i, inHeap := q.findMax(); inHeap {
		return q.remove(i)
	}
	n := len(q.run) - q.width
	elem, q.run = q.run[n:], q.run[:n]
	return elem
}

// findMax returns the place of the heap's greatest element, and whether the run
// has none greater.
func (q *miniQueue) findMax() (i int, inHeap bool) {
	n := q.heapLen()
	if i = min(n-1, 1); n > 2 && q.beats(2, 1, greatest) {
		i = 2
	}
	return i, n > 0 && (len(q.run) == 0 || q.kind.Compare(q.at(i), q.run[len(q.run)-q.width:]) >= 0)
}

// The levels of the heap take turns: each node on an even one is the least of
// its subtree, and each on an odd one the greatest.
type direction int

const (
	least    direction = -1
	greatest direction = 1
)

func directionAt(i int) direction { return direction(1 - 2*(bits.Len(uint(i+1))&1)) }

func (q *miniQueue) heapLen() int       { return len(q.heap) / q.width }
func (q *miniQueue) at(i int) ram.Batch { return q.heap[i*q.width:][:q.width] }

// beats reports whether element i is further in direction d than element j.
func (q *miniQueue) beats(i, j int, d direction) bool {
	return q.kind.Compare(q.at(i), q.at(j))*int(d) > 0
}

func (q *miniQueue) swap(i, j int) {
	a, b := q.at(i), q.at(j)
	for k := range a {
		a[k], b[k] = b[k], a[k]
	}
}

func (q *miniQueue) siftUp(i int) {
	d := directionAt(i)
	if parent := (i - 1) / 2; i > 0 && q.beats(i, parent, -d) {
		q.swap(i, parent)
		i, d = parent, -d
	}
	for ; i > 2 && q.beats(i, (i-3)/4, d); i = (i - 3) / 4 {
		q.swap(i, (i-3)/4)
	}
}

// remove takes out element i, which is the least or the greatest.
func (q *miniQueue) remove(i int) ram.Batch {
	n := q.heapLen() - 1
	q.swap(i, n)
	elem := q.at(n)
	q.heap = q.heap[:n*q.width]
	for d := directionAt(i); 2*i+1 < n; {
		best := 2*i + 1
		for _, j := range [...]int{2*i + 2, 4*i + 3, 4*i + 4, 4*i + 5, 4*i + 6} {
			if j < n && q.beats(j, best, d) {
				best = j
			}
		}
		if !q.beats(best, i, d) {
			break
		}
		q.swap(best, i)
		if best <= 2*i+2 {
			break // a child, with nothing under it that beats it
		}
		if parent := (best - 1) / 2; q.beats(best, parent, -d) {
			q.swap(best, parent)
		}
		i = best
	}
	return elem
}
