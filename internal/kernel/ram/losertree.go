package ram

import "math"

// A loserTree is the priority queue of a merge of bare keys.
type loserTree struct {
	runs  []Batch
	nodes []player // nodes[0] is the winner, the others are losers
}

type player struct {
	key uint64
	run int
}

func newLoserTree(runs []Batch) loserTree {
	t := loserTree{runs: runs, nodes: make([]player, len(runs))}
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
	if b.key < a.key || b.key == a.key && t.winsTie(b.run, a.run) {
		a, b = b, a
	}
	t.nodes[node] = b
	return a
}

func (t loserTree) head(run int) player {
	if len(t.runs[run]) == 0 {
		return player{math.MaxUint64, run} // not a sentinel: winsTie tells it from a key
	}
	return player{firstKey(t.runs[run]), run}
}

func (t loserTree) winsTie(i, j int) bool {
	return len(t.runs[i]) > 0 && (len(t.runs[j]) == 0 || i < j)
}

// merge fills dst, or stops as soon as it has used up a run, and returns the
// keys written.
func (t loserTree) merge(dst []uint64) (n int) {
	if len(t.runs) == 0 {
		return 0
	}
	for w := t.nodes[0]; n < len(dst) && len(t.runs[w.run]) > 0; {
		dst[n], t.runs[w.run] = w.key, t.runs[w.run][KeyBytes:]
		n++
		if len(t.runs[w.run]) == 0 {
			break
		}
		w = t.head(w.run)
		for node := (w.run + len(t.runs)) / 2; node > 0; node /= 2 {
			other := &t.nodes[node]
			lost := -less(other.key, w.key)
			if other.key == w.key && t.winsTie(other.run, w.run) {
				lost = -1
			}
			// Swap under the mask: a branch here would be a coin toss.
			key, run := (other.key^w.key)&uint64(lost), (other.run^w.run)&lost
			other.key, other.run = other.key^key, other.run^run
			w.key, w.run = w.key^key, w.run^run
		}
	}
	return n
}
