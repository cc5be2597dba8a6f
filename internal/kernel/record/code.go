package record

import (
	"bytes"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
)

// A merge plays its matches on offset-value codes. The code of an element, after
// one that is not above it, is the first place at which the two differ, and its
// digit there. Of two elements after the same one, that with the later place is
// the lesser, and else that with the lesser digit. Only if their codes are equal
// are the elements looked at, and only from that place on.
//
// A code is a ram.Player whose rank falls as the place rises.
const (
	firstRank = 1<<ram.RankBits - 2
	// The note of a code says whether its key has more digits.
	noteLast, noteMore = 1, 2
)

// tie is the code of an element that ties with the one before.
var tie = ram.NewPlayer(0, 0, 0)

func newCode(p place, digit uint64, more bool) ram.Player {
	return ram.NewPlayer(firstRank-uint64(p.key<<depthBits+p.depth), digit, noteLast+ascii.Bit(more))
}

// placeAfter returns the place before which two elements with this code agree.
func placeAfter(code ram.Player) place {
	at := int(firstRank - code.Rank())
	return place{at >> depthBits, at & (1<<depthBits - 1)}.next(code.Note() == noteMore)
}

// A coder matches elements, and finds out as much as is wanted.
type coder struct {
	*Kind
	wants wanted
}

type wanted int

const (
	wantCodes wanted = iota
	wantSigns
	wantTies // and an element that is out of order ends nothing
)

// match compares two bodies that agree before p, and returns the code of the
// greater after the lesser.
func (c *coder) match(p place, a, b []byte) (sign int, code ram.Player) {
	for ; !c.isEnd(p); p = p.next(false) {
		if sign, code = c.matchKey(p, a, b); sign != 0 {
			return sign, code
		}
	}
	return 0, tie
}

// matchKey is match for the key of p alone.
func (c *coder) matchKey(p place, a, b []byte) (sign int, code ram.Player) {
	key := c.order.Keys[p.key]
	// All that a key has from this depth on counts as one digit, of no known value.
	deepest := c.deepest(p.key)
	switch key := key.(type) {
	case order.Bytes:
		for p.depth < deepest {
			x, xMore := key.Digit(a, p.depth)
			y, yMore := key.Digit(b, p.depth)
			if x != y || !xMore {
				return matchDigits(p, x, y, xMore, yMore)
			}
			skip := order.DigitBytes * (p.depth + 1)
			p.depth += 1 + order.SharedDigits(a[skip:], b[skip:])
		}
	case order.PrefixKey:
		if p.depth < deepest {
			p.depth = max(p.depth, key.Shared(a, b))
		}
	default:
		deepest = codedDigits
	}
	if bytes.Equal(a, b) {
		return 0, tie
	}
	for ; p.depth < deepest; p.depth++ {
		x, xMore := key.Digit(a, p.depth)
		y, yMore := key.Digit(b, p.depth)
		if x != y || !xMore {
			return matchDigits(p, x, y, xMore, yMore)
		}
	}
	return key.Compare(a, b), newCode(place{p.key, deepest}, 0, true)
}

func matchDigits(p place, x, y uint64, xMore, yMore bool) (sign int, code ram.Player) {
	sign = int(ascii.Bit(x > y) - ascii.Bit(x < y))
	if x > y {
		y, yMore = x, xMore
	}
	return sign, newCode(p, y, yMore)
}
