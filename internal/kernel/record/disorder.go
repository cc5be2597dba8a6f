package record

import (
	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
)

// FirstDisorder implements ram.Kind.
func (k *Kind) FirstDisorder(b ram.Batch, strict bool) int {
	b = b[:len(b):len(b)]
	s := new(sieve)
	for from := 0; from < len(b); {
		n, end := k.cut(s.all[:], b, from)
		if i := k.firstOutOfOrder(s, n, b, strict); i < n {
			return int(s.all[i] >> order.SizeBits)
		}
		if end == len(b) {
			break
		}
		from = int(s.all[n-1] >> order.SizeBits) // the batches overlap by one
	}
	return len(b)
}

// firstOutOfOrder is FirstDisorder as an index among the first n elements.
// Neighbours in order often agree far into a key, so only its first digit is
// derived, and those that this leaves undecided are compared.
func (k *Kind) firstOutOfOrder(s *sieve, n int, text []byte, strict bool) int {
	open := s.open[:n-1] // the elements that tie with the one before, so far
	for j := range open {
		open[j] = uint8(j + 1)
	}
	first := n
	for key, by := range k.order.Keys {
		whole, plain := by.(order.Bytes) // which compares as fast as it yields a digit
		short := plain && !k.anyHuge(s.all[:n])
		derived := !plain && len(open) > n/4
		if derived {
			copy(s.spans[:n], s.all[:n])
			k.derive(&s.batch, n, text, place{key, 0})
		}
		tied := open[:0]
		for _, i := range open {
			var c int
			switch {
			case short:
				c = whole.Compare(order.Cut(text, s.all[i-1]), order.Cut(text, s.all[i]))
			case derived && s.digits[i-1] < s.digits[i]:
				continue
			case derived && s.digits[i-1] > s.digits[i]:
				c = 1
			case !derived || s.more[i]:
				c = by.Compare(k.bodyAt(text, s.all[i-1]), k.bodyAt(text, s.all[i]))
			}
			if c > 0 {
				first = int(i)
				break
			} else if c == 0 {
				tied = append(tied, i)
			}
		}
		open = tied
	}
	if strict && len(open) > 0 {
		return int(open[0])
	}
	return first
}
