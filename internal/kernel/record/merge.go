package record

import (
	"math"
	"slices"

	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
)

// Merge implements ram.Kind with one loser tree for each range of keys.
func (k *Kind) Merge(runs []ram.Batch, scratch ram.Batch, verify bool) (ram.Batch, bool) {
	return ram.MergeWide(k, k.team, runs, scratch, verify, func(_ int, dst, _ ram.Batch, runs []ram.Batch) bool {
		if verify && slices.ContainsFunc(runs, func(r ram.Batch) bool { return k.FirstDisorder(r, false) < len(r) }) {
			return false
		}
		k.newLoserTree(runs, k.commonPlace(runs)).merge(dst, false)
		return true
	})
}

// commonPlace returns a place before which all elements of some sorted runs agree.
func (k *Kind) commonPlace(runs []ram.Batch) place {
	var least, greatest []byte
	found := false
	for _, run := range runs {
		if len(run) == 0 {
			continue
		}
		first, last := k.sealedBody(run), k.sealedBody(k.Last(run))
		if !found || k.order.Compare(first, least) < 0 {
			least = first
		}
		if !found || k.order.Compare(last, greatest) > 0 {
			greatest = last
		}
		found = true
	}
	if !found {
		return place{}
	}
	return k.firstDifference(least, greatest)
}

// MergeHeads implements ram.Kind.
func (k *Kind) MergeHeads(dst ram.Batch, runs []ram.Batch) int {
	return k.newLoserTree(runs, place{}).merge(dst, true)
}

// A loserTree is the priority queue of a merge. It plays its matches on the
// first digit that can differ, and looks further only when those tie.
type loserTree struct {
	*Kind
	first place
	runs  []ram.Batch
	heads []head
	nodes []player // nodes[0] is the winner, the others are losers
}

type player struct {
	digit uint64
	run   int
}

// keptDigits is how many digits of a head are derived only once.
const keptDigits = 3

// A head is the first element of a run, and the digits derived from it so far.
type head struct {
	body   []byte
	known  int
	digits [keptDigits]uint64
	after  [keptDigits]place // the place that follows each digit
}

func (k *Kind) newLoserTree(runs []ram.Batch, first place) *loserTree {
	t := &loserTree{Kind: k, first: first, runs: runs, heads: make([]head, len(runs)), nodes: make([]player, len(runs))}
	if len(runs) > 0 {
		t.nodes[0] = t.play(1)
	}
	return t
}

// play fills in the subtree under node and returns its winner.
func (t *loserTree) play(node int) player {
	if node >= len(t.runs) {
		return t.enter(node - len(t.runs))
	}
	a, b := t.play(2*node), t.play(2*node+1)
	if b.digit < a.digit || b.digit == a.digit && t.winsTie(b.run, a.run) {
		a, b = b, a
	}
	t.nodes[node] = b
	return a
}

// enter takes up the first element of a run.
func (t *loserTree) enter(run int) player {
	h := &t.heads[run]
	if len(t.runs[run]) == 0 {
		h.known = 0
		return player{math.MaxUint64, run} // not a sentinel: winsTie tells it from a digit
	}
	h.body, h.known = t.sealedBody(t.runs[run]), 0
	t.deriveNext(h, t.first)
	return player{h.digits[0], run}
}

func (t *loserTree) deriveNext(h *head, p place) {
	digit, more := t.order.Keys[p.key].Digit(h.body, p.depth)
	h.digits[h.known], h.after[h.known] = digit, p.next(more)
	h.known++
}

// winsTie reports whether run i goes before run j, whose first digits are equal.
func (t *loserTree) winsTie(i, j int) bool {
	a, b := &t.heads[i], &t.heads[j]
	if a.known == 0 || b.known == 0 {
		return a.known > 0
	}
	p := a.after[0]
	for n := 1; n < keptDigits && !t.isEnd(p) && p.depth < order.MaxDepth && !t.isWholeElement(p); n++ {
		for _, h := range [...]*head{a, b} {
			if h.known == n {
				t.deriveNext(h, p)
			}
		}
		if a.digits[n] != b.digits[n] {
			return a.digits[n] < b.digits[n]
		}
		p = a.after[n]
	}
	c := t.compareFrom(p, a.body, b.body)
	return c < 0 || c == 0 && i < j
}

func (k *Kind) isWholeElement(p place) bool {
	_, is := k.order.Keys[p.key].(order.Bytes)
	return is
}

// merge fills dst and returns the bytes written. With stopAtEnd it returns as
// soon as it has used up a run.
func (t *loserTree) merge(dst ram.Batch, stopAtEnd bool) (n int) {
	if len(t.runs) == 0 {
		return 0
	}
	for w := t.nodes[0]; ; {
		run, size := t.runs[w.run], len(t.heads[w.run].body)+t.trailer
		if len(run) == 0 || n+size > len(dst) {
			return n
		}
		n += copy(dst[n:], run[:size])
		t.runs[w.run] = run[size:]
		if stopAtEnd && len(run) == size {
			return n
		}
		w = t.enter(w.run)
		for node := (w.run + len(t.runs)) / 2; node > 0; node /= 2 {
			other := &t.nodes[node]
			lost := other.digit < w.digit
			if other.digit == w.digit {
				lost = t.winsTie(other.run, w.run)
			}
			winner, loser := w, *other
			if lost { // as conditional moves: a branch here would be a coin toss
				winner, loser = loser, winner
			}
			w, *other = winner, loser
		}
	}
}
