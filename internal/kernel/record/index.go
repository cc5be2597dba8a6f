package record

import (
	"bytes"
	"cmp"
	"math/bits"
	"slices"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
	"emsort/internal/kernel/ram"
)

// An index sorts the spans of elements on one worker, a digit at a time. A pass
// makes an entry for each: its number, one bit for whether its key has more digits,
// and above those as much of its digit as fits. Entries are sorted as bare keys,
// and each run that ties is left to a further pass. The numbers keep it stable.
type index struct {
	*Kind
	*worker
	number int // of the worker
	text   []byte
	spans  []order.Span
	// stack has the runs that are yet to be sorted, and room for workWords for each span.
	stack []uint64
	// huge has the bodies that are too long for their spans, once they are found.
	huge map[order.Span][]byte
}

const (
	workWords = order.NarrowRow
	// indexWords is the memory of an index for each element.
	indexWords = 1 + workWords
)

// newIndex returns an empty index of as many elements as mem allows.
func (k *Kind) newIndex(worker int, text []byte, mem []uint64) *index {
	n := len(mem) / indexWords
	return &index{
		Kind: k, worker: k.worker(worker), number: worker, text: text,
		spans: mem[:0:n], stack: mem[n : n : indexWords*n],
	}
}

// add appends the elements of a fragment, which lies after those before it.
func (x *index) add(f fragment) {
	n, _ := x.cut(x.spans[len(x.spans):cap(x.spans)], x.text[:f.to], f.from)
	x.spans = x.spans[:len(x.spans)+n]
	if f.to-f.from < order.HugeSize {
		return
	}
	for _, s := range slices.Backward(x.spans[len(x.spans)-n:]) {
		from := int(s >> order.SizeBits)
		if isHuge(s) {
			x.noteHuge(s, x.text[from:f.to-x.trailer])
		}
		f.to = from
	}
}

func (x *index) noteHuge(s order.Span, body []byte) {
	if x.huge == nil {
		x.huge = map[order.Span][]byte{}
	}
	x.huge[s] = body
}

// bodyOf is Kind.bodyAt, which looks for the end of an element only once.
func (x *index) bodyOf(s order.Span) []byte {
	if !isHuge(s) {
		return order.Cut(x.text, s)
	}
	if x.huge[s] == nil {
		x.noteHuge(s, x.bodyAt(x.text, s))
	}
	return x.huge[s]
}

// deriveBatch is Kind.derive for the worker's batch.
func (x *index) deriveBatch(n int, p place) {
	x.deriveBy(&x.batch, n, x.text, p, x.bodyOf)
}

// sort puts the spans in order, given that their elements agree before p.
func (x *index) sort(p place) {
	if len(x.spans) > 1 {
		x.push(run{0, len(x.spans), p, false})
	}
	for len(x.stack) > 0 {
		switch r := x.pop(); {
		case x.areIdentical(r):
		case r.size() > shortRun && x.skipRefiners(r):
		case r.stuck && x.skipShared(r):
		case r.at.depth >= x.deepest(r.at.key), r.stuck && x.isDearToDerive(r):
			x.sortByComparing(r)
		case x.paysForRows(r):
			x.sortByRows(r)
		case r.size() > shortRun:
			x.sortRun(r)
		default:
			x.enlist(r)
		}
		if len(x.stack) == 0 {
			x.sortEnlisted()
		}
	}
}

// A run is two or more spans, from up to to, whose elements agree before a place.
type run struct {
	from, to int
	at       place
	// stuck is set if the last pass did not part it.
	stuck bool
}

func (r run) size() int { return r.to - r.from }

// push leaves a run for later, in two words. With the runs on the stack apart from
// the one in hand, it never reaches what lend has given that one, and is yet to be read.
func (x *index) push(r run) {
	if !x.isEnd(r.at) {
		x.stack = append(x.stack, uint64(r.from<<depthBits|r.at.depth), uint64(r.to<<depthBits|r.at.key<<1)|ascii.Bit(r.stuck))
	}
}

func (x *index) pop() run {
	const low = 1<<depthBits - 1
	top := len(x.stack) - 2
	first, second := x.stack[top], x.stack[top+1]
	x.stack = x.stack[:top]
	return run{int(first >> depthBits), int(second >> depthBits), place{int(second & low >> 1), int(first & low)}, second&1 != 0}
}

// lend returns the memory for a pass over one run: up to workWords for each element.
func (x *index) lend(words int) []uint64 { return x.stack[cap(x.stack)-words : cap(x.stack)] }

// areIdentical spares repeated elements the rest of their digits.
func (x *index) areIdentical(r run) bool {
	first := x.spans[r.from]
	if (first^x.spans[r.to-1])&order.HugeSize != 0 {
		return false
	}
	body := x.bodyOf(first)
	for _, s := range x.spans[r.from+1 : r.to] {
		if !bytes.Equal(body, x.bodyOf(s)) {
			return false
		}
	}
	return true
}

// skipShared pushes a run again at a later place, and reports whether its elements
// share enough digits for that.
func (x *index) skipShared(r run) bool {
	first, depth := x.bodyOf(x.spans[r.from]), x.deepest(r.at.key)
	for _, s := range x.spans[r.from+1 : r.to] {
		if depth = min(depth, x.shared(r.at, first, x.bodyOf(s))); depth < r.at.depth+leastSkip {
			return false
		}
	}
	x.push(run{r.from, r.to, place{r.at.key, depth}, false})
	return true
}

// isDearToDerive reports whether a run has tied for several digits, each of which
// may take going through a huge element to find its key.
func (x *index) isDearToDerive(r run) bool {
	return r.at.depth >= order.ShallowDepth && x.deepest(r.at.key) <= order.MaxDepth && x.anyHuge(x.spans[r.from:r.to])
}

// sortByComparing sorts a run whose digits are of no use. Spans rise with the
// elements' places in the input, which keeps it stable.
func (x *index) sortByComparing(r run) {
	slices.SortFunc(x.spans[r.from:r.to], func(a, b order.Span) int {
		return cmp.Or(x.compareFrom(r.at, x.bodyOf(a), x.bodyOf(b)), cmp.Compare(a, b))
	})
}

// sortRun takes one run through a pass.
func (x *index) sortRun(r run) {
	spans, n, work := x.spans[r.from:r.to], r.size(), x.lend(3*r.size())
	digits, entries, spare := work[:n], work[n:2*n], work[2*n:]
	b := &x.batch
	for from := 0; from < len(spans); from += order.Batch {
		n := copy(b.spans[:], spans[from:])
		x.deriveBatch(n, r.at)
		copy(digits[from:], b.digits[:n])
		for i := range entries[from:][:n] {
			entries[from+i] = uint64(from+i)<<1 | ascii.Bit(b.more[uint8(i)])
		}
	}
	lo, hi := ram.MinMax(digits)
	if lo == hi {
		x.push(run{r.from, r.to, r.at.next(entries[0]&1 != 0), true})
		return
	}
	mask, spread := uint64(2)<<bits.Len(uint(len(entries)-1))-1, bits.LeadingZeros64(hi-lo)&63
	for i, digit := range digits[:len(entries)] {
		entries[i] |= (digit - lo) << spread &^ mask
	}
	x.sortEntries(entries, 0, spare, digits, mask, func(from, to int) {
		x.push(run{r.from + from, r.from + to, r.at.next(entries[from]&1 != 0), false})
	})
	for i, entry := range entries[:len(digits)] {
		digits[i] = spans[entry&mask>>1]
	}
	copy(spans, digits)
}

// A roster is short runs at one place, which go through a pass together: alone,
// each would spend most of it on mispredicted branches. Above the digit, an entry
// then has the number of its run.
type roster struct {
	runs  []run
	count int
	// By the number of each element: its position in the index, and its run.
	positions [order.Batch]int
	owners    [order.Batch]uint8
	// The memory of the pass.
	ranks, moved [order.Batch]uint64
}

// enlist adds a run to the roster, which is sorted first if it cannot take it.
func (x *index) enlist(r run) {
	l := &x.roster
	if l.count > 0 && (l.count+r.size() > order.Batch || l.runs[0].at != r.at) {
		x.sortEnlisted()
	}
	n, owner := uint8(l.count), uint8(len(l.runs))
	for at := r.from; at < r.to; at++ {
		l.positions[n], l.owners[n] = at, owner
		n++
	}
	l.runs, l.count = append(l.runs, r), l.count+r.size()
}

// sortEnlisted takes the roster through a pass, and empties it.
func (x *index) sortEnlisted() {
	l, b, spans := &x.roster, &x.batch, x.spans
	if l.count == 0 {
		return
	}
	n, p := l.count, l.runs[0].at
	for i, at := range l.positions[:n] {
		b.spans[i] = spans[at]
	}
	x.deriveBatch(n, p)
	const mask = 2*order.Batch - 1
	lo, hi := ram.MinMax(b.digits[:n])
	spread, ownerBits := bits.LeadingZeros64(hi-lo)&63, bits.Len(uint(len(l.runs)))&63
	for i, digit := range b.digits[:n] {
		entry := (digit-lo)<<spread&^(1<<ownerBits-1) | uint64(l.owners[i])
		l.ranks[i] = bits.RotateLeft64(entry, -ownerBits)&^mask | uint64(i)<<1 | ascii.Bit(b.more[i])
	}
	x.sortEntries(l.ranks[:n], 0, l.moved[:n], b.digits[:n], mask, func(from, to int) {
		at, stuck := l.positions[from], to-from == l.runs[l.owners[from]].size()
		x.push(run{at, at + to - from, p.next(l.ranks[from]&1 != 0), stuck})
	})
	for i, entry := range l.ranks[:n] {
		l.moved[i] = spans[l.positions[uint8(entry>>1)]]
	}
	for i, at := range l.positions[:n] {
		spans[at] = l.moved[i]
	}
	l.runs, l.count = l.runs[:0], 0
}

// sortEntries sorts the entries from start on, and reports each range of them whose
// digits tie. mask has the bits below a digit.
func (x *index) sortEntries(entries []uint64, start int, spare, digits []uint64, mask uint64, tied func(from, to int)) {
	x.radix.SortOn(x.number, entries[start:], spare[start:])
	for to := start + 1; to < len(entries); to++ {
		if entries[to]^entries[to-1] > mask {
			continue
		}
		from := to - 1
		first, differ := digits[entries[from]&mask>>1], uint64(0)
		for ; to < len(entries) && entries[to]^entries[from] <= mask; to++ {
			differ |= first ^ digits[entries[to]&mask>>1]
		}
		if differ == 0 {
			tied(from, to)
			continue
		}
		// The digits differ in bits that the entries had no room for.
		spread := bits.LeadingZeros64(differ) & 63
		for i, entry := range entries[from:to] {
			entries[from+i] = digits[entry&mask>>1]<<spread&^mask | entry&mask
		}
		x.sortEntries(entries[:to], from, spare[:to], digits, mask, tied)
	}
}
