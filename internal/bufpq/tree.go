package bufpq

import (
	"cmp"
	"slices"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/ram"
	"emsort/internal/temp"
)

// A node is a leaf if it has no children. The elements under child i lie
// between bounds i-1 and i; copies of a bound may be on both sides of it, so
// that a leaf of equal elements splits like any other.
type node struct {
	bounds   []ram.Bound
	children []*node
	// data is a leaf's elements or another node's buffer, in no order.
	data *temp.Stream
}

func (v *node) isLeaf() bool { return v.children == nil }

// A tree is the part of the queue that is on disk. Its operations each have all
// of mem, and leave no I/O in flight.
type tree struct {
	*engine.Env
	params
	root   *node
	height int // the levels above the leaves

	mem           budget.Region
	ahead, behind budget.Region // parts of mem
	area          ram.Batch     // the rest of mem
	bench         engine.Bench  // parts of area
}

func newTree(e *engine.Env, p params, mem budget.Region) *tree {
	t := &tree{Env: e, params: p, mem: mem, root: &node{data: e.Store.NewStream()}}
	t.ahead, t.behind = mem.Take(p.ring), mem.Take(p.ring)
	t.area = ram.Batch(mem)
	t.bench = e.TakeBench(&mem, p.load, ram.Grain)
	return t
}

func (t *tree) isEmpty() bool { return t.root.isLeaf() && t.root.data.Size.Count == 0 }

// plant starts an empty tree with the elements of head.
func (t *tree) plant(head *engine.Head) error {
	if err := head.Save(t.root.data); err != nil {
		return err
	}
	return t.settleRoot()
}

// insert adds a batch, which may be the bench's load, to the root's buffer. By
// default that buffer is the batch itself, and it is emptied at once.
func (t *tree) insert(b ram.Batch) (err error) {
	pool := t.Store.NewPool(t.behind)
	if t.Textbook || t.root.isLeaf() {
		err = engine.Append(pool, t.root.data, func(w ram.Sink) error { return w.Write(b) })
	} else {
		err = t.Kind.NewSplitter(t.root.bounds).Split(b, t.bench.Scratch, appendTo(pool, t.root.children))
		if err = cmp.Or(err, pool.Wait()); err == nil {
			err = t.settle(t.root)
		}
	}
	if err != nil {
		return err
	}
	return t.settleRoot()
}

// appendTo returns a function that appends a part to the data of a node.
func appendTo(pool *temp.Pool, nodes []*node) func(int, ram.Batch) error {
	return func(i int, part ram.Batch) error {
		w := pool.NewWriter(nodes[i].data)
		return cmp.Or(w.Write(part), w.Flush())
	}
}

// distribute moves the elements of s to the nodes that bounds separate, in
// linear time.
func (t *tree) distribute(s *temp.Stream, bounds []ram.Bound, nodes []*node) error {
	pool := t.Store.NewPool(t.behind)
	src := t.Store.NewReader(t.ahead, temp.Consume, s)
	if err := t.Distribute(src, t.Kind.NewSplitter(bounds), t.bench, appendTo(pool, nodes)); err != nil {
		return err
	}
	return pool.Wait()
}

// emptyBuffer pushes v's buffer one level down, without sorting it. It may
// leave v with too many children.
func (t *tree) emptyBuffer(v *node) error {
	buffer := v.data
	v.data = t.Store.NewStream()
	if err := t.distribute(buffer, v.bounds, v.children); err != nil {
		return err
	}
	return t.settle(v)
}

// settle brings every child of v within its limits.
func (t *tree) settle(v *node) (err error) {
	for i := 0; i < len(v.children) && err == nil; {
		switch c := v.children[i]; {
		case c.isLeaf() && c.data.Size.Bytes > int64(t.leaf):
			err = t.splitLeaf(v, i)
		case len(c.children) > t.fanOut:
			err = t.splitNode(v, i)
		case !c.isLeaf() && c.data.Size.Bytes > int64(t.buffer):
			err = t.emptyBuffer(c)
		default:
			t.Stats.CountLevel(t.height, len(c.children))
			i++
		}
	}
	return err
}

// settleRoot is settle for the root. When the root splits, the tree grows.
func (t *tree) settleRoot() error {
	for {
		top := &node{children: []*node{t.root}}
		if err := t.settle(top); err != nil || len(top.children) == 1 {
			return err
		}
		top.data = t.Store.NewStream()
		t.root = top
		t.height++
	}
}

// replaceChild puts two nodes in the place of child i.
func (v *node) replaceChild(i int, low *node, bound ram.Bound, high *node) {
	v.children = slices.Replace(v.children, i, i+1, low, high)
	v.bounds = slices.Insert(v.bounds, i, bound)
}

// splitLeaf cuts child i of v in half.
func (t *tree) splitLeaf(v *node, i int) error {
	h, err := t.Halve(v.children[i].data, t.mem)
	v.replaceChild(i, &node{data: h.Low}, ram.Bound{Elem: h.Median}, &node{data: h.High})
	return err
}

// splitNode shares the children and the buffer of child i of v between two nodes.
func (t *tree) splitNode(v *node, i int) error {
	c := v.children[i]
	half := len(c.children) / 2
	low := &node{slices.Clone(c.bounds[:half-1]), slices.Clone(c.children[:half]), t.Store.NewStream()}
	high := &node{slices.Clone(c.bounds[half:]), slices.Clone(c.children[half:]), t.Store.NewStream()}
	v.replaceChild(i, low, c.bounds[half-1], high)
	return t.distribute(c.data, c.bounds[half-1:half], []*node{low, high})
}
