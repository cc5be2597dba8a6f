package record

import (
	"math/rand/v2"
	"slices"

	"emsort/internal/budget"
	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
)

// Scratch implements ram.Kind.
func (*Kind) Scratch(bytes int64) int64 { return bytes/8 + 2*ram.Grain }

// A load is elements that lie in fragments of a text, in input order.
type load struct {
	text  []byte
	parts []fragment
	size  ram.Size
}

// loadOf returns a text as a load. The count of one that is surely not small only
// shapes its pieces, and so is estimated.
func (k *Kind) loadOf(text []byte) load {
	l, seen := load{text: text, parts: []fragment{{0, len(text)}}}, 0
	for i := 0; i < probes && len(text) > 2*pieceBytes; i++ {
		seen += k.Count(ram.Share(text, i, probes)[:probeBytes])
	}
	if seen > fewElements {
		l.size = ram.Size{Bytes: int64(len(text)), Count: int64(len(text) / probeBytes * seen / probes)}
	} else {
		l.size = ram.SizeOfWide(k, k.team, text)
	}
	return l
}

// Sort implements ram.Kind with a sample sort. The load is grouped in place into
// pieces that fit a worker's cache, and each worker then finishes one piece at
// a time, through an index.
func (k *Kind) Sort(area ram.Batch, n int, out ram.Sink) error {
	return k.sort(k.loadOf(area[:n:n]), k.table, budget.AlignedWords(area[n:]), out)
}

func (k *Kind) sort(l load, t *table, scratch []uint64, out ram.Sink) error {
	if isSmall(l.size, scratch) {
		return k.sortSmall(l, scratch).emit(budget.Bytes(scratch[indexWords*l.size.Count:]), out)
	}
	if words := int(l.size.Bytes+7) / 8; len(l.parts) > 1 && words <= len(scratch)/2 {
		l, scratch = l.compact(budget.Bytes(scratch[:words])), scratch[words:]
	}
	bounds, inOrder := k.sampleBounds(l, scratch)
	if inOrder && len(l.parts) == 1 && k.isSorted(l.text[l.parts[0].from:l.parts[0].to]) {
		return k.emitAsItIs(l, out)
	}
	p := k.partition(l, bounds, t, scratch)
	for from := 0; from < len(p.sizes); {
		n, err := p.finishSome(from, scratch, out)
		if err != nil {
			return err
		}
		from += n
	}
	return nil
}

// isSmall reports whether a load is for one worker and one index.
func isSmall(size ram.Size, scratch []uint64) bool {
	if size.Count <= 1 {
		return true
	}
	inCache := size.Count <= 2*pieceCount && size.Bytes <= 2*pieceBytes
	// Huge elements take less time to sort than to move into pieces.
	allHuge := size.Count <= pieceCount && size.Bytes >= size.Count*order.HugeSize
	return indexWords*size.Count <= int64(len(scratch)/2) && (inCache || allHuge || size.Count <= fewElements)
}

func (k *Kind) sortSmall(l load, scratch []uint64) *index {
	x := k.newIndex(0, l.text, scratch[:indexWords*l.size.Count])
	for _, part := range l.parts {
		x.add(part)
	}
	x.sort(k.start)
	return x
}

// compact returns the load as one fragment, in dst.
func (l load) compact(dst []byte) load {
	dst = dst[:0:l.size.Bytes]
	for _, part := range l.parts {
		dst = append(dst, l.text[part.from:part.to]...)
	}
	return load{dst, []fragment{{0, len(dst)}}, l.size}
}

// emit sends the elements to out: through buf, but for those that fill a batch alone.
func (x *index) emit(buf []byte, out ram.Sink) error {
	buf = buf[:min(len(buf), emitBytes)]
	for spans := x.spans; len(spans) > 0; {
		n := 0
		for room := len(buf); n < len(spans) && !isHuge(spans[n]); n++ {
			if room -= int(spans[n]&order.HugeSize) + x.trailer; room < 0 {
				break
			}
		}
		b := buf[:x.gather(buf, x.text, spans[:n])]
		if n == 0 {
			body := x.bodyOf(spans[0])
			n, b = 1, body[:len(body)+x.trailer]
		}
		if err := out.Write(slices.Clip(b)); err != nil {
			return err
		}
		spans = spans[n:]
	}
	return nil
}

// emitAsItIs sends a load that is in order to out.
func (k *Kind) emitAsItIs(l load, out ram.Sink) error {
	for _, part := range l.parts {
		for rest := ram.Batch(l.text[part.from:part.to]); len(rest) > 0; {
			n := len(ram.Front(k, rest, emitBytes*k.team.Size()))
			if err := out.Write(rest[:n:n]); err != nil {
				return err
			}
			rest = rest[n:]
		}
	}
	return nil
}

func (k *Kind) isSorted(text []byte) bool {
	return ram.FirstDisorderWide(k, k.team, text, false) == len(text)
}

// pieces returns into how many pieces a load is best cut: such that a worker's
// cache holds one, and scratch the index and the result of several.
func (k *Kind) pieces(size ram.Size, scratch []uint64) int {
	each := int64(len(scratch) / 2 / k.team.Size())
	count := min(pieceCount, each/indexWords/2)
	bytes := min(pieceBytes, 8*each/4)
	return int(min(max(size.Count/(count+1), size.Bytes/(bytes+1))+3, maxPieces))
}

// sampleBounds returns bounds that cut a load into pieces of similar bytes, and
// whether their sample was in order. They always split it: a splitter that comes
// up twice gets a piece for its ties, and there are at least two.
func (k *Kind) sampleBounds(l load, scratch []uint64) (bounds []order.Span, inOrder bool) {
	pieces := k.pieces(l.size, scratch)
	n := min(pieces*samplePerPiece, len(scratch)/indexWords, int(l.size.Count))
	x := k.newIndex(0, l.text, scratch[:indexWords*n])
	x.spans = x.spans[:n]
	tasks := k.team.Shares(n, sampleShare)
	k.team.Do(tasks, func(_, i int) {
		from, to := int(l.size.Bytes)*i/tasks, int(l.size.Bytes)*(i+1)/tasks
		k.sample(ram.Share(x.spans, i, tasks), l, from, to)
	})
	x.spans = slices.Compact(x.spans)
	x.sort(k.start)
	// An element stands for its part of the load, or for itself if it is longer.
	part, total := max(int(l.size.Bytes)/n, 1), 0
	weight := func(s order.Span) int { return max(len(x.bodyOf(s)), part) }
	for _, s := range x.spans {
		total += weight(s)
	}
	pieces, sum := max(min(pieces, n), 3), 0
	for _, s := range x.spans {
		for sum += weight(s); sum*pieces > total*(len(bounds)+1); {
			bounds = append(bounds, s)
		}
	}
	return bounds, slices.IsSorted(x.spans)
}

// sample fills spans with the elements at random bytes of a load, one in each of
// as many equal parts of its bytes from up to to.
func (k *Kind) sample(spans []order.Span, l load, from, to int) {
	parts, before, last := l.parts, 0, fragment{}
	for i := range spans {
		at := from + int((float64(i)+rand.Float64())/float64(len(spans))*float64(to-from-1))
		for at-before >= parts[0].to-parts[0].from {
			parts, before = parts[1:], before+parts[0].to-parts[0].from
		}
		if offset := parts[0].from + at - before; offset < last.from || offset >= last.to {
			last.from = parts[0].from + len(k.Fit(l.text[parts[0].from:], at-before))
			last.to = last.from + k.sizeOfFirst(l.text[last.from:])
		}
		spans[i] = order.NewSpan(last.from, last.to-last.from-k.trailer)
	}
}

// Select implements ram.Kind: it sorts only the piece that holds the rank.
func (k *Kind) Select(area ram.Batch, n, rank int) ram.Batch {
	l, scratch := k.loadOf(area[:n:n]), budget.AlignedWords(area[n:])
	for !isSmall(l.size, scratch) {
		bounds, _ := k.sampleBounds(l, scratch)
		p, i := k.partition(l, bounds, k.table, scratch), 0
		for ; rank >= int(p.sizes[i].Count); i++ {
			rank -= int(p.sizes[i].Count)
		}
		if l = p.piece(i); p.tied[i] {
			return k.First(l.text[l.parts[0].from:])
		}
	}
	return k.elem(l.text, k.sortSmall(l, scratch).spans[rank])
}
