package bufpq

import (
	"container/heap"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"emsort/internal/kernel/ram"
	"emsort/internal/testkit/sorttest"
)

type keyHeap []uint64

func (h keyHeap) Len() int           { return len(h) }
func (h keyHeap) Less(i, j int) bool { return h[i] < h[j] }
func (h keyHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *keyHeap) Push(key any)      { *h = append(*h, key.(uint64)) }
func (h *keyHeap) Pop() (key any) {
	key, *h = (*h)[len(*h)-1], (*h)[:len(*h)-1]
	return key
}

// A pair is a KeyQueue beside a model of it in memory: a heap, and how many
// copies of each key in that are still live.
type pair struct {
	t          *testing.T
	queue      *KeyQueue
	keys       keyHeap
	copies     map[uint64]int
	live, most int
	ops        int
	last       uint64
}

func newPair(t *testing.T, blocks int, textbook bool) *pair {
	queue := NewKeyQueue(sorttest.NewEnv(t, nil, nil, blocks, textbook))
	queue.keys.env.Store.Pack = false // which would hide wasted space
	return &pair{t: t, queue: queue, copies: map[uint64]int{}}
}

func (p *pair) must(err error) {
	if err != nil {
		p.t.Fatal(err)
	}
	p.ops++
}

func (p *pair) push(key uint64) {
	heap.Push(&p.keys, key)
	p.copies[key]++
	p.live++
	p.most = max(p.most, p.live)
	p.must(p.queue.Push(key))
}

func (p *pair) forget(key uint64) (found bool) {
	n := p.copies[key]
	if n <= 1 {
		delete(p.copies, key)
	} else {
		p.copies[key]--
	}
	p.live -= min(n, 1)
	return n > 0
}

func (p *pair) delete(key uint64) {
	p.forget(key)
	p.must(p.queue.Delete(key))
}

func (p *pair) pop() bool {
	var want uint64
	found := false
	for len(p.keys) > 0 && !found {
		want = heap.Pop(&p.keys).(uint64)
		found = p.forget(want)
	}
	got, ok, err := p.queue.Pop()
	p.must(err)
	if ok != found || ok && got != want {
		p.t.Fatalf("popped %d, %v; want %d, %v", got, ok, want, found)
	}
	p.last = got
	return ok
}

func (p *pair) drain() {
	for p.pop() {
	}
	if q := p.queue; q.stamped || q.tree.root.level != 0 || q.tree.Store.InUse() != 0 {
		p.t.Fatalf("the drained queue has %d levels and %d bytes; stamped: %v", q.tree.root.level, q.tree.Store.InUse(), q.stamped)
	}
}

// check reads the whole queue.
func (p *pair) check() {
	q := p.queue
	p.must(q.flush())
	p.must(q.tree.closeInlet())
	var greatest ram.Batch
	if len(q.least) > 0 {
		greatest = q.least[len(q.least)-q.width():]
	}
	seen := checkTree(p.t, q.tree, greatest)
	held := int(seen.size.Count) + len(q.least)/q.width() + q.late.len()
	if q.live > int64(p.live) || q.mostLive > int64(p.most) || !q.stamped && (held != p.live || q.live != int64(p.live)) {
		p.t.Fatalf("%d keys are live, of at most %d; the queue holds %d, and counts %d and %d", p.live, p.most, held, q.live, q.mostLive)
	}
}

func TestKeyQueueAgreesWithAModel(t *testing.T) {
	for name, newKey := range map[string]func(rng *rand.Rand, lastPopped uint64) uint64{
		"wide":     func(rng *rand.Rand, _ uint64) uint64 { return rng.Uint64() },
		"repeated": func(rng *rand.Rand, _ uint64) uint64 { return -rng.Uint64N(50) }, // with 0 and 2^64-1
		"two":      func(rng *rand.Rand, _ uint64) uint64 { return -rng.Uint64N(2) },
		// Around the minimum, and half of them below it.
		"near": func(rng *rand.Rand, last uint64) uint64 { return max(last, 1<<40) + rng.Uint64N(1<<20) - 1<<19 },
	} {
		t.Run(name, func(t *testing.T) {
			bothParameterSets(t, func(t *testing.T, textbook bool) {
				p, rng := newPair(t, 8, textbook), rand.New(rand.NewPCG(7, 7))
				p.queue.tree.mostResident = 6
				interleave(p, rng, newKey, 10_000)
				interleave(p, rng, newKey, 1000) // a drained queue is as good as new
				if sorttest.Thorough() {
					interleave(newPair(t, 24, textbook), rng, newKey, 50_000)
				}
			})
		})
	}
}

// interleave grows a queue to so many keys without deletions, churns it with
// them, and drains it. The mix of operations changes all the time.
func interleave(p *pair, rng *rand.Rand, newKey func(*rand.Rand, uint64) uint64, size int) {
	burst := func(leastPushes, mostPushes, deletes float64) {
		pushes := leastPushes + rng.Float64()*(mostPushes-leastPushes)
		for range rng.IntN(size / 3) {
			key := newKey(rng, p.last)
			switch {
			case rng.Float64() < pushes:
				p.push(key)
			case rng.Float64() >= deletes:
				p.pop()
			case len(p.keys) > 0 && rng.IntN(4) > 0:
				p.delete(p.keys[rng.IntN(len(p.keys))])
			default:
				p.delete(key)
			}
		}
		p.check()
	}
	for p.live < size {
		burst(0.4, 1.1, 0)
	}
	if size > 1000 && p.queue.tree.root.level < 2 {
		p.t.Fatalf("the tree has only %d levels", p.queue.tree.root.level)
	}
	for range 12 {
		burst(0.3, 0.6, 0.95)
	}
	for p.live > 0 {
		burst(-0.2, 0.6, 0.3)
	}
	p.drain()
}

func TestSmallQueuesNeedNoTempSpace(t *testing.T) {
	p, rng := newPair(t, 64, false), rand.New(rand.NewPCG(2, 2))
	for range 40 {
		for range rng.IntN(3000) {
			p.push(rng.Uint64N(500))
		}
		for range 300 {
			p.pop()
			p.push(rng.Uint64N(500))
		}
		for range 300 {
			p.delete(rng.Uint64N(600))
			p.push(rng.Uint64N(500))
			p.pop()
		}
		p.drain()
	}
	if io := sorttest.Figures(p.queue.env).IO; io.Writes != 0 {
		t.Errorf("%d writes", io.Writes)
	}
}

func TestTheFirstDeletionCanComeAtAnySize(t *testing.T) {
	bothParameterSets(t, func(t *testing.T, textbook bool) {
		for n := range uint64(16) {
			p := newPair(t, 16, textbook)
			for key := range n * 255 {
				p.push(key % 700)
			}
			p.delete(3)
			p.drain()
		}
	})
}

// The workloads push about n keys, and leave their mark in different ways.
var workloads = map[string]func(p *pair, rng *rand.Rand, n int){
	"fill": func(p *pair, rng *rand.Rand, n int) {
		for range n {
			p.push(rng.Uint64())
		}
	},
	"descending": func(p *pair, _ *rand.Rand, n int) {
		p.push(math.MaxUint64)
		p.push(math.MaxUint64)
		p.pop()
		for key := range n {
			p.push(uint64(n - key))
		}
	},
	// Each emptying of a buffer gives a few keys to each of many leaves.
	"trickle": func(p *pair, rng *rand.Rand, n int) {
		for range n / 2 {
			p.push(rng.Uint64() | 1<<63)
		}
		for key := range 3 * n {
			p.push(uint64(key))
			if key > n/10 {
				p.pop()
			}
			if key%100 == 0 {
				p.push(rng.Uint64() | 1<<63)
			}
		}
	},
	// The minimum never reaches the deleted keys.
	"replace": func(p *pair, rng *rand.Rand, n int) {
		keys := make([]uint64, n/4)
		for i := range n {
			at := i % len(keys)
			p.delete(keys[at])
			keys[at] = rng.Uint64()
			p.push(keys[at])
		}
	},
	"delete what is absent": func(p *pair, rng *rand.Rand, n int) {
		for i := range n {
			p.delete(rng.Uint64())
			if i%10 == 0 {
				p.push(rng.Uint64())
			}
		}
	},
	"delete under the minimum": func(p *pair, _ *rand.Rand, n int) {
		p.delete(0)
		p.push(math.MaxUint64)
		p.push(math.MaxUint64)
		p.pop()
		for key := range n {
			p.push(uint64(n - key))
			p.delete(uint64(n - key))
		}
	},
}

func TestTempSpaceAndIOsKeepToTheirBounds(t *testing.T) {
	sorttest.SkipIfShort(t)
	type size struct{ blocks, n int }
	sizes := []size{{16, 50_000}}
	if sorttest.Thorough() {
		sizes = append(sizes, size{16, 5000}, size{32, 200_000})
	}
	for name, workload := range workloads {
		t.Run(name, func(t *testing.T) {
			bothParameterSets(t, func(t *testing.T, textbook bool) {
				for _, s := range sizes {
					p := newPair(t, s.blocks, textbook)
					workload(p, rand.New(rand.NewPCG(1, 1)), s.n)
					width, ops := p.queue.width(), p.ops
					p.drain()
					got := sorttest.Figures(p.queue.env)
					if most := 2*p.most*width + 3*s.blocks*sorttest.Block; got.TempPeakBytes > int64(most) {
						t.Errorf("%+v: %d keys of %d bytes took %d bytes of temp space", s, p.most, width, got.TempPeakBytes)
					}
					most := map[bool]float64{false: 12, true: 20}[textbook]
					ratio := float64(got.IO.Reads+got.IO.Writes) / sortingBound(ops*width, s.blocks)
					t.Logf("%+v: %.1f·(1/B)·log_{M/B}(N/B) an operation", s, ratio)
					if ratio > most {
						t.Errorf("want at most %v", most)
					}
				}
			})
		})
	}
}

func TestLateHeapPopsInOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	h := make(lateHeap, 0, 2*40)
	var want []op
	for range 20_000 {
		if rng.IntN(2) == 0 && !h.isFull() {
			o := op{-rng.Uint64N(8), -rng.Uint64N(8)}
			h.push(o)
			at := slices.IndexFunc(want, func(w op) bool { return w.key > o.key || w.key == o.key && w.stamp > o.stamp })
			if at < 0 {
				at = len(want)
			}
			want = slices.Insert(want, at, o)
		} else if len(want) > 0 {
			if got := h.pop(); got != want[0] {
				t.Fatalf("popped %v, want %v", got, want[0])
			}
			want = want[1:]
		}
	}
}

func TestAPurgeCanComeAtAnyRefill(t *testing.T) {
	p := newPair(t, 16, false)
	q := p.queue
	// The deletions of one key fill several leaves, so some wait through the purge.
	for range 30_000 {
		p.push(1)
	}
	for range 3000 {
		p.delete(1)
	}
	p.must(q.refill())
	q.mostLive, q.live, q.purged = 0, 0, 0 // as if all of it were dead
	p.pop()
	if q.purged == 0 || q.live != int64(p.live) {
		t.Errorf("the last purge left %d bytes, and %d keys of %d", q.purged, q.live, p.live)
	}
	p.drain()
}

func TestDeletionsThatMissAreForgotten(t *testing.T) {
	p := newPair(t, 16, false)
	p.push(50)
	p.push(60)
	for key := range uint64(40) {
		p.delete(key)
	}
	p.pop()
	if p.queue.live != 1 {
		t.Errorf("the queue counts %d keys, want 1", p.queue.live)
	}
}

func TestSmallLeavesAreTakenTogether(t *testing.T) {
	p, rng := newPair(t, 128, false), rand.New(rand.NewPCG(4, 4))
	q := p.queue
	for range 2 * q.tree.leastLeaf / ram.KeyBytes {
		p.push(rng.Uint64())
	}
	p.pop()
	if got := len(q.least) + ram.KeyBytes; got < q.tree.refill/4 || got > q.tree.refill/2 {
		t.Errorf("a refill took %d bytes, of up to %d", got, q.tree.refill)
	}
}

func TestBatchesAreTheirSingleOperations(t *testing.T) {
	one, all, rng := newPair(t, 16, false), newPair(t, 16, false).queue, rand.New(rand.NewPCG(1, 2))
	for round := range 200 {
		keys := make([]uint64, rng.IntN(3000))
		if round < 150 && rng.IntN(3) > 0 {
			for i := range keys {
				keys[i] = rng.Uint64N(1 << 20)
				one.push(keys[i])
			}
			sorttest.Must(t, all.PushAll(keys))
			if round > 100 && len(keys) > 0 {
				one.delete(keys[0])
				sorttest.Must(t, all.Delete(keys[0]))
			}
			continue
		}
		var want []uint64
		for len(want) < len(keys) && one.pop() {
			want = append(want, one.last)
		}
		n, err := all.PopInto(keys)
		if err != nil || !slices.Equal(keys[:n], want) || all.live != one.queue.live {
			t.Fatalf("round %d pops %d keys, want %d, or other ones; the error is %v", round, n, len(want), err)
		}
	}
}
