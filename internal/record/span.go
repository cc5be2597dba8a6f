package record

import "emsort/internal/order"

// A span finds an element in a text: its offset, and below that its size, or
// sizeMask if it is that long or longer.
type span = uint64

const (
	sizeBits = 16
	sizeMask = 1<<sizeBits - 1
)

func spanOf(from, to int) span { return uint64(from<<sizeBits | min(to-from, sizeMask)) }

// elem returns the element of a span.
func (k *Kind) elem(text []byte, s span) []byte {
	text, size := text[s>>sizeBits:], int(s&sizeMask)
	if size == sizeMask {
		size = k.sizeOfFirst(text)
	}
	return text[:size]
}

// bodyAt returns the element of a span as its keys see it.
func (k *Kind) bodyAt(text []byte, s span) []byte {
	elem := k.elem(text, s)
	return elem[:len(elem)-k.trailer]
}

// cut fills spans with the whole elements of text from an offset on. It returns
// how many it found, and where they end.
func (k *Kind) cut(spans []span, text []byte, from int) (n, end int) {
	if k.width > 0 {
		n = min(len(spans), (len(text)-from)/k.width)
		for i := range spans[:n] {
			spans[i] = spanOf(from, from+k.width)
			from += k.width
		}
		return n, from
	}
	n = findEnds(spans, text[from:], k.end)
	end = from
	for i, last := range spans[:n] {
		next := from + int(last) + 1
		spans[i], end = spanOf(end, next), next
	}
	for ; n < len(spans); n++ {
		size := k.sizeOfFirst(text[end:])
		if size == 0 {
			break
		}
		spans[n], end = spanOf(end, end+size), end+size
	}
	return n, end
}

// gather copies elements to dst for as long as they fit. It returns how many,
// and their bytes. All of dst may be overwritten.
func (k *Kind) gather(dst, text []byte, spans []span) (n, size int) {
	for n < len(spans) {
		count, bytes := gatherShort(dst[size:], text, spans[n:])
		n, size = n+count, size+bytes
		if n == len(spans) {
			break
		}
		elem := k.elem(text, spans[n])
		if len(elem) > len(dst)-size {
			break
		}
		n, size = n+1, size+copy(dst[size:], elem)
	}
	return n, size
}

// digit returns the digit of a body at p.
func (k *Kind) digit(body []byte, p place) (uint64, bool) {
	key := k.order.Keys[p.key]
	if whole, ok := key.(order.Bytes); ok {
		return whole.Digit(body, p.depth) // without the indirect call
	}
	return key.Digit(body, p.depth)
}
