package record

import (
	"slices"

	"emsort/internal/kernel/order"
)

// body returns the first element of b as its keys see it.
func (k *Kind) body(b []byte) []byte { return b[:k.sizeOfFirst(b)-k.trailer] }

// sealedBody is body where what lies beyond b may be changing.
func (k *Kind) sealedBody(b []byte) []byte { return k.body(b[:len(b):len(b)]) }

func isHuge(s order.Span) bool { return s&order.HugeSize == order.HugeSize }

func (k *Kind) anyHuge(spans []order.Span) bool {
	if k.width > 0 {
		return k.width >= order.HugeSize
	}
	// The union of ordinary sizes is not all ones, so that mostly settles it.
	var all order.Span
	rest := spans
	for ; len(rest) >= 4; rest = rest[4:] {
		all |= rest[0] | rest[1] | rest[2] | rest[3]
	}
	if !isHuge(all) {
		spans = rest
	}
	return slices.ContainsFunc(spans, isHuge)
}

// bodyAt returns the body that a span stands for.
func (k *Kind) bodyAt(text []byte, s order.Span) []byte {
	if isHuge(s) {
		return k.body(text[s>>order.SizeBits:])
	}
	return order.Cut(text, s)
}

// elem returns the element whose body a span stands for.
func (k *Kind) elem(text []byte, s order.Span) []byte {
	body := k.bodyAt(text, s)
	return body[:len(body)+k.trailer]
}

// cut fills spans with the whole elements of text from an offset on. It returns
// how many it found, and where they end.
func (k *Kind) cut(spans []order.Span, text []byte, from int) (n, end int) {
	if k.width > 0 {
		n = min(len(spans), (len(text)-from)/k.width)
		first, stride := order.NewSpan(from, k.width), order.NewSpan(k.width, 0)
		for i := range spans[:n] {
			spans[i] = first
			first += stride
		}
		return n, from + n*k.width
	}
	for n, end = cutLines(spans, text, from, k.end); n < len(spans); n++ {
		size := k.sizeOfFirst(text[end:])
		if size == 0 {
			break
		}
		spans[n], end = order.NewSpan(end, size-1), end+size
	}
	return n, end
}

// gather copies elements to dst, which has room for them, and returns their bytes.
// All of dst may be overwritten.
func (k *Kind) gather(dst, text []byte, spans []order.Span) (size int) {
	for len(spans) > 0 {
		n, bytes := gatherShort(dst[size:], text, spans, k.trailer)
		if size += bytes; n == len(spans) {
			break
		}
		size, spans = size+copy(dst[size:], k.elem(text, spans[n])), spans[n+1:]
	}
	return size
}

// A batch is the memory in which one worker derives digits.
type batch struct {
	spans  [order.Batch]order.Span
	digits [order.Batch]uint64
	more   [order.Batch]bool
}

// derive finds the digits at p of the first n spans, and may overwrite those.
func (k *Kind) derive(b *batch, n int, text []byte, p place) {
	k.deriveBy(b, n, text, p, func(s order.Span) []byte { return k.bodyAt(text, s) })
}

func (k *Kind) deriveBy(b *batch, n int, text []byte, p place, bodyOf func(order.Span) []byte) {
	key := k.order.Keys[p.key]
	if !k.anyHuge(b.spans[:n]) {
		order.Digits(key, b.digits[:n], b.more[:n], text, b.spans[:n], p.depth)
		return
	}
	for i, s := range b.spans[:n] {
		b.digits[i], b.more[i] = key.Digit(bodyOf(s), p.depth)
	}
}
