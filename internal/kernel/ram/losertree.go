package ram

import "math/bits"

// A Player stands for the head of a run in a LoserTree. It is one number of 128
// bits, and the lesser wins. From the top it has a rank, a digit, a note and its
// run. Two that differ only in their runs go to the Settler, unless the note is 0.
type Player struct{ high, low uint64 }

const (
	runBits, noteBits = 16, 2
	// RankBits is the width of a rank. The greatest is that of UsedUp.
	RankBits = 64 - runBits - noteBits
)

// NewPlayer returns a Player of the first run.
func NewPlayer(rank, digit, note uint64) Player {
	return Player{rank<<(64-RankBits) | digit>>RankBits, digit<<(64-RankBits) | note<<runBits}
}

// UsedUp returns the Player of a run that has no head. It loses to all heads.
func UsedUp(run int) Player { return NewPlayer(1<<RankBits-1, 0, 0).Of(run) }

// Rank returns the Player's rank.
func (p Player) Rank() uint64 { return p.high >> (64 - RankBits) }

// Note returns the Player's note.
func (p Player) Note() uint64 { return p.low >> runBits & (1<<noteBits - 1) }

// Of moves a Player of the first run to another.
func (p Player) Of(run int) Player { return Player{p.high, p.low | uint64(run)} }

// Run returns the number of the Player's run.
func (p Player) Run() int { return int(uint16(p.low)) }

// A LoserTree is the priority queue of a merge, for every kind of element.
type LoserTree struct {
	losers []Player // by node, from 1
	settle Settler
}

// A Settler plays the match of two Players that tie. It may change the loser.
type Settler func(a, b Player) (winner, loser Player)

// NewLoserTree returns the tree of so many runs, from 1 to 65,536, and its winner.
func NewLoserTree(runs int, head func(run int) Player, settle Settler) (*LoserTree, Player) {
	t := &LoserTree{losers: make([]Player, runs), settle: settle}
	return t, t.play(1, head)
}

// play fills in the subtree under node and returns its winner.
func (t *LoserTree) play(node int, head func(run int) Player) Player {
	if node >= len(t.losers) {
		return head(node - len(t.losers))
	}
	t.losers[node] = t.play(2*node, head)
	return t.climb(t.play(2*node+1, head), node, node/2)
}

// Replace puts the next Player of the winner's run in its place, and returns the
// new winner.
func (t *LoserTree) Replace(run int, next Player) Player {
	return t.climb(next, (run+len(t.losers))>>1, 0)
}

// climb plays the matches from a node up to one above it, and returns who is left.
func (t *LoserTree) climb(w Player, node, above int) Player {
	for losers := t.losers; node > above; node >>= 1 {
		other := &losers[node]
		high, low := other.high^w.high, other.low^w.low
		if high|low>>runBits == 0 && w.Note() != 0 {
			w, *other = t.settle(w, *other)
			continue
		}
		// Swap under a mask: a branch here would be a coin toss.
		_, lost := bits.Sub64(other.low, w.low, 0)
		_, lost = bits.Sub64(other.high, w.high, lost)
		high, low = high&-lost, low&-lost
		*other, w = Player{other.high ^ high, other.low ^ low}, Player{w.high ^ high, w.low ^ low}
	}
	return w
}
