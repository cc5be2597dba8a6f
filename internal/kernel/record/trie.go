package record

import (
	"cmp"
	"math/bits"
	"slices"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
)

// A classifier finds an element's subset through a trie of the bounds' digits.
// It derives only the digits that the element shares with some bound, and one.
// The trie is laid out by place, so that a batch goes down it together.
type classifier struct {
	*Kind
	bounds []ram.Bound
	bodies [][]byte // of the bounds

	levels []level
	nodes  []node // the root is the first
	// entries has those of each node, by ascending digit.
	entries []entry
	// undecided has the branches at which the trie ends before the keys do.
	undecided []branch
	// common has for each subset a place before which its bounds agree, and so all
	// of its elements.
	common []place
	// wide, if not nil, has the rows of the bounds, which are searched before the trie.
	wide []uint64
}

// An outcome is where an element goes next: the number of a subset, or of a node
// or an undecided branch with that flag.
type outcome uint16

const (
	undecidedFlag outcome = 1 << 14
	nodeFlag      outcome = 1 << 15
)

func (o outcome) isSubset() bool { return o < undecidedFlag }

// An entry is a digit of some bounds, and the outcomes for a digit below it, for
// an equal one, and for one above.
type entry struct {
	digit    uint64
	outcomes [4]outcome
}

func (e *entry) outcomeOf(digit uint64) outcome {
	return e.outcomes[(ascii.Bit(digit >= e.digit)+ascii.Bit(digit > e.digit))&3]
}

// A branch is the bounds, from up to to, that agree before a place.
type branch struct {
	from, to int
	at       place
}

// A node parts the bounds of a branch by their digit: count entries from first.
type node struct{ first, count uint32 }

// A level is the nodes of one place, which are numbered below end.
type level struct {
	at  place
	end outcome
	// steps of a binary search are enough for each. If there is only one node,
	// table takes their place.
	steps int
	table *ram.Table
	// shortcuts is mostly nil.
	shortcuts *shortcuts
}

// A bud is a branch that is yet to become a node.
type bud struct {
	branch
	entry int // that leads to it, or -1 for the root
	lone  int // the digits for which it has held one element
}

func (k *Kind) newClassifier(bounds []ram.Bound) *classifier {
	c := &classifier{Kind: k, bounds: bounds, common: slices.Repeat([]place{k.start}, len(bounds)+1)}
	for _, b := range bounds {
		c.bodies = append(c.bodies, k.sealedBody(b.Elem))
	}
	for buds := []bud{{branch: branch{to: len(bounds), at: k.start}, entry: -1}}; len(buds) > 0; {
		at := slices.MinFunc(buds, func(a, b bud) int { return cmp.Or(a.at.key-b.at.key, a.at.depth-b.at.depth) }).at
		var later []bud
		start := len(c.nodes)
		for _, b := range buds {
			if b.at == at {
				later = c.grow(later, b)
			} else {
				later = append(later, b)
			}
		}
		c.addLevel(at, c.nodes[start:])
		buds = later
	}
	c.addShortcuts()
	c.wide = c.boundRows()
	return c
}

// grow decides what becomes of a bud, and appends any new ones to buds.
func (c *classifier) grow(buds []bud, b bud) []bud {
	for between := b.from + 1; between < b.to; between++ {
		c.common[between] = b.at
	}
	var o outcome
	switch {
	case b.from == b.to || c.isEnd(b.at):
		o = outcome(c.search(b.branch, nil))
	case b.at.depth >= c.depths[b.at.key] || b.lone > loneDigits || len(c.nodes) == maxNodes:
		o = undecidedFlag | outcome(len(c.undecided))
		c.undecided = append(c.undecided, b.branch)
	default:
		o = nodeFlag | outcome(len(c.nodes))
		buds = c.addNode(buds, b)
	}
	if b.entry >= 0 {
		c.entries[b.entry].outcomes[1] = o
	}
	return buds
}

func (c *classifier) addNode(buds []bud, b bud) []bud {
	first, lone := len(c.entries), b.lone+1
	if b.at.depth == 0 && order.Refines(c.order.Keys[b.at.key]) {
		lone-- // what has come this far mostly goes on to the next key
	}
	for i := b.from; i < b.to; i++ {
		digit, more := c.order.Keys[b.at.key].Digit(c.bodies[i], b.at.depth)
		if i == b.from || digit != c.entries[len(c.entries)-1].digit {
			buds = append(buds, bud{branch: branch{from: i, at: b.at.next(more)}, entry: len(c.entries), lone: lone})
			c.entries = append(c.entries, entry{digit, [4]outcome{outcome(i)}})
		} else if !c.bounds[i].After {
			buds[len(buds)-1].lone = 0
		}
		buds[len(buds)-1].to, c.entries[len(c.entries)-1].outcomes[2] = i+1, outcome(i+1)
	}
	c.nodes = append(c.nodes, node{uint32(first), uint32(len(c.entries) - first)})
	return buds
}

func (c *classifier) addLevel(at place, nodes []node) {
	if len(nodes) == 0 {
		return
	}
	l := level{at: at, end: outcome(len(c.nodes))}
	for _, n := range nodes {
		l.steps = max(l.steps, bits.Len32(n.count-1))
	}
	if len(nodes) == 1 && l.steps > 1 {
		// Counting from the second digit gives the last that is not above.
		var digits []uint64
		for _, e := range c.entries[nodes[0].first+1:] {
			digits = append(digits, e.digit)
		}
		l.table = ram.NewTable(digits)
	}
	c.levels = append(c.levels, l)
}
