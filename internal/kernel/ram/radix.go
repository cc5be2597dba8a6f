package ram

import (
	"math/bits"
	"slices"

	"emsort/internal/budget"
)

// A worker is the private state of one thread of the radix sort.
type worker struct {
	scale scale
	next  [1 << maxDigit]int
	// bins holds 16-bit counters, four to a word, for the counting pass.
	bins [leafMax / 4]uint64
	// todo is a stack of pieces that are left to sort.
	todo []span
}

type span struct{ from, to int }

// sort sorts a, with b of the same length as scratch. The result is in b if
// toB, and else in a.
func (w *worker) sort(a, b []uint64, toB bool, depth int) {
	if len(a) <= insertionMax {
		insertionSort(a)
	} else if lo, hi := minMax(a); lo < hi {
		switch {
		case a[0] == lo && a[len(a)-1] == hi && slices.IsSorted(a): // as numbered ties are
		case depth >= maxDepth:
			slices.Sort(a)
		case len(a) > leafMax:
			w.scatter(a, b, toB, depth, lo, hi)
			return
		default:
			w.finish(a, b, depth, lo, hi)
			if !toB {
				copy(a, b)
			}
			return
		}
	}
	if toB {
		copy(b, a)
	}
}

// scatter cuts a, whose keys lie in [lo, hi], into pieces and sorts each.
func (w *worker) scatter(a, b []uint64, toB bool, depth int, lo, hi uint64) {
	sample := sampleOf(a)
	w.scale = sample.bestScale(lo, hi, scatterBits(len(a)))
	next := w.next[:w.scale.digits]
	clear(next)
	countDigits(next, a, &w.scale)
	base, sum := len(w.todo), 0
	for p, n := range next {
		if n > 0 {
			w.todo = append(w.todo, span{sum, sum + n})
		}
		next[p], sum = sum, sum+n
	}
	scatterDigits(b, a, next, &w.scale)
	w.sortTodo(base, b, a, !toB, depth)
}

// sortTodo sorts the pieces on the stack above base.
func (w *worker) sortTodo(base int, a, b []uint64, toB bool, depth int) {
	for i := base; i < len(w.todo); i++ {
		p := w.todo[i]
		w.sort(a[p.from:p.to], b[p.from:p.to], toB, depth+1)
	}
	w.todo = w.todo[:base]
}

// finish sorts a cache-sized piece into b. One counting pass spreads the keys
// over about as many bins, and sortBins orders every bin of up to binMax keys
// without a branch. The few bins that are fuller are sorted on their own.
func (w *worker) finish(a, b []uint64, depth int, lo, hi uint64) {
	shift, bins := digit(hi-lo, min(bits.Len(uint(len(a)*2/3/binLoad)), bits.Len(leafMax-1)))
	counts := w.bins[:(bins+3)/4]
	clear(counts)
	countBins(budget.Bytes(counts), b, a, lo, shift)

	// Turn counts into starts four at a time: the product sums each lane and
	// those below it.
	const lanes = 0x0001_0001_0001_0001
	base, sum, overflow := len(w.todo), uint64(0), uint64(0x7fff-binMax)*lanes
	for i, c := range counts {
		ends := (c + sum) * lanes
		counts[i], sum = ends-c, ends>>48
		if full := (c + overflow) & (0x8000 * lanes); full != 0 && shift > 0 {
			w.pushFull(full, ends-c, ends)
		}
	}
	scatterBins(b, a, budget.Bytes(counts), lo, shift)
	if shift > 0 {
		sortBins(b, lo, hi)
		w.sortTodo(base, b, a, false, depth)
	}
}

// pushFull stacks the bins whose lanes have their top bit set in full.
func (w *worker) pushFull(full, starts, ends uint64) {
	for ; full != 0; full &= full - 1 {
		lane := bits.TrailingZeros64(full) - 15
		w.todo = append(w.todo, span{int(uint16(starts >> lane)), int(uint16(ends >> lane))})
	}
}

func insertionSort(a []uint64) {
	for i := 1; i < len(a); i++ {
		x, j := a[i], i
		for ; j > 0 && a[j-1] > x; j-- {
			a[j] = a[j-1]
		}
		a[j] = x
	}
}
