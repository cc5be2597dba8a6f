package bufpq

import (
	"slices"

	"emsort/internal/budget"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

// Temp space also holds deleted keys, their deletions, and pages that were
// written partly filled. A purge rebuilds the tree without them.
const (
	// purgeAt is how many times the live keys may be in use. The rest of twice
	// that is for the gaps between extents, and for a file's reserve.
	purgeAt = 1.6
	// leastGrowth keeps purges apart, even in a memory so small that a new tree
	// has much padding. The operations that cause this growth pay for the purge.
	leastGrowth = 1.25
	// freeMemories is how many times M may be in use besides.
	freeMemories = 2
)

// limitTempSpace purges the queue if too much of its temp space is dead.
func (q *KeyQueue) limitTempSpace() error {
	limit := max(purgeAt*float64(q.mostLive)*float64(q.width()), leastGrowth*float64(q.purged))
	if q.tree.Store.InUse() <= int64(limit)+freeMemories*int64(q.tree.Memory) {
		return nil
	}
	if err := q.mergeLate(0); err != nil {
		return err
	}
	return q.rebuild(q.form)
}

// startStamping turns the bare keys into ops.
func (q *KeyQueue) startStamping() error {
	if err := q.mergeLate(0); err != nil {
		return err
	}
	if !q.tree.isEmpty() || 2*len(q.inserted) > cap(q.inserted) {
		return q.rebuild(q.ops)
	}
	keys := q.inserted.Keys()
	q.inserted = q.inserted[:2*len(q.inserted)]
	q.form, q.tree.Env = q.ops, q.ops.env
	for i, key := range slices.Backward(keys) {
		q.put(q.inserted[i*opBytes:], op{key, oldest})
	}
	return nil
}

// stopStamping lets an empty queue hold bare keys again.
func (q *KeyQueue) stopStamping() { q.form, q.tree.Env = q.keys, q.keys.env }

// rebuild moves the live keys to a new tree of the given form, in one pass over
// the old one. It works in the room of the mini-queue, which must be empty.
func (q *KeyQueue) rebuild(to form) error {
	if err := q.flush(); err != nil {
		return err
	}
	old := q.tree
	q.tree = newTree(to.env, old.params, old.workspace)
	q.tree.mostResident = old.mostResident
	b := newBuilder(q.tree, budget.Region(q.room))
	live := &sieve{from: q.form, to: to, buf: budget.Bytes(q.late[:cap(q.late)]), out: b}
	for !old.isEmpty() {
		if err := old.takeLeast(old.leastLeaf, live); err != nil {
			return err
		}
		if err := b.plant(max(len(b.leaves)-1, 0)); err != nil {
			return err
		}
	}
	err := b.finish()
	q.form, q.live, q.purged = to, live.count, old.Store.InUse()
	return err
}

// A sieve is a ram.Sink that takes sorted elements, and passes on the live keys
// through buf.
type sieve struct {
	from, to form
	buf      ram.Batch
	out      ram.Sink
	history  history
	count    int64
}

// Write implements ram.Sink.
func (s *sieve) Write(b ram.Batch) error {
	for len(b) > 0 {
		n := 0
		for ; len(b) > 0 && n < len(s.buf); b = b[s.from.width():] {
			if o := s.from.get(b); s.history.survives(o) {
				s.to.put(s.buf[n:], op{o.key, oldest})
				n += s.to.width()
				s.count++
			}
		}
		if err := s.out.Write(s.buf[:n]); err != nil {
			return err
		}
	}
	return nil
}

// A builder is a ram.Sink that makes a tree of sorted elements, from left to
// right. Its Write leaves the tree's workspace alone.
type builder struct {
	chopper
	tree *tree
	pool *temp.Pool
	// leaves are not yet in the tree. The last is still being written.
	leaves []*node
}

// newBuilder writes through mem.
func newBuilder(t *tree, mem budget.Region) *builder {
	b := &builder{tree: t, pool: t.newPool(mem, 1)}
	size := min(max(t.piece(), leastPages*t.Store.Page()), t.leaf)
	b.chopper = chopper{kind: t.Kind, writer: b.pool.NewWriter(nil), size: size, start: func(first ram.Batch) *temp.Stream {
		leaf := &node{low: bound{short: slices.Clone(first)}, data: t.Store.NewStream()}
		b.leaves = append(b.leaves, leaf)
		return leaf.data
	}}
	return b
}

// plant moves the first n leaves to the tree, which reads none of them.
func (b *builder) plant(n int) error {
	for _, leaf := range b.leaves[:n] {
		if err := b.tree.appendLeaf(leaf); err != nil {
			return err
		}
	}
	b.leaves = slices.Delete(b.leaves, 0, n)
	return nil
}

func (b *builder) finish() error {
	if err := b.pool.Sync(); err != nil {
		return err
	}
	return b.plant(len(b.leaves))
}
