package bufpq

import (
	"slices"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
)

// A tree is the part of the queue that is in temp space. Each operation on it
// has all of the workspace, so only one node's bounds are in memory at a time.
type tree struct {
	*engine.Env
	params
	root *node
	// inlet, if not nil, leads to the root's children. By default its write
	// buffers are the root's buffer, and it keeps the workspace between insertions.
	inlet        *distributor
	mostResident int

	workspace     budget.Region
	ahead, behind budget.Region // the front of the workspace
	area          ram.Batch     // the rest of it
}

func newTree(e *engine.Env, p params, workspace budget.Region) *tree {
	t := &tree{Env: e, params: p, root: &node{data: e.Store.NewStream()}, mostResident: residentNodes, workspace: workspace}
	ahead, behind := rings(e.Shape, len(workspace))
	t.ahead, t.behind = workspace.Take(ahead), workspace.Take(behind)
	t.area = ram.Batch(workspace)
	return t
}

func (t *tree) isEmpty() bool { return t.root.isLeaf() && t.root.data.Size.Count == 0 }

// lend returns an empty insertion buffer in the workspace, with room for any
// element. It must go to insert before anything else is done with the tree.
func (t *tree) lend() (ram.Batch, error) {
	if t.root.isLeaf() {
		return t.area[:0:t.leastLeaf], nil
	}
	if t.inlet == nil {
		inlet, err := t.openNodes(t.root.children, t.Kind.Longest())
		if err != nil {
			return nil, err
		}
		t.inlet = inlet
		t.Stats.CountLevel(t.root.level, len(t.root.children))
	}
	return t.inlet.load[:0], nil
}

// insert adds a batch to the root's buffer.
func (t *tree) insert(b ram.Batch) error {
	if t.inlet == nil {
		if err := t.Store.NewPool(t.behind).Append(t.root.data, b); err != nil {
			return err
		}
		return t.settleRoot(pushing)
	}
	if err := t.inlet.Write(b); err != nil {
		return err
	}
	if slices.ContainsFunc(t.root.children, t.hasTooMuch) {
		return t.settleRoot(pushing)
	}
	return nil
}

// closeInlet completes the emptying of the root's buffer.
func (t *tree) closeInlet() error {
	inlet := t.inlet
	if inlet == nil {
		return nil
	}
	t.inlet, t.root.unsettled = nil, true
	return inlet.pool.Sync()
}

// hasTooMuch reports whether v is a leaf to split, or has a buffer to empty.
func (t *tree) hasTooMuch(v *node) bool {
	if v.isLeaf() {
		return v.data.Size.Bytes > int64(t.leaf)
	}
	return v.data.Size.Bytes > int64(t.buffer)
}

// boundRoom returns the memory for the long bounds of one node. It holds those
// of three children, so a node that needs more can be split.
func (t *tree) boundRoom() int { return max(boundShare.Of(len(t.workspace)), 2*t.Kind.Longest()) }

// isTooWide reports whether v, whose children are in memory, has to be split.
func (t *tree) isTooWide(v *node) bool {
	return len(v.children) > t.fanOut || longBounds(v.children) > t.boundRoom()
}

// A purpose says what settling is for.
type purpose bool

const (
	// pushing only restores the limits.
	pushing purpose = false
	// popping also leaves the leftmost path in memory with its buffers empty, so
	// that the least elements are in the leftmost leaf, and that leaf sortable.
	popping purpose = true
)

// settleRoot brings the whole tree within its limits. When the root splits, the
// tree grows.
func (t *tree) settleRoot(why purpose) error {
	if err := t.closeInlet(); err != nil {
		return err
	}
	for {
		top := &node{level: t.root.level + 1, children: []*node{t.root}}
		var err error
		if why == pushing && t.wantsSeeds() {
			err = t.cutLeaf(top, 0, t.seeds)
		} else {
			_, err = t.settleChild(top, 0, why)
		}
		if err != nil || len(top.children) == 1 {
			return err
		}
		top.data, top.unsettled = t.Store.NewStream(), true
		t.root = top
	}
}

// wantsSeeds reports whether the root is a leaf that is large enough to show how
// the elements are spread. Cutting it into many now spares later splits.
func (t *tree) wantsSeeds() bool {
	return !t.Textbook && t.root.isLeaf() && t.root.data.Size.Bytes > int64(t.piece())
}

// settle brings the children of v within their limits. It stops when v becomes
// too wide, so that no list of children grows far past the fan-out.
func (t *tree) settle(v *node, why purpose) error {
	for i := 0; i < len(v.children); {
		split, err := t.settleChild(v, i, why && i == 0)
		if err != nil || split && t.isTooWide(v) {
			return err
		}
		if !split {
			i++
		}
	}
	v.unsettled = false
	return nil
}

// settleChild brings child i of v within its limits, or splits it into nodes
// that are still to be settled.
func (t *tree) settleChild(v *node, i int, why purpose) (split bool, err error) {
	c := v.children[i]
	if c.isLeaf() {
		if t.hasTooMuch(c) || why == popping && c.data.Size.Bytes > int64(t.leastLeaf) {
			return true, t.splitLeaf(v, i)
		}
		return false, nil
	}
	mustEmpty := why == popping || t.hasTooMuch(c)
	if !mustEmpty && !c.unsettled {
		return false, nil
	}
	if err := t.loadChildren(c); err != nil {
		return false, err
	}
	if t.isTooWide(c) {
		return true, t.splitNode(v, i)
	}
	if mustEmpty {
		if err := t.emptyBuffer(c); err != nil {
			return false, err
		}
	}
	if err := t.settle(c, why); err != nil {
		return false, err
	}
	if t.isTooWide(c) {
		return true, t.splitNode(v, i)
	}
	if why == popping {
		return false, nil
	}
	return false, t.release(c)
}

// emptyBuffer pushes v's buffer one level down, without sorting it.
func (t *tree) emptyBuffer(v *node) error {
	buffer := v.data
	if buffer.Size.Count == 0 {
		return nil
	}
	t.Stats.CountLevel(t.root.level, len(v.children))
	v.data = t.Store.NewStream()
	return t.distribute(buffer, v.children)
}

// splitNode shares the children and the buffer of child i of v between two nodes.
func (t *tree) splitNode(v *node, i int) error {
	c := v.children[i]
	half := len(c.children) / 2
	halves := make([]*node, 2)
	for h, children := range [][]*node{c.children[:half], c.children[half:]} {
		halves[h] = &node{level: c.level, data: t.Store.NewStream(), children: slices.Clone(children), unsettled: true}
	}
	halves[1].low, c.children[half].low = c.children[half].low, bound{}
	v.replaceChild(i, halves)
	return t.distribute(c.data, halves)
}

// replaceChild puts nodes in the place of child i. The first takes over its bound.
func (v *node) replaceChild(i int, nodes []*node) {
	nodes[0].low = v.children[i].low
	v.children = slices.Replace(v.children, i, i+1, nodes...)
}

// appendLeaf adds a leaf of elements that come after all others. The buffers on
// the rightmost path must be empty.
func (t *tree) appendLeaf(leaf *node) error {
	if t.isEmpty() {
		t.root.data = leaf.data
		return nil
	}
	if t.root.isLeaf() {
		t.root = &node{level: 1, data: t.Store.NewStream(), children: []*node{t.root}}
	}
	for v := t.root; ; v = v.children[len(v.children)-1] {
		if err := t.loadChildren(v); err != nil {
			return err
		}
		v.unsettled = true
		if v.level == 1 {
			v.children = append(v.children, leaf)
			return t.settleRoot(pushing)
		}
	}
}
