package bufpq

import (
	"encoding/binary"

	"emsort/internal/engine"
	"emsort/internal/ram"
)

// A KeyQueue is a priority queue of keys that can also delete a given key.
//
// A deletion is pushed like an insertion, so it costs the same and no buffer is
// ever searched or sorted. Both are records of the key and a time stamp, ordered
// by key and then newest first. When the minimum reaches a key, its history
// therefore comes out backwards, and each deletion cancels the next insertion
// that follows it; one that finds none came when there was no copy to delete.
// The price is that a deleted key keeps its space until the minimum passes it.
type KeyQueue struct {
	queue *Queue
	clock uint64
	elem  ram.Batch
}

const (
	opBytes  = 16
	opInsert = 0
	opDelete = 1
)

// NewKeyQueue returns an empty queue. The Env's kind must be records.
func NewKeyQueue(e *engine.Env) *KeyQueue {
	width := 8 * ram.WordsFor(opBytes)
	return &KeyQueue{queue: New(e, width), elem: make(ram.Batch, width)}
}

// Push adds one copy of key.
func (q *KeyQueue) Push(key uint64) error { return q.log(key, opInsert) }

// Delete removes one copy of key, if there is one.
func (q *KeyQueue) Delete(key uint64) error { return q.log(key, opDelete) }

func (q *KeyQueue) log(key, op uint64) error {
	q.clock++
	body := ram.Body(q.elem.Keys())
	binary.BigEndian.PutUint64(body, key)
	binary.BigEndian.PutUint64(body[8:], ^q.clock<<1|op)
	ram.Seal(q.elem.Keys(), opBytes, 0)
	return q.queue.Push(q.elem)
}

// Pop removes the least key and returns it. ok is false if there is none.
func (q *KeyQueue) Pop() (key uint64, ok bool, err error) {
	for deletions := 0; ; {
		elem, err := q.queue.Pop()
		if elem == nil {
			return 0, false, err
		}
		op := ram.Bytes(elem.Keys())
		if next := binary.BigEndian.Uint64(op); next != key {
			key, deletions = next, 0
		}
		switch {
		case op[opBytes-1]&1 == opDelete:
			deletions++
		case deletions > 0:
			deletions--
		default:
			return key, true, nil
		}
	}
}
