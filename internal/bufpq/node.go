package bufpq

import (
	"encoding/binary"
	"slices"

	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

const (
	// shortBound is the longest bound that is kept in its node.
	shortBound = 1 << 10
	// residentNodes is how many nodes may stay in memory, beyond the children of
	// the nodes on the leftmost path and on the path that is being worked on.
	residentNodes = 256
)

// A node is a part of the order, from its own bound to that of the next node.
// Ties of a bound may lie on both sides of it, so that a leaf of ties splits like
// any other. Of two ties, the one further left or further down came first.
type node struct {
	// low is empty in a first child, which has its parent's.
	low bound
	// level is 0 for a leaf.
	level int
	// data is a leaf's elements or another node's buffer, as they came.
	data *temp.Stream
	// The children are in memory, or else listed in the stream stored.
	children []*node
	stored   *temp.Stream
	// unsettled says that this node, or one under it, may be past a limit.
	unsettled bool
}

func (v *node) isLeaf() bool { return v.level == 0 }

// A bound is an element, in memory if it is short and else in temp space.
type bound struct {
	short ram.Batch
	long  *temp.Stream
}

func (b bound) longBytes() int {
	if b.long == nil {
		return 0
	}
	return int(b.long.Size.Bytes)
}

func (b bound) free() {
	if b.long != nil {
		b.long.Free()
	}
}

// longBounds returns the room that the long bounds between nodes take.
func longBounds(nodes []*node) (bytes int) {
	for _, v := range nodes[1:] {
		bytes += v.low.longBytes()
	}
	return bytes
}

// newBound copies elem, and writes through pool if it is long.
func (t *tree) newBound(elem ram.Batch, pool *temp.Pool) (bound, error) {
	if len(elem) <= shortBound {
		return bound{short: slices.Clone(elem)}, nil
	}
	long := t.Store.NewStream()
	return bound{long: long}, pool.Append(long, elem)
}

// fetchBounds returns the bounds between nodes, and puts the long ones in room.
func (t *tree) fetchBounds(nodes []*node, room ram.Batch) ([]ram.Bound, error) {
	bounds := make([]ram.Bound, len(nodes)-1)
	for i, v := range nodes[1:] {
		bounds[i].Elem = v.low.short
		if long := v.low.long; long != nil {
			n, err := engine.ReadWhole(t.Store.NewReader(t.ahead, temp.Keep, long), long.Size, room)
			if err != nil {
				return nil, err
			}
			bounds[i].Elem, room = room[:n], room[n:]
		}
	}
	return bounds, nil
}

// resident counts the nodes under v that are in memory.
func (v *node) resident() int {
	n := len(v.children)
	if v.level > 1 {
		for _, c := range v.children {
			n += c.resident()
		}
	}
	return n
}

// release moves the nodes under v to temp space, if memory has too many. They
// must be settled.
func (t *tree) release(v *node) error {
	if v == t.root || t.root.resident() <= t.mostResident {
		return nil
	}
	return t.storeChildren(v)
}

// listStore returns the store for lists of children, which are plain bytes.
func (t *tree) listStore() *temp.Store {
	return &temp.Store{Space: t.Store.Space, Block: t.Store.Block}
}

func (t *tree) storeChildren(v *node) error {
	if v.children == nil {
		return nil
	}
	var list []byte
	for _, c := range v.children {
		if err := t.storeChildren(c); err != nil {
			return err
		}
		list = binary.AppendUvarint(list, uint64(len(c.low.short)))
		list = append(list, c.low.short...)
		for _, s := range []*temp.Stream{c.low.long, c.data, c.stored} {
			list = s.AppendState(list)
		}
	}
	v.children, v.stored = nil, t.Store.NewStream()
	return t.listStore().NewPool(t.behind).Append(v.stored, list)
}

// loadChildren undoes storeChildren, for one level.
func (t *tree) loadChildren(v *node) error {
	if v.stored == nil {
		return nil
	}
	list := make([]byte, v.stored.Size.Bytes)
	if _, err := engine.ReadWhole(t.listStore().NewReader(t.ahead, temp.Consume, v.stored), v.stored.Size, list); err != nil {
		return err
	}
	v.stored = nil
	for len(list) > 0 {
		c := &node{level: v.level - 1}
		length, n := binary.Uvarint(list)
		c.low.short, list = slices.Clone(list[n:][:length]), list[n:][length:]
		c.low.long, list = t.Store.RestoreStream(list)
		c.data, list = t.Store.RestoreStream(list)
		c.stored, list = t.Store.RestoreStream(list)
		v.children = append(v.children, c)
	}
	return nil
}
