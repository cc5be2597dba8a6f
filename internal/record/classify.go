package record

import (
	"sort"

	"emsort/internal/order"
	"emsort/internal/ram"
)

// A classifier finds an element's subset through a trie of the bounds' digits.
// It derives only the digits that the element shares with some bound, and one.
type classifier struct {
	*Kind
	bounds []ram.Bound
	bodies [][]byte // of the bounds
	root   branch
	nodes  int
}

// A branch is the bounds, from up to to, that agree before a place.
type branch struct {
	from, to int
	at       place
	// node is nil if the bounds must be compared, or the place is the end.
	node *node
}

// A node parts the bounds of a branch by their digit at its place.
type node struct {
	digits   []uint64 // ascending
	branches []branch // one for each
	table    *ram.Table
}

func (k *Kind) newClassifier(bounds []ram.Bound) *classifier {
	c := &classifier{Kind: k, bounds: bounds, root: branch{to: len(bounds)}}
	for _, b := range bounds {
		c.bodies = append(c.bodies, k.sealedBody(b.Elem))
	}
	// Breadth first, so that maxNodes cuts off what the fewest elements reach.
	type pending struct {
		*branch
		lone int // the digits for which it has held one element
	}
	for queue := []pending{{branch: &c.root}}; len(queue) > 0 && c.nodes < maxNodes; queue = queue[1:] {
		b := queue[0]
		if b.from == b.to || k.isEnd(b.at) || b.at.depth == order.MaxDepth || b.lone > loneDigits {
			continue
		}
		b.node = c.newNode(b.branch)
		for i := range b.node.branches {
			child := pending{branch: &b.node.branches[i]}
			if n := child.to - child.from; n == 1 || n == 2 && bounds[child.from+1].After {
				child.lone = b.lone + 1
			}
			queue = append(queue, child)
		}
	}
	return c
}

func (c *classifier) newNode(b *branch) *node {
	c.nodes++
	n := new(node)
	for i := b.from; i < b.to; i++ {
		digit, more := c.digit(c.bodies[i], b.at)
		if i == b.from || digit != n.digits[len(n.digits)-1] {
			n.digits, n.branches = append(n.digits, digit), append(n.branches, branch{from: i, at: b.at.next(more)})
		}
		n.branches[len(n.branches)-1].to = i + 1
	}
	if len(n.digits) >= tableFrom {
		n.table = ram.NewTable(n.digits)
	}
	return n
}

// upTo returns how many of the node's digits are at most digit.
func (n *node) upTo(digit uint64) (count int) {
	if n.table != nil {
		return n.table.Find(digit)
	}
	for _, d := range n.digits {
		if d <= digit {
			count++
		}
	}
	return count
}

// subset returns the number of bounds that lie before a body.
func (c *classifier) subset(body []byte) int {
	b := &c.root
	for b.node != nil {
		digit, _ := c.digit(body, b.at)
		i := b.node.upTo(digit) - 1
		if i < 0 {
			return b.from
		}
		if b.node.digits[i] != digit {
			return b.node.branches[i].to
		}
		b = &b.node.branches[i]
	}
	return c.search(b, body)
}

// search compares a body with the bounds of the branch that it belongs to.
func (c *classifier) search(b *branch, body []byte) int {
	return b.from + sort.Search(b.to-b.from, func(i int) bool {
		order := c.compareFrom(b.at, body, c.bodies[b.from+i])
		return order < 0 || order == 0 && c.bounds[b.from+i].After
	})
}
