package record

import (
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
		k.newQueue(runs, k.commonPlace(runs)).merge(dst, false)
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
	return k.newQueue(runs, place{}).merge(dst, true)
}

// A queue merges runs through a ram.LoserTree. It plays its matches on the first
// digit that can differ, and looks further only when those tie.
type queue struct {
	*Kind
	first place
	runs  []ram.Batch
	heads []head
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

func (k *Kind) newQueue(runs []ram.Batch, first place) *queue {
	return &queue{Kind: k, first: first, runs: runs, heads: make([]head, len(runs))}
}

// enter takes up the first element of a run.
func (t *queue) enter(run int) ram.Player {
	if len(t.runs[run]) == 0 {
		return ram.UsedUp(run)
	}
	h := &t.heads[run]
	h.body, h.known = t.sealedBody(t.runs[run]), 0
	t.deriveNext(h, t.first)
	return ram.NewPlayer(0, h.digits[0], true).Of(run)
}

func (t *queue) settle(a, b ram.Player) (winner, loser ram.Player) {
	if t.winsTie(a.Run(), b.Run()) {
		return a, b
	}
	return b, a
}

func (t *queue) deriveNext(h *head, p place) {
	digit, more := t.order.Keys[p.key].Digit(h.body, p.depth)
	h.digits[h.known], h.after[h.known] = digit, p.next(more)
	h.known++
}

// winsTie reports whether run i goes before run j, whose first digits are equal.
func (t *queue) winsTie(i, j int) bool {
	a, b := &t.heads[i], &t.heads[j]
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
func (t *queue) merge(dst ram.Batch, stopAtEnd bool) (n int) {
	for tree, w := ram.NewLoserTree(len(t.runs), t.enter, t.settle); ; {
		i := w.Run()
		run, size := t.runs[i], len(t.heads[i].body)+t.trailer
		if len(run) == 0 || n+size > len(dst) {
			return n
		}
		n += copy(dst[n:], run[:size])
		t.runs[i] = run[size:]
		if stopAtEnd && len(run) == size {
			return n
		}
		w = tree.Replace(i, t.enter(i))
	}
}
