package ram

import "math"

// A loserTree is the priority queue of a merge, for either kind. It plays its
// matches on prefixes, and looks at the elements only when those tie.
type loserTree struct {
	runs    []Batch
	records *Records // nil for bare keys
	nodes   []player // nodes[0] is the winner, the others are losers
}

type player struct {
	prefix uint64
	run    int
}

func newLoserTree(runs []Batch, records *Records) loserTree {
	t := loserTree{runs: runs, records: records, nodes: make([]player, len(runs))}
	if len(runs) > 0 {
		t.nodes[0] = t.play(1)
	}
	return t
}

// play fills in the subtree under node and returns its winner.
func (t loserTree) play(node int) player {
	if node >= len(t.runs) {
		return t.head(node - len(t.runs))
	}
	a, b := t.play(2*node), t.play(2*node+1)
	if b.prefix < a.prefix || b.prefix == a.prefix && t.winsTie(b.run, a.run) {
		a, b = b, a
	}
	t.nodes[node] = b
	return a
}

func (t loserTree) head(run int) player {
	switch r := t.runs[run]; {
	case len(r) == 0:
		return player{math.MaxUint64, run} // not a sentinel: winsTie tells it from a key
	case t.records == nil:
		return player{firstKey(r), run}
	default:
		return player{recordPrefix(r.Keys()), run}
	}
}

func (t loserTree) winsTie(i, j int) bool {
	a, b := t.runs[i], t.runs[j]
	if len(a) == 0 || len(b) == 0 {
		return len(a) > 0
	}
	if t.records != nil {
		if c := t.records.Compare(a, b); c != 0 {
			return c < 0
		}
	}
	return i < j
}

// merge fills dst and returns the bytes written. With stopAtEnd it returns as
// soon as it has used up a run.
func (t loserTree) merge(dst Batch, stopAtEnd bool) (n int) {
	if len(t.runs) == 0 {
		return 0
	}
	for w := t.nodes[0]; ; {
		run, size := t.runs[w.run], KeyBytes
		if len(run) > 0 && t.records != nil {
			size = 8 * RecordWords(run.Keys())
		}
		if len(run) == 0 || n+size > len(dst) {
			return n
		}
		if size == KeyBytes {
			*(*[KeyBytes]byte)(dst[n:]) = [KeyBytes]byte(run)
		} else {
			copy(dst[n:], run[:size])
		}
		n += size
		t.runs[w.run] = run[size:]
		if stopAtEnd && len(run) == size {
			return n
		}
		w = t.head(w.run)
		for node := (w.run + len(t.runs)) / 2; node > 0; node /= 2 {
			other := &t.nodes[node]
			lost := -less(other.prefix, w.prefix)
			if other.prefix == w.prefix && t.winsTie(other.run, w.run) {
				lost = -1
			}
			// Swap under the mask: a branch here would be a coin toss.
			prefix, run := (other.prefix^w.prefix)&uint64(lost), (other.run^w.run)&lost
			other.prefix, other.run = other.prefix^prefix, other.run^run
			w.prefix, w.run = w.prefix^prefix, w.run^run
		}
	}
}
