package bufpq

import (
	"container/heap"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"emsort/internal/ram"
	"emsort/internal/sorttest"
	"emsort/internal/temp"
)

// A model is the queue in memory: a heap, and how many copies of each key in it
// are still live.
type model struct {
	keys []uint64
	live map[uint64]int
	size int
}

func (m *model) Len() int           { return len(m.keys) }
func (m *model) Less(i, j int) bool { return m.keys[i] < m.keys[j] }
func (m *model) Swap(i, j int)      { m.keys[i], m.keys[j] = m.keys[j], m.keys[i] }
func (m *model) Push(key any)       { m.keys = append(m.keys, key.(uint64)) }
func (m *model) Pop() (key any) {
	key, m.keys = m.keys[len(m.keys)-1], m.keys[:len(m.keys)-1]
	return key
}

func (m *model) push(key uint64) {
	heap.Push(m, key)
	m.live[key]++
	m.size++
}

func (m *model) delete(key uint64) bool {
	if m.live[key] == 0 {
		return false
	}
	m.live[key]--
	m.size--
	return true
}

func (m *model) pop() (uint64, bool) {
	for m.Len() > 0 {
		if key := heap.Pop(m).(uint64); m.delete(key) {
			return key, true
		}
	}
	return 0, false
}

func newKeyQueue(t *testing.T, blocks int, textbook bool) *KeyQueue {
	return NewKeyQueue(sorttest.NewEnv(t, ram.NewRecords(nil, 128, nil), nil, blocks, textbook))
}

// checkInvariants reads the whole tree.
func checkInvariants(t *testing.T, q *Queue) {
	t.Helper()
	tr, kind := q.tree, q.env.Kind
	within := func(b, lo, hi ram.Batch) {
		for ; len(b) > 0; b = kind.Skip(b, 1) {
			if lo != nil && kind.Compare(b, lo) < 0 || hi != nil && kind.Compare(b, hi) > 0 {
				t.Fatalf("%x is not between %x and %x", kind.First(b), lo, hi)
			}
		}
	}
	var miniMax ram.Batch
	if !q.mini.isEmpty() {
		miniMax = q.mini.max()
	}
	within(q.mini.run, nil, miniMax)
	within(q.mini.heap, nil, miniMax)
	within(q.inserted, miniMax, nil)

	var visit func(v *node, depth int, lo, hi ram.Batch)
	visit = func(v *node, depth int, lo, hi ram.Batch) {
		var data sorttest.Collector
		sorttest.Must(t, ram.Drain(tr.Store.NewReader(tr.ahead, temp.Keep, v.data), make(ram.Batch, 32<<10), &data))
		within(data.Got, lo, hi)
		within(data.Got, miniMax, nil)
		bytes, children := len(data.Got), len(v.children)
		switch root := v == tr.root; {
		case int64(bytes) != v.data.Size.Bytes:
			t.Fatalf("a stream has %d bytes, and counts %d", bytes, v.data.Size.Bytes)
		case v.isLeaf() != (depth == tr.height):
			t.Fatalf("a node with %d children is at depth %d of %d", children, depth, tr.height)
		case v.isLeaf() && (bytes > tr.leaf || !root && bytes < tr.leaf/2-q.mini.width):
			t.Fatalf("a leaf has %d bytes, want half of %d to all of it", bytes, tr.leaf)
		case v.isLeaf():
		case bytes > tr.buffer:
			t.Fatalf("a buffer has %d bytes, over %d", bytes, tr.buffer)
		case children > tr.fanOut || children < 2 || !root && children < tr.fanOut/2 || len(v.bounds) != children-1:
			t.Fatalf("a node has %d children and %d bounds, with a fan-out of %d", children, len(v.bounds), tr.fanOut)
		}
		for i, c := range v.children {
			upper := hi
			if i < len(v.bounds) {
				upper = v.bounds[i].Elem
				within(upper, lo, hi)
			}
			visit(c, depth+1, lo, upper)
			lo = upper
		}
	}
	visit(tr.root, 0, nil, nil)
}

func TestQueueAgreesWithAModel(t *testing.T) {
	keySets := map[string]func(rng *rand.Rand, lastPopped uint64) uint64{
		"wide":     func(rng *rand.Rand, _ uint64) uint64 { return rng.Uint64() },
		"repeated": func(rng *rand.Rand, _ uint64) uint64 { return -rng.Uint64N(50) }, // with 0 and 2^64-1
		// Around the minimum, and half of them below it.
		"near": func(rng *rand.Rand, last uint64) uint64 { return max(last, 1<<40) + rng.Uint64N(1<<20) - 1<<19 },
	}
	for name, newKey := range keySets {
		for _, textbook := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s/textbook=%v", name, textbook), func(t *testing.T) {
				t.Parallel()
				rounds := 3
				if testing.Short() {
					rounds = 1
				}
				interleave(t, newKeyQueue(t, 8, textbook), rounds, newKey)
			})
		}
	}
}

// interleave grows the tree to three levels above its leaves and drains it, with
// the mix of operations changing all the time.
func interleave(t *testing.T, q *KeyQueue, rounds int, newKey func(*rand.Rand, uint64) uint64) {
	m, rng := &model{live: map[uint64]int{}}, rand.New(rand.NewPCG(7, 7))
	var last uint64
	step := func(pushShare float64) {
		var err error
		switch r, key := rng.Float64(), newKey(rng, last); {
		case r < pushShare:
			m.push(key)
			err = q.Push(key)
		case r < pushShare+(1-pushShare)/3:
			if m.Len() > 0 && rng.IntN(4) > 0 {
				key = m.keys[rng.IntN(m.Len())]
			}
			m.delete(key)
			err = q.Delete(key)
		default:
			want, wantOK := m.pop()
			var ok bool
			if last, ok, err = q.Pop(); last != want || ok != wantOK {
				t.Fatalf("popped %d, %v; want %d, %v", last, ok, want, wantOK)
			}
		}
		sorttest.Must(t, err)
	}
	burst := func(leastShare, mostShare float64) {
		share := leastShare + rng.Float64()*(mostShare-leastShare)
		for range rng.IntN(4000) {
			step(share)
		}
		checkInvariants(t, q.queue)
	}
	for range rounds {
		for q.queue.tree.height < 3 {
			burst(0.4, 1.1)
		}
		for m.size > 0 {
			burst(-0.2, 0.6)
		}
		if _, ok, err := q.Pop(); ok || err != nil || q.queue.spilled() || q.queue.tree.height != 0 {
			t.Fatalf("the drained queue pops %v, %v, and has height %d", ok, err, q.queue.tree.height)
		}
	}
}

func TestMiniQueuePopsFromBothEnds(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	q := newMiniQueue(ram.NewKeys(nil), 8, make(ram.Batch, 800), make(ram.Batch, 1600))
	want := []uint64{10, 200, 300, 900}
	q.reset()
	sorttest.Must(t, q.Write(ram.KeyBatch(slices.Clone(want))))
	for range 100_000 {
		if key := rng.Uint64N(1000); rng.IntN(100) < 52 && q.push(ram.KeyBatch([]uint64{key})) {
			i, _ := slices.BinarySearch(want, key)
			want = slices.Insert(want, i, key)
		} else if len(want) > 0 && rng.IntN(2) == 0 {
			sorttest.Equal(t, q.popMin().Keys(), want[:1])
			want = want[1:]
		} else if len(want) > 0 {
			sorttest.Equal(t, q.popMax().Keys(), want[len(want)-1:])
			want = want[:len(want)-1]
		}
	}
}

func TestAmortisedIOsKeepToTheBound(t *testing.T) {
	if testing.Short() {
		t.Skip("runs millions of operations")
	}
	// c bounds the I/Os of N pushes, with a delete and three pops for every
	// four, by c·(N/B)·log_{M/B}(N/B), where a block holds B operations.
	const blocks, block, c = 16, sorttest.Block / 24, 14
	for _, textbook := range []bool{false, true} {
		for _, n := range []int{5000, 50_000, 500_000} {
			q, rng := newKeyQueue(t, blocks, textbook), rand.New(rand.NewPCG(1, 1))
			for i := range n {
				key := rng.Uint64()
				sorttest.Must(t, q.Push(key))
				switch i % 4 {
				case 0:
					sorttest.Must(t, q.Delete(key))
				case 1:
					_, _, err := q.Pop()
					sorttest.Must(t, err)
				}
			}
			for more := true; more; {
				var err error
				_, more, err = q.Pop()
				sorttest.Must(t, err)
			}
			io := sorttest.Figures(q.queue.env).IO
			got := float64(io.Reads+io.Writes) / (float64(n) / block * math.Log(float64(n)/block) / math.Log(blocks))
			t.Logf("textbook=%v, N = %d: %.1f·(N/B)·log_{M/B}(N/B)", textbook, n, got)
			if got > c || got == 0 {
				t.Errorf("want at most %d", c)
			}
		}
	}
}
