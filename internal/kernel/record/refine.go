package record

import (
	"bytes"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
)

// Most elements that tie in one key have the very same text there. The code here
// takes those past the keys that refine it, without deriving any of their digits.

// refinersAt returns the key at p if that is the first of some that refine, and the
// place after those. Otherwise it returns nil.
func (k *Kind) refinersAt(p place) (first order.Refiner, after place) {
	keys := k.order.Keys
	if p.depth > 0 || p.key == 0 || !order.Refines(keys[p.key]) || order.Refines(keys[p.key-1]) {
		return nil, p
	}
	for after = p; !k.isEnd(after) && order.Refines(keys[after.key]); {
		after.key++
	}
	return keys[p.key].(order.Refiner), after
}

// skipRefiners pushes a run again after the refiners that it has come to, and
// reports whether its texts are the same, as that takes.
func (x *index) skipRefiners(r run) bool {
	key, after := x.refinersAt(r.at)
	if key == nil || x.anyHuge(x.spans[r.from:r.to]) {
		return false
	}
	var first []byte
	for from := r.from; from < r.to; from += order.Batch {
		spans := x.batch.spans[:copy(x.batch.spans[:], x.spans[from:r.to])]
		if !key.Texts(x.text, spans) {
			return false
		}
		if from == r.from {
			first = order.Cut(x.text, spans[0])
		}
		for _, s := range spans {
			if !bytes.Equal(first, order.Cut(x.text, s)) {
				return false
			}
		}
	}
	x.push(run{r.from, r.to, after, false})
	return true
}

// shortcuts lead from the nodes of a level to where the text of one of their bounds
// gets after the refiners.
type shortcuts struct {
	key order.Refiner
	// byNode starts with the node of that number.
	byNode []shortcut
	first  outcome
	// past is the first level after the refiners.
	past int
}

type shortcut struct {
	text []byte
	// digit is the first of text, as bytes. It is noDigit if the node has no shortcut.
	digit uint64
	to    outcome
}

const noDigit = 0xff

// addShortcuts gives them to the levels that can have them.
func (c *classifier) addShortcuts() {
	for l := 1; l < len(c.levels); l++ {
		key, after := c.refinersAt(c.levels[l].at)
		if key == nil {
			continue
		}
		s := &shortcuts{key: key, first: c.levels[l-1].end, past: l}
		for s.past < len(c.levels) && c.levels[s.past].at.key < after.key {
			s.past++
		}
		for node := s.first; node < c.levels[l].end; node++ {
			s.byNode = append(s.byNode, c.newShortcut(key, node, c.levels[l:s.past]))
		}
		c.levels[l].shortcuts = s
	}
}

// newShortcut follows the middle bound of a node, whose text is likely the commonest.
func (c *classifier) newShortcut(key order.Refiner, from outcome, levels []level) shortcut {
	entriesOf := func(o outcome) []entry { return c.entries[c.nodes[o].first:][:c.nodes[o].count] }
	entries := entriesOf(from)
	body := c.bodies[(entries[0].outcomes[0]+entries[len(entries)-1].outcomes[2])/2]
	span := []order.Span{order.NewSpan(0, len(body))}
	if isHuge(span[0]) || !key.Texts(body, span) {
		return shortcut{digit: noDigit}
	}
	s := shortcut{text: order.Cut(body, span[0]), to: nodeFlag | from}
	s.digit, _ = order.StringDigit(s.text, 0)
	for _, l := range levels {
		if node := s.to ^ nodeFlag; node < l.end {
			digit, _ := c.order.Keys[l.at.key].Digit(body, l.at.depth)
			for _, e := range entriesOf(node) {
				if e.digit == digit {
					s.to = e.outcomeOf(digit)
				}
			}
		}
	}
	return s
}

// take sends on those of the n current elements that have the text of their node,
// and reports whether all do.
func (s *shortcuts) take(w *worker, n int, outcomes []outcome, text []byte) (all bool) {
	if !s.key.Texts(text, w.spans[:n]) {
		return false
	}
	order.Bytes{}.Digits(w.digits[:n], w.more[:n], text, w.spans[:n], 0)
	var missed outcome
	for j, i := range w.current[:n] {
		node := w.reached[j]
		cut := &s.byNode[node-s.first]
		differs := ascii.Bit(w.digits[j] != cut.digit)
		if ascii.Bit(w.more[j]) > differs {
			differs = ascii.Bit(!bytes.Equal(order.Cut(text, w.spans[j]), cut.text))
		}
		stays := -outcome(differs)
		outcomes[i], missed = cut.to&^stays|(nodeFlag|node)&stays, missed|stays
	}
	return missed == 0
}
