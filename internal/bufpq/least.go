package bufpq

import (
	"cmp"
	"slices"

	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
)

// takeLeast removes the least elements, and sends them to out in order: as many
// of the leftmost leaf as fit in so many bytes, and at least one. The tree must
// not be empty.
func (t *tree) takeLeast(bytes int, out ram.Sink) error {
	if err := t.emptyLeftmostPath(); err != nil {
		return err
	}
	path := t.leftmostPath()
	leaf := path[len(path)-1]
	data := leaf.data
	leaf.data = t.Store.NewStream()
	n, err := engine.ReadWhole(t.Store.NewReader(t.ahead, temp.Consume, data), data.Size, t.area)
	if err != nil {
		return err
	}

	// What is left goes to the sibling, unless it could end up behind later ties.
	heir := leaf
	if len(path) > 1 && !t.Kind.Stable() {
		heir = path[len(path)-2].children[1]
	}
	pool := t.Store.NewPool(t.behind)
	divider := &engine.Divider{Kind: t.Kind, Room: int64(bytes), NeedsOne: true, Early: out, Late: pool.NewWriter(heir.data)}
	err = cmp.Or(t.Kind.Sort(t.area, n, divider), pool.Sync())
	if err != nil || len(path) == 1 || leaf.data.Size.Count > 0 {
		return err
	}
	if err := t.removeLeaf(path); err != nil {
		return err
	}
	return t.emptyLeftmostPath() // which splits what has become too large
}

// emptyLeftmostPath leaves the least elements in the leftmost leaf.
func (t *tree) emptyLeftmostPath() error { return t.settleRoot(popping) }

// leftmostPath returns the nodes from the root to the leftmost leaf, which are
// in memory after emptyLeftmostPath and takeLeast.
func (t *tree) leftmostPath() []*node {
	path := []*node{t.root}
	for v := t.root; !v.isLeaf(); v = v.children[0] {
		path = append(path, v.children[0])
	}
	return path
}

// nextBytes returns the most that a takeLeast right after another can yield.
func (t *tree) nextBytes() int {
	path := t.leftmostPath()
	return min(int(path[len(path)-1].data.Size.Bytes), t.refill)
}

// removeLeaf takes the empty leaf at the end of the leftmost path out of the
// tree, and fuses the nodes that are then too narrow.
func (t *tree) removeLeaf(path []*node) error {
	parent := path[len(path)-2]
	parent.children = slices.Delete(parent.children, 0, 1)
	parent.children[0].low.free()
	parent.children[0].low = bound{}
	for depth := len(path) - 2; depth > 0 && len(path[depth].children) < t.fanOut/2; depth-- {
		if err := t.fuse(path[depth-1]); err != nil {
			return err
		}
	}
	if len(t.root.children) == 1 {
		t.root = t.root.children[0]
	}
	return nil
}

// fuse joins the first two children of v. The first one's buffer is empty, so
// no buffers need merging.
func (t *tree) fuse(v *node) error {
	first, second := v.children[0], v.children[1]
	if err := t.loadChildren(second); err != nil {
		return err
	}
	second.children[0].low, second.low = second.low, bound{}
	second.children = slices.Concat(first.children, second.children)
	v.children = slices.Delete(v.children, 0, 1)
	return nil
}
