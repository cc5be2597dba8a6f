package bufpq

import (
	"encoding/binary"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// A KeyQueue is a priority queue of keys that can also delete a given key. After
// an error it cannot be used again.
//
// It holds bare keys until the first deletion. From then until it is found empty
// it holds ops of 16 bytes, and a deletion is pushed like a key, so it costs the
// same and no buffer is ever searched or sorted. When the minimum reaches a key,
// its history comes out backwards, and each deletion cancels the next push that
// follows it; one that finds none came when there was no copy to delete.
//
// Temp space stays within twice the most keys that were live at once, at their
// 8 or 16 bytes, and a few M.
type KeyQueue struct {
	queue
	late lateHeap
	// cut parts the keys of the mini-queue from the others. Its own copies may be
	// on both sides.
	cut uint64
	// form is keys or ops, and clock counts the ops.
	form
	keys, ops form
	clock     uint64

	// live is the pushes that the queue holds less the deletions, and so at most
	// the number of keys. mostLive is the highest that it was seen to be.
	live, mostLive int64
	// purged is the temp space that was in use after the last purge.
	purged int64
}

// lateShare is how many times the mini-queue's run is larger than its heap. A
// larger heap leaves the cache, and a smaller one is merged too often.
const lateShare = 16

// NewKeyQueue returns an empty queue in all of the Env's memory. It makes its
// own kinds of element.
func NewKeyQueue(e *engine.Env) *KeyQueue {
	q := &KeyQueue{keys: bareKeys(e), ops: stampedOps(e)}
	q.form, e = q.keys, q.keys.env
	plan, run := defaultParams, runShare.Of(min(e.Memory, e.Asked.M))
	if e.Textbook {
		plan, run = textbookParams, textbookMiniQueue(e.Shape)
	}
	run = max(budget.AlignDown(run), e.Store.Page())
	late := budget.AlignUp(run / lateShare)
	mem := e.Mem
	q.late = budget.Words(mem.Take(late))[:0]
	room := ram.TakeBatch(&mem, run+late) // so that the heap can be merged into it
	q.queue = *newQueue(e, plan(e.Shape, len(mem), run), room, mem)
	return q
}

// Push adds one copy of key.
func (q *KeyQueue) Push(key uint64) error {
	q.live++
	n := len(q.inserted)
	if q.stamped || key < q.cut || n+ram.KeyBytes > cap(q.inserted) {
		return q.add(key, 0)
	}
	q.inserted = q.inserted[:n+ram.KeyBytes]
	binary.LittleEndian.PutUint64(q.inserted[n:], key)
	return nil
}

// PushAll is Push for each of keys.
func (q *KeyQueue) PushAll(keys []uint64) error {
	for _, key := range keys {
		if err := q.Push(key); err != nil {
			return err
		}
	}
	return nil
}

// Delete removes one copy of key, if there is one.
func (q *KeyQueue) Delete(key uint64) error {
	if !q.stamped {
		if err := q.startStamping(); err != nil {
			return err
		}
	}
	q.live--
	return q.add(key, deletion)
}

// add puts an op in the mini-queue or behind it. flag is deletion or 0.
func (q *KeyQueue) add(key, flag uint64) error {
	q.mostLive = max(q.mostLive, q.live)
	o := op{key, oldest}
	if q.stamped {
		q.clock++
		o.stamp = ^q.clock<<1 | flag
	}
	if len(q.least) == 0 && len(q.late) == 0 {
		q.cut = 0
	} else if key <= q.cut {
		q.late.push(o)
		if !q.late.isFull() {
			return nil
		}
		if err := q.mergeLate(q.tree.refill); err != nil {
			return err
		}
		return q.limitTempSpace()
	}
	var elem [opBytes]byte
	q.put(elem[:], o)
	if len(q.inserted)+q.width() <= cap(q.inserted) {
		q.inserted = append(q.inserted, elem[:q.width()]...)
		return nil
	}
	if err := q.renewInsertionBuffer(); err != nil {
		return err
	}
	q.inserted = append(q.inserted, elem[:q.width()]...)
	return q.limitTempSpace()
}

// Pop removes the least key and returns it. ok is false if there is none.
func (q *KeyQueue) Pop() (key uint64, ok bool, err error) {
	if !q.stamped && len(q.least) > 0 {
		key = binary.LittleEndian.Uint64(q.least)
		if len(q.late) == 0 || key <= q.late[0] {
			q.least = q.least[ram.KeyBytes:]
			q.live--
			return key, true, nil
		}
	}
	return q.popOps()
}

// PopInto is Pop for as many keys as fill dst, or as there are.
func (q *KeyQueue) PopInto(dst []uint64) (n int, err error) {
	for n < len(dst) {
		if !q.stamped && len(q.late) == 0 && len(q.least) > 0 {
			run := copy(dst[n:], q.least.Keys())
			q.least, q.live, n = q.least[run*ram.KeyBytes:], q.live-int64(run), n+run
			continue
		}
		key, ok, err := q.Pop()
		if !ok {
			return n, err
		}
		dst[n] = key
		n++
	}
	return n, nil
}

// popOps takes ops until one is a push that no deletion cancels.
func (q *KeyQueue) popOps() (key uint64, ok bool, err error) {
	q.mostLive = max(q.mostLive, q.live)
	var history history
	for {
		if len(q.least) == 0 && len(q.late) == 0 {
			if !q.spilled() {
				q.stopStamping()
				return 0, false, nil
			}
			if err := q.refill(); err != nil {
				return 0, false, err
			}
			continue
		}
		o := q.takeLeastOp()
		if o.isDeletion() {
			q.live++
		} else {
			q.live--
		}
		if history.survives(o) {
			return o.key, true, nil
		}
	}
}

// A history reads ops in their order, and tells which pushes are still live.
type history struct {
	key uint64
	// deletions of key are waiting for an older push.
	deletions int64
}

func (h *history) survives(o op) bool {
	if o.key != h.key {
		*h = history{key: o.key}
	}
	switch {
	case o.isDeletion():
		h.deletions++
	case h.deletions > 0:
		h.deletions--
	default:
		return true
	}
	return false
}

// refill fills the empty mini-queue.
func (q *KeyQueue) refill() error {
	if err := q.limitTempSpace(); err != nil {
		return err
	}
	if err := q.refillMiniQueue(); err != nil || len(q.least) == 0 {
		return err
	}
	q.cut = q.get(q.least[len(q.least)-q.width():]).key
	return nil
}

// takeLeastOp removes the least op of the mini-queue, which must have one.
func (q *KeyQueue) takeLeastOp() op {
	if len(q.least) == 0 {
		return q.late.pop()
	}
	o := q.get(q.least)
	if len(q.late) > 0 && before(q.late.at(0), o) == 1 {
		return q.late.pop()
	}
	q.least = q.least[q.width():]
	return o
}

// mergeLate merges the heap into the run, and moves the greatest elements to the
// insertion buffer until at most keep bytes are left. This is the paper's
// deletemax, for many insertions at once.
func (q *KeyQueue) mergeLate(keep int) error {
	width := q.width()
	run := q.room[len(q.room)-len(q.least):]
	copy(run, q.least)
	n := 0
	for len(q.late) > 0 {
		o := q.late.pop()
		less := 0
		for less < len(run) && before(q.get(run[less:]), o) == 1 {
			less += width
		}
		n += copy(q.room[n:], run[:less])
		run = run[less:]
		q.put(q.room[n:], o)
		n += width
	}
	n += copy(q.room[n:], run)

	keep = min(keep/width*width, n)
	q.least = q.room[:keep]
	if keep > 0 && keep < n {
		q.cut = q.get(q.least[keep-width:]).key
	}
	for rest := q.room[keep:n]; len(rest) > 0; rest = rest[width:] {
		if err := q.push(rest[:width]); err != nil {
			return err
		}
	}
	return nil
}
