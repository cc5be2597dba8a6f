package bufpq

import (
	"slices"

	"emsort/internal/engine"
	"emsort/internal/ram"
	"emsort/internal/temp"
)

// takeLeast removes up to so many bytes of the least elements, and sends them to out in
// order. The tree must not be empty.
func (t *tree) takeLeast(bytes int, out ram.Sink) error {
	if err := t.emptyLeftmostPath(t.root); err != nil {
		return err
	}
	if err := t.settleRoot(); err != nil {
		return err
	}
	leaf, heir := t.detachLeftmostLeaf()
	n, err := engine.ReadWhole(t.Store.NewReader(t.ahead, temp.Consume, leaf), leaf.Size, t.area)
	if err != nil {
		return err
	}
	err = engine.Append(t.Store.NewPool(t.behind), heir, func(rest ram.Sink) error {
		return t.Kind.Sort(t.area, n, ram.SinkFunc(func(b ram.Batch) error {
			least := t.Kind.Fit(b, bytes)
			if bytes -= len(least); len(least) < len(b) {
				bytes = 0
			}
			if err := rest.Write(b[len(least):]); err != nil || len(least) == 0 {
				return err
			}
			return out.Write(least)
		}))
	})
	if err != nil {
		return err
	}
	if err := t.fuseLeftmostPath(t.root); err != nil {
		return err
	}
	if len(t.root.children) == 1 {
		t.root = t.root.children[0]
		t.height--
	}
	return t.settleRoot()
}

// emptyLeftmostPath leaves the least elements under v in its leftmost leaf.
func (t *tree) emptyLeftmostPath(v *node) error {
	if v.isLeaf() {
		return nil
	}
	if v.data.Size.Count > 0 {
		if err := t.emptyBuffer(v); err != nil {
			return err
		}
	}
	if err := t.emptyLeftmostPath(v.children[0]); err != nil {
		return err
	}
	return t.settle(v)
}

// detachLeftmostLeaf returns the elements of that leaf, which it takes out of
// the tree, and those of the leaf that is leftmost now.
func (t *tree) detachLeftmostLeaf() (leaf, heir *temp.Stream) {
	v := t.root
	if v.isLeaf() {
		leaf, v.data = v.data, t.Store.NewStream()
		return leaf, v.data
	}
	for !v.children[0].isLeaf() {
		v = v.children[0]
	}
	leaf = v.children[0].data
	v.children, v.bounds = v.children[1:], v.bounds[1:]
	return leaf, v.children[0].data
}

// fuseLeftmostPath restores the limits under v after it has lost a leaf.
func (t *tree) fuseLeftmostPath(v *node) error {
	if v.isLeaf() {
		return nil
	}
	c := v.children[0]
	if err := t.fuseLeftmostPath(c); err != nil {
		return err
	}
	if !c.isLeaf() && len(c.children) < t.fanOut/2 {
		fuse(v)
	}
	return t.settle(v) // which splits a fusion that is too large
}

// fuse joins the first two children of v. The first one's buffer is empty, so
// no buffers need merging.
func fuse(v *node) {
	first, second := v.children[0], v.children[1]
	second.bounds = slices.Concat(first.bounds, v.bounds[:1], second.bounds)
	second.children = slices.Concat(first.children, second.children)
	v.children, v.bounds = v.children[1:], v.bounds[1:]
}
