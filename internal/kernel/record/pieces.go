package record

import (
	"emsort/internal/budget"
	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
)

// A partition is a load that has been grouped into pieces.
type partition struct {
	*Kind
	text   []byte
	groups *table
	sizes  []ram.Size
	// tied marks the pieces whose elements all tie, and so are in order.
	tied []bool
	// common is where the elements of each piece can start to differ.
	common []place
}

// partition groups a load around ascending splitters from it.
func (k *Kind) partition(l load, splitters []order.Span, t *table, scratch []uint64) *partition {
	bounds, scratch := k.keepBounds(l.text, splitters, scratch)
	p := &partition{Kind: k, text: l.text, groups: t}
	c := k.newClassifier(bounds)
	c.group(t, l.text, l.parts, int(l.size.Bytes), scratch)
	p.sizes, p.common, p.tied = t.sizes, c.common, make([]bool, t.subsets)
	for i, b := range bounds {
		p.tied[i] = b.After
	}
	return p
}

// keepBounds turns splitters into bounds, and returns what is left of scratch.
// Grouping moves the elements of a row, so a splitter is copied to the front of
// scratch, unless it is so long that it will be a row of its own.
func (k *Kind) keepBounds(text []byte, splitters []order.Span, scratch []uint64) (bounds []ram.Bound, rest []uint64) {
	kept := budget.Bytes(scratch)[: 0 : 8*len(scratch)/2]
	for _, s := range splitters {
		elem := k.elem(text, s)
		if n := len(bounds); n > 0 && k.Compare(bounds[n-1].Elem, elem) == 0 {
			if !bounds[n-1].After {
				bounds = append(bounds, ram.Bound{Elem: bounds[n-1].Elem, After: true})
			}
		} else if len(elem) > cap(kept)/2 {
			bounds = append(bounds, ram.Bound{Elem: elem})
		} else if len(elem) <= cap(kept)-len(kept) { // as the first two always are
			kept = append(kept, elem...)
			bounds = append(bounds, ram.Bound{Elem: kept[len(kept)-len(elem):]})
		}
	}
	return bounds, scratch[len(scratch)/2+8:] // a row is under half of that
}

func (p *partition) piece(i int) load {
	l := load{text: p.text, size: p.sizes[i]}
	p.groups.fragments(i, func(f fragment) { l.parts = append(l.parts, f) })
	return l
}

// finishSome sends the next pieces to out, and returns how many: as many as
// scratch has room for, each sorted by one worker, or else one large piece,
// sorted by all.
func (p *partition) finishSome(first int, scratch []uint64, out ram.Sink) (int, error) {
	workers := p.team.Size()
	each := len(scratch) / 2 / workers
	buf := budget.Bytes(scratch[len(scratch)/2:])
	starts, most := []int{0}, 0
	for i := first; i < len(p.sizes); i++ {
		start, words := starts[len(starts)-1], indexWords*int(p.sizes[i].Count)
		if p.tied[i] {
			words = 0
		}
		full := start >= emitBytes*workers && (i-first)%workers == 0
		if full || words > each || start+int(p.sizes[i].Bytes) > len(buf) {
			break
		}
		starts, most = append(starts, start+int(p.sizes[i].Bytes)), max(most, words)
	}
	n := len(starts) - 1
	switch {
	case n == 0 && p.tied[first]:
		return 1, p.emitAsItIs(p.piece(first), out)
	case n == 0:
		return 1, p.sort(p.piece(first), new(table), scratch, out)
	case starts[n] == 0:
		return n, nil
	}
	p.team.Do(n, func(worker, i int) {
		p.finish(first+i, worker, buf[starts[i]:starts[i+1]], scratch[worker*each:][:most])
	})
	return n, out.Write(buf[:starts[n]])
}

// finish writes piece i to dst, in order.
func (p *partition) finish(i, worker int, dst []byte, mem []uint64) {
	if p.tied[i] {
		p.groups.fragments(i, func(f fragment) { dst = dst[copy(dst, p.text[f.from:f.to]):] })
		return
	}
	x := p.newIndex(worker, p.text, mem)
	p.groups.fragments(i, x.add)
	x.sort(p.common[i])
	p.gather(dst, p.text, x.spans)
}
