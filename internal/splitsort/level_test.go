package splitsort

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"emsort/internal/budget"
	"emsort/internal/engine"
	"emsort/internal/kernel/ram"
	"emsort/internal/testkit/sorttest"
)

// oneLevel distributes an input, and returns the bytes of its subsets.
func oneLevel(t *testing.T, e *engine.Env, in engine.Input) (l *level, sizes []int64) {
	l = newLevel(e, e.Mem, in.Size, e.Kind.Longest())
	sorttest.Must(t, l.seed(in, nil))
	sorttest.Must(t, l.distribute(in))
	sorttest.Must(t, l.partition.Close())
	for _, s := range l.partition.Subsets {
		sizes = append(sizes, s.Size().Bytes)
	}
	return l, sizes
}

func TestTextbookParameters(t *testing.T) {
	for blocks, s := range map[int]int{16: 3, 64: 7, 1024: 31} {
		e := sorttest.NewEnv(t, ram.NewKeys(nil), nil, blocks, true)
		p := newParams(e.Shape, e.Memory, ram.Grain, ram.Size{Bytes: 1 << 30, Count: 1 << 27})
		if p.s != s || p.fanOut != 1 || p.lazy != 0 || p.load != e.Asked.M/4 {
			t.Errorf("M = %dB: %+v, want s = %d, no splitters, and loads of a quarter of M", blocks, p, s)
		}
	}
}

func TestTextbookSubsetsAreBetweenNOverSAndTwiceThat(t *testing.T) {
	const keys = 150_007
	for _, dist := range []string{"uniform", "sorted", "reverse", "almost-sorted"} {
		c := sorttest.BareKeys.Case(nil, sorttest.Keys(dist, keys, 1))
		for blocks, s := range map[int]int64{8: 2, 16: 3, 64: 7, 256: 15} {
			_, sizes := oneLevel(t, sorttest.NewEnv(t, c.Kind, nil, blocks, true), c.File())
			var sum int64
			for _, bytes := range sizes {
				size := bytes / ram.KeyBytes
				sum += size
				if size < keys/s || size > 2*(keys/s)+1 {
					t.Errorf("%s, s = %d: a subset has %d keys, want from %d to twice that", dist, s, size, keys/s)
				}
			}
			if sum != keys || int64(len(sizes)) > s+1 {
				t.Errorf("%s, s = %d: %d subsets hold %d keys", dist, s, len(sizes), sum)
			}
		}
	}
}

// mixed returns so many short lines, among which lie a fifteenth as many long
// ones. Those have four fifths of the bytes, and sort together.
func mixed(short int) sorttest.Case {
	rng := rand.New(rand.NewPCG(1, 2))
	strs := make([][]byte, short+short/15)
	for i := range strs {
		strs[i] = fmt.Appendf(nil, "%06x", rng.IntN(1<<24))
		if i >= short {
			strs[i] = fmt.Appendf(nil, "z%-465x", rng.Uint64())
		}
	}
	rng.Shuffle(len(strs), func(i, j int) { strs[i], strs[j] = strs[j], strs[i] })
	return sorttest.LinesCase(nil, false, strs, ram.Grain)
}

func TestTextbookSubsetsAreMeasuredInBytes(t *testing.T) {
	c := mixed(30_000)
	l, sizes := oneLevel(t, sorttest.NewEnv(t, c.Kind, nil, 64, true), c.File())
	if aim := int64(len(c.Input) / l.s); slices.Min(sizes) < aim*9/10 || slices.Max(sizes) >= 2*aim {
		t.Errorf("subsets of %v bytes, want from %d to twice that", sizes, aim)
	}
}

func TestOnlineSplitsMakeUpForAMisleadingSample(t *testing.T) {
	c := sorttest.BareKeys.Case(nil, sorttest.Keys("uniform", 1_000_000, 1))
	in := c.File()
	in.Sample = func(dst ram.Batch, _ int, _ budget.Region) (int, error) { return copy(dst, c.Order[:800]), nil }
	l, sizes := oneLevel(t, sorttest.NewEnv(t, c.Kind, nil, 36, false), in)
	if slices.Max(sizes) >= 2*in.Size.Bytes/int64(l.s) {
		t.Errorf("a subset has %d of %d bytes, with s = %d", slices.Max(sizes), in.Size.Bytes, l.s)
	}
}

func TestWithoutASizeNIsWhatHasComeSoFar(t *testing.T) {
	c := sorttest.BareKeys.Case(nil, sorttest.Keys("uniform", 50_000, 1))
	l, _ := oneLevel(t, sorttest.NewEnv(t, c.Kind, nil, 64, true), c.File())
	l.size = ram.Size{}
	if i := l.overfull(); i >= 0 {
		t.Errorf("subset %d is overfull at the end of its level", i)
	}
	l.s *= 2
	if l.overfull() < 0 {
		t.Error("no subset is overfull at twice the s")
	}
}

func TestAPipeIsNotSplitOnlineWhileALevelCanFinishIt(t *testing.T) {
	c := sorttest.BareKeys.Case(nil, sorttest.Keys("sorted", 150_000, 1))
	e := sorttest.NewEnv(t, c.Kind, nil, 36, false)
	for _, phase := range c.Run(t, Sort, e, c.Pipe()).Phases {
		if phase.Name == phaseMedian {
			t.Error("a subset was split at its median")
		}
	}
}

func TestLongSplittersLeaveTheHeapAlone(t *testing.T) {
	const length = 200 << 10
	strs := sorttest.LongStrings(rand.New(rand.NewPCG(1, 1)), 60*length, 1<<30, func() int { return length - 1 })
	c := sorttest.LinesCase(nil, false, strs, length)
	for _, textbook := range []bool{false, true} {
		e := sorttest.NewEnvWithBlock(t, c.Kind, nil, 64, 64<<10, textbook)
		l, _ := oneLevel(t, e, c.FileIn(e))
		clear(e.Mem)
		onHeap := 0
		for _, b := range l.partition.Bounds {
			if b.Elem[0] != 0 && !b.After {
				onHeap++
			}
		}
		if bounds := len(l.partition.Bounds); bounds < 3 || onHeap > 1 {
			t.Errorf("textbook = %v: %d bounds, %d of them on the heap", textbook, bounds, onHeap)
		}
	}
}
