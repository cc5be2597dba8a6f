package record

import (
	"bytes"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
)

// FirstDisorder implements ram.Kind.
func (k *Kind) FirstDisorder(b ram.Batch, strict bool) int {
	b = b[:len(b):len(b)]
	c, s := coder{Kind: k, wants: wantSigns}, sieves.Get().(*sieve)
	defer sieves.Put(s)
	for from := 0; from < len(b); {
		n, end := k.cut(s.all[:], b, from)
		inOrder, ties := c.matchNeighbours(nil, s, n, b)
		if strict && len(ties) > 0 {
			inOrder = int(ties[0])
		}
		if inOrder < n {
			return int(s.all[inOrder] >> order.SizeBits)
		}
		if end == len(b) {
			break
		}
		from = int(s.all[n-1] >> order.SizeBits) // the batches overlap by one
	}
	return len(b)
}

// matchNeighbours matches each of the first n elements of s with the one before.
// It returns how many are in order, and which of those are ties. For each other i
// of them, codes[i-1] gets its code, if that is wanted.
func (c *coder) matchNeighbours(codes []ram.Player, s *sieve, n int, text []byte) (inOrder int, ties []uint8) {
	s.open = batchNumbers
	ties = s.open[1:n]
	for key := 0; key < len(c.order.Keys) && len(ties) > 0; key++ {
		// It pays to do a whole batch, unless few of it are still tied.
		dense := len(ties) > n/4
		if whole, ok := c.order.Keys[key].(order.Bytes); ok && dense && !c.anyHuge(s.all[:n]) {
			n, ties = c.matchWhole(codes, s, n, text, key, whole.Reverse, ties)
		} else {
			n, ties = c.matchByKey(codes, s, n, text, place{key, 0}, dense && !ok, ties)
		}
	}
	return n, ties
}

var batchNumbers = func() (numbers [order.Batch]uint8) {
	for i := range numbers {
		numbers[i] = uint8(i)
	}
	return numbers
}()

// matchByKey takes matchNeighbours through the key of p, for the elements that are
// open. Neighbours often agree far into a key, so a batch derives one digit at most.
func (c *coder) matchByKey(codes []ram.Player, s *sieve, n int, text []byte, p place, batched bool, open []uint8) (inOrder int, ties []uint8) {
	rest := p
	if batched {
		copy(s.spans[:n], s.all[:n])
		c.derive(&s.batch, n, text, p)
		rest.depth++
	}
	ties = open[:0]
	for _, i := range open {
		var sign int
		switch {
		case batched && s.digits[i-1] < s.digits[i]:
			if c.wants == wantCodes {
				codes[i-1] = newCode(p, s.digits[i], s.more[i])
			}
			continue
		case batched && s.digits[i-1] > s.digits[i]:
			sign = 1
		case batched && !s.more[i]:
		case c.wants != wantCodes:
			sign = c.order.Keys[p.key].Compare(c.bodyAt(text, s.all[i-1]), c.bodyAt(text, s.all[i]))
		default:
			sign, codes[i-1] = c.matchKey(rest, c.bodyAt(text, s.all[i-1]), c.bodyAt(text, s.all[i]))
		}
		if sign > 0 && c.wants != wantTies {
			return int(i), ties
		} else if sign == 0 {
			ties = append(ties, i)
		}
	}
	return n, ties
}

// matchWhole is matchByKey for order.Bytes, without a call or a toss-up branch.
func (c *coder) matchWhole(codes []ram.Player, s *sieve, n int, text []byte, key int, reverse bool, open []uint8) (inOrder int, ties []uint8) {
	compareAll(s.digits[:n-1], text, s.all[:n])
	if c.wants == wantCodes {
		codeWhole(codes, s, text, key, -ascii.Bit(reverse), open)
	}
	rising, tied := int64(1-2*ascii.Bit(reverse))*int64(ascii.Bit(c.wants != wantTies)), 0
	for _, i := range open {
		sign := int64(s.digits[i-1]) >> order.SizeBits
		if sign*rising > 0 {
			return int(i), open[:tied]
		}
		open[tied] = i
		tied += int(ascii.Bit(sign == 0))
	}
	return n, open[:tied]
}

// codeWhole turns the steps of the open elements into codes.
func codeWhole(codes []ram.Player, s *sieve, text []byte, key int, flip uint64, open []uint8) {
	for _, i := range open {
		depth := int(uint32(s.digits[i-1]&order.HugeSize) / order.DigitBytes)
		digit, more := order.StringDigit(order.Cut(text, s.all[i]), depth)
		codes[i-1] = newCode(place{key, depth}, digit^flip, more)
	}
}

// compareAll compares the bytes of each of some ascending spans with those of the
// next. A step is the sign of that, above an offset within the first digit that
// differs, or else the last.
func compareAll(steps []uint64, text []byte, spans []order.Span) {
	for i := compareNeighbours(steps, text, spans); i < len(steps); i++ {
		a, b := order.Cut(text, spans[i]), order.Cut(text, spans[i+1])
		at := order.DigitBytes * order.SharedDigits(a, b)
		steps[i] = uint64(bytes.Compare(a[at:], b[at:])<<order.SizeBits | at)
	}
}
