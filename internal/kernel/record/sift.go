package record

import (
	"sync"

	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
)

// The methods here do for a batch what First and Compare do for one element, and
// derive its digits together. Each runs on one worker, and reads nothing past b.

// siftDigits is how many digits of a key are derived for a batch. The elements
// that are still undecided then are compared.
const siftDigits = 4

// Ends implements ram.Kind.
func (k *Kind) Ends(ends []uint64, b ram.Batch) int {
	n, _ := k.cut(ends, b, 0)
	for i, s := range ends[:n] {
		size := int(s&order.HugeSize) + k.trailer
		if isHuge(s) {
			size = len(k.elem(b, s))
		}
		ends[i] = s>>order.SizeBits + uint64(size)
	}
	return n
}

// A sieve is a batch of elements, and those of them that are undecided.
type sieve struct {
	batch
	all     [order.Batch]order.Span
	open    [order.Batch]uint8
	dropped [order.Batch]bool
}

// sieves serves the methods that run on any goroutine. A sieve for each call would
// keep the collector busy.
var sieves = sync.Pool{New: func() any { return new(sieve) }}

// keep moves the first n elements that are not dropped to the end of kept.
func (k *Kind) keep(s *sieve, n int, text []byte, kept ram.Batch) ram.Batch {
	for i := 0; i < n; i++ {
		if s.dropped[i] {
			continue
		}
		from := int(s.all[i] >> order.SizeBits)
		for i+1 < n && !s.dropped[i+1] {
			i++
		}
		to := int(s.all[i]>>order.SizeBits) + len(k.elem(text, s.all[i]))
		if from == len(kept) {
			kept = kept[:to]
		} else {
			kept = append(kept, text[from:to]...)
		}
	}
	return kept
}

// KeepBefore implements ram.Kind.
func (k *Kind) KeepBefore(b ram.Batch, bound ram.Bound) ram.Batch {
	b = b[:len(b):len(b)]
	s, kept, pivot := sieves.Get().(*sieve), b[:0], k.sealedBody(bound.Elem)
	defer sieves.Put(s)
	for from := 0; from < len(b); {
		var n int
		n, from = k.cut(s.all[:], b, from)
		s.open = batchNumbers
		open, p := s.open[:n], place{}
		for len(open) > 0 && !k.isEnd(p) && p.depth < siftDigits {
			digit, more := k.order.Keys[p.key].Digit(pivot, p.depth)
			for j, i := range open {
				s.spans[j] = s.all[i]
			}
			k.derive(&s.batch, len(open), b, p)
			tied := 0
			for j, i := range open {
				s.dropped[i], open[tied] = s.digits[j] > digit, i
				if s.digits[j] == digit {
					tied++
				}
			}
			open, p = open[:tied], p.next(more)
		}
		for _, i := range open {
			c := k.compareFrom(p, k.bodyAt(b, s.all[i]), pivot)
			s.dropped[i] = c > 0 || c == 0 && !bound.After
		}
		kept = k.keep(s, n, b, kept)
	}
	return kept
}

// KeepFirsts implements ram.Kind.
func (k *Kind) KeepFirsts(sorted ram.Batch, counts []int64) ram.Batch {
	sorted = sorted[:len(sorted):len(sorted)]
	s, kept, runs := sieves.Get().(*sieve), sorted[:0], 0
	defer sieves.Put(s)
	for from := 0; from < len(sorted); {
		var n int
		n, from = k.cut(s.all[:], sorted, from)
		k.dropTies(s, n, sorted)
		s.dropped[0] = runs > 0 && k.order.Compare(k.body(k.Last(kept)), k.bodyAt(sorted, s.all[0])) == 0
		for _, dropped := range s.dropped[:n] {
			if !dropped {
				runs++
			}
			if counts == nil {
				continue
			}
			if !dropped {
				counts[runs-1] = 0
			}
			counts[runs-1]++
		}
		kept = k.keep(s, n, sorted, kept)
	}
	return kept
}

var byBytes = order.Order{Keys: []order.Key{order.Bytes{}}}

// dropTies drops each of the first n elements that ties with the one before it.
func (k *Kind) dropTies(s *sieve, n int, text []byte) {
	c := coder{Kind: k, wants: wantTies}
	if !k.order.Stable { // ties are identical, which is quicker to see
		c.Kind = &Kind{order: byBytes, width: k.width, end: k.end, trailer: k.trailer}
	}
	_, ties := c.matchNeighbours(nil, s, n, text)
	clear(s.dropped[:n])
	for _, i := range ties {
		s.dropped[i] = true
	}
}
