package bufpq

import (
	"slices"
	"testing"

	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/storage/temp"
	"emsort/internal/testkit/sorttest"
)

// A census is what checkTree has seen.
type census struct {
	leaves, widest, longBounds int
	size                       ram.Size
}

// checkTree reads all of a tree whose inlet is closed, and fails the test unless
// it is a settled B-tree with no element under floor.
func checkTree(t *testing.T, tr *tree, floor ram.Batch) (seen census) {
	t.Helper()
	read := func(s *temp.Stream) ram.Batch {
		var all sorttest.Collector
		sorttest.Must(t, ram.Drain(tr.Store.NewReader(tr.ahead, temp.Keep, s), tr.area, &all))
		return all.Got
	}
	within := func(b, low, high ram.Batch) {
		for ; len(b) > 0; b = b[len(tr.Kind.First(b)):] {
			if low != nil && tr.Kind.Compare(b, low) < 0 || high != nil && tr.Kind.Compare(b, high) > 0 {
				t.Fatalf("%.40x is not between %.40x and %.40x", tr.Kind.First(b), low, high)
			}
		}
	}
	var visit func(v *node, low, high ram.Batch)
	visit = func(v *node, low, high ram.Batch) {
		data, isRoot := read(v.data), v == tr.root
		within(data, low, high)
		within(data, floor, nil)
		seen.size = seen.size.Plus(ram.SizeOf(tr.Kind, data))
		if v.isLeaf() {
			seen.leaves++
			if len(data) > tr.leaf || len(data) == 0 && !isRoot {
				t.Fatalf("a leaf has %d bytes, want 1 to %d", len(data), tr.leaf)
			}
			return
		}
		wasStored := v.stored != nil
		sorttest.Must(t, tr.loadChildren(v))
		children := len(v.children)
		seen.widest = max(seen.widest, children)
		switch {
		case len(data) > tr.buffer:
			t.Fatalf("a buffer has %d bytes, over %d", len(data), tr.buffer)
		case children > tr.fanOut || children < 2 || !isRoot && tr.Kind.Longest() == ram.Grain && children < min(tr.fanOut/2, 3):
			t.Fatalf("a node has %d children, with a fan-out of %d", children, tr.fanOut)
		case longBounds(v.children) > tr.boundRoom():
			t.Fatalf("a node has %d bytes of bounds, over %d", longBounds(v.children), tr.boundRoom())
		case len(v.children[0].low.short) > 0 || v.children[0].low.long != nil:
			t.Fatal("a first child has a bound")
		}
		for i, c := range v.children {
			upper := high
			if i+1 < children {
				next := v.children[i+1].low
				upper = next.short
				if next.long != nil {
					upper = read(next.long)
					seen.longBounds++
				}
				within(upper, low, high)
			}
			if c.level != v.level-1 {
				t.Fatalf("a node of level %d has a child of level %d", v.level, c.level)
			}
			visit(c, low, upper)
			low = upper
		}
		if wasStored {
			sorttest.Must(t, tr.storeChildren(v))
		}
	}
	visit(tr.root, nil, nil)
	return seen
}

// newSortQueue returns the queue that Sort would use for a pipe.
func newSortQueue(t *testing.T, kind ram.Kind, blocks int, textbook bool) *queue {
	e := sorttest.NewEnv(t, kind, nil, blocks, textbook)
	p, mini := sortParams(e.Shape, ram.Size{})
	mem := e.Mem
	room := ram.TakeBatch(&mem, mini)
	return newQueue(e, p, room, mem)
}

// fill pushes a case as Sort does, and leaves all of it in the tree.
func fill(t *testing.T, q *queue, c sorttest.Case) {
	t.Helper()
	if q.tree.Textbook {
		sorttest.Must(t, q.pushEach(c.Pipe()))
	} else {
		sorttest.Must(t, q.pushBatches(c.Pipe()))
	}
	sorttest.Must(t, q.flush())
	sorttest.Must(t, q.tree.closeInlet())
}

func bothParameterSets(t *testing.T, test func(t *testing.T, textbook bool)) {
	for name, textbook := range map[string]bool{"default": false, "textbook": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, textbook)
		})
	}
}

func TestNodesInMemoryDoNotGrowWithN(t *testing.T) {
	bothParameterSets(t, func(t *testing.T, textbook bool) {
		c := sorttest.BareKeys.Case(nil, sorttest.Keys("uniform", 450_000, 1))
		q := newSortQueue(t, c.Kind, 16, textbook)
		tr := q.tree
		tr.mostResident = 10
		checkMemory := func() {
			if got, most := tr.root.resident(), tr.mostResident+2*tr.root.level*tr.fanOut; got > most {
				t.Fatalf("%d nodes are in memory, over %d", got, most)
			}
		}
		fill(t, q, c)
		checkMemory()
		if seen := checkTree(t, tr, nil); seen.leaves < 60 || seen.size != ram.SizeOf(c.Kind, c.Input) {
			t.Fatalf("the tree has %+v", seen)
		}
		var out sorttest.Collector
		for !tr.isEmpty() {
			sorttest.Must(t, tr.takeLeast(tr.refill, &out))
			checkMemory()
		}
		sorttest.Equal(t, out.Got, c.Order)
		if held := tr.Store.InUse(); held != 0 {
			t.Errorf("the empty tree holds %d bytes of temp space", held)
		}
	})
}

func TestSettlingStopsAtANodeThatIsTooWide(t *testing.T) {
	c := sorttest.BareKeys.Case(nil, sorttest.Keys("uniform", 30_000, 1))
	q := newSortQueue(t, c.Kind, 16, false)
	fill(t, q, c)
	tr := q.tree
	tr.leaf, tr.leastLeaf = 2*ram.Grain, 2*ram.Grain // so that every leaf overflows at once
	before := len(tr.root.children)
	sorttest.Must(t, tr.settle(tr.root, pushing))
	if got := len(tr.root.children); tr.root.level != 1 || got <= before || got > 2*tr.fanOut {
		t.Errorf("the root went from %d children to %d, with a fan-out of %d", before, got, tr.fanOut)
	}
}

func TestTextbookParametersAreThePapers(t *testing.T) {
	const blocks, b = 144, sorttest.Block
	c := sorttest.BareKeys.Case(nil, sorttest.Keys("uniform", 400_000, 1))
	q := newSortQueue(t, c.Kind, blocks, true)
	const m = blocks * b / 3
	want := params{fanOut: 12, leaf: m, leastLeaf: m, buffer: m / 2, refill: m / 2, insertion: b}
	if q.tree.params != want || cap(q.inserted) != b {
		t.Fatalf("got %+v, want %+v", q.tree.params, want)
	}

	fill(t, q, c)
	seen, figures := checkTree(t, q.tree, nil), sorttest.Figures(q.tree.Env)
	if n := len(c.Input); seen.leaves < n/m/2 || seen.leaves > 2*n/m || figures.FanOut < 6 || figures.FanOut > 12 || figures.Levels != 2 {
		t.Errorf("%d leaves in %d levels with a fan-out of %d", seen.leaves, figures.Levels, figures.FanOut)
	}
	// A deletemin fills the mini-queue with M/2, and those after it take no I/O.
	for refill := range 4 {
		var io int64
		for i := range m / 2 / ram.KeyBytes {
			elem, err := q.pop()
			sorttest.Must(t, err)
			sorttest.Equal(t, elem, c.Order[refill*m/2+i*ram.KeyBytes:][:ram.KeyBytes])
			if i == 0 {
				io = sorttest.Figures(q.tree.Env).IO.Reads
			}
		}
		if after := sorttest.Figures(q.tree.Env).IO.Reads; len(q.least) != 0 || after != io {
			t.Fatalf("M/2 deletemins took %d reads, and left %d bytes", after-io, len(q.least))
		}
	}
}

func TestFusionKeepsNodesHalfFull(t *testing.T) {
	c := sorttest.BareKeys.Case(nil, sorttest.Keys("uniform", 300_000, 1))
	q := newSortQueue(t, c.Kind, 64, true)
	fill(t, q, c)
	tr := q.tree
	if tr.root.level < 2 {
		t.Fatal("the tree has no node to fuse")
	}
	for !tr.isEmpty() {
		sorttest.Must(t, tr.takeLeast(tr.refill, new(sorttest.Collector)))
		for _, v := range tr.leftmostPath()[1:] {
			if !v.isLeaf() && (len(v.children) < tr.fanOut/2 || len(v.children) > tr.fanOut) {
				t.Fatalf("a node has %d children, with a fan-out of %d", len(v.children), tr.fanOut)
			}
		}
	}
}

func TestAHeavyElementIsChoppedInOnePass(t *testing.T) {
	c := sorttest.StableRecords.Case(nil, sorttest.Keys("equal", 10_000, 1))
	tr := newSortQueue(t, c.Kind, 16, false).tree
	sorttest.Must(t, tr.Store.NewPool(tr.behind).Append(tr.root.data, c.Input))
	parent := &node{level: 1, children: []*node{tr.root}}
	sorttest.Must(t, tr.splitLeaf(parent, 0))
	for _, leaf := range parent.children {
		if got := leaf.data.Size.Bytes; got > int64(tr.piece()) {
			t.Errorf("a piece has %d bytes, over %d", got, tr.piece())
		}
	}
}

func TestOutletsTakeTurnsInFewBuffers(t *testing.T) {
	const outlets = 40
	c := sorttest.BareKeys.Case(nil, sorttest.Keys("uniform", 4000, 1))
	tr := newSortQueue(t, c.Kind, 16, false).tree
	nodes := make([]*node, outlets)
	share := len(c.Order) / outlets
	for i := range nodes {
		nodes[i] = &node{low: bound{short: c.Order[i*share:][:ram.KeyBytes]}, data: tr.Store.NewStream()}
	}
	d, err := tr.openNodes(nodes, ram.Grain)
	sorttest.Must(t, err)
	if !d.pool.Crowded {
		t.Fatal("each outlet would wait for a buffer of its own")
	}
	sorttest.Must(t, d.Write(c.Input))
	sorttest.Must(t, d.pool.Sync())
	for i, v := range nodes {
		n, err := engine.ReadWhole(tr.Store.NewReader(tr.ahead, temp.Consume, v.data), v.data.Size, tr.area)
		sorttest.Must(t, err)
		sorttest.Equal(t, slices.Sorted(slices.Values(tr.area[:n].Keys())), c.Order[i*share:][:share].Keys())
	}
}
