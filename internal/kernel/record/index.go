package record

import (
	"cmp"
	"math/bits"
	"slices"

	"emsort/internal/kernel/order"
)

// An index sorts elements on one worker, without moving them. It has an entry
// for each: its number, one bit for whether its key has more digits, and above
// those as much of its digit as fits. Entries are sorted as bare keys, and each
// run that ties is sorted again on further digits. The numbers keep it stable.
type index struct {
	*Kind
	*worker
	number int // of the worker
	text   []byte
	spans  []order.Span
	digits []uint64 // of each element, at the place that its run has come to
	// entries and spare are as long as spans.
	entries, spare []uint64
	mask           uint64 // the bits of an entry below its digit
}

// indexWords is the memory of an index for each element.
const indexWords = 4

// newIndex returns an empty index of as many elements as mem allows.
func (k *Kind) newIndex(worker int, text []byte, mem []uint64) *index {
	n := len(mem) / indexWords
	return &index{
		Kind: k, worker: k.worker(worker), number: worker, text: text,
		spans: mem[:0:n], digits: mem[n : 2*n], entries: mem[2*n : 3*n], spare: mem[3*n : 4*n],
	}
}

// add appends the elements of a fragment.
func (x *index) add(f fragment) {
	n, _ := x.cut(x.spans[len(x.spans):cap(x.spans)], x.text[:f.to], f.from)
	x.spans = x.spans[:len(x.spans)+n]
}

// sorted returns the spans in order, given that their elements agree before p.
func (x *index) sorted(p place) []order.Span {
	entries, spare := x.entries[:len(x.spans)], x.spare[:len(x.spans)]
	x.mask = 2<<bits.Len(uint(len(entries))) - 1
	for i := range entries {
		entries[i] = uint64(i) << 1
	}
	x.push(run{0, len(entries), p})
	x.sortRuns(0)
	for i, entry := range entries {
		spare[i] = x.spans[entry&x.mask>>1]
	}
	return spare
}

// A run is the entries, from up to to, whose elements agree before a place.
type run struct {
	from, to int
	at       place
}

// push leaves a run to sortRuns, unless its digits are of no use.
func (x *index) push(r run) {
	if r.to-r.from < 2 || x.isEnd(r.at) {
		return
	}
	// Finding the end of a huge element, or a field in it, is too slow to repeat.
	if r.at.depth == order.MaxDepth || isHuge(x.spans[x.entries[r.from]&x.mask>>1]) {
		x.sortByComparing(r.at, x.entries[r.from:r.to])
	} else {
		x.runs = append(x.runs, r)
	}
}

// sortRuns sorts the runs on the stack above base. Most are short, so it takes
// as many at a time as fill a batch.
func (x *index) sortRuns(base int) {
	for len(x.runs) > base {
		top := len(x.runs)
		first, n := top-1, x.runs[top-1].to-x.runs[top-1].from
		for first > base && x.runs[first-1].at == x.runs[top-1].at && n < order.Batch {
			first--
			n += x.runs[first].to - x.runs[first].from
		}
		x.deriveRuns(x.runs[first:top])
		for i := first; i < top; i++ {
			x.sortByDigits(x.runs[i], top)
		}
		x.runs = slices.Delete(x.runs, first, top)
	}
}

// deriveRuns notes the digit of each element of some runs that are at one place.
func (x *index) deriveRuns(runs []run) {
	var positions [order.Batch]int
	b, n, mask := &x.batch, 0, x.mask
	entries, spans, digits := x.entries, x.spans, x.digits
	flush := func() {
		x.derive(b, n, x.text, runs[0].at)
		for i, at := range positions[:n] {
			entry := entries[at] & mask &^ 1
			entries[at], digits[entry>>1] = entry|bit(b.more[i]), b.digits[i]
		}
		n = 0
	}
	for _, r := range runs {
		for at := r.from; at < r.to; at++ {
			if n == order.Batch {
				flush()
			}
			positions[n], b.spans[n] = at, spans[entries[at]&mask>>1]
			n++
		}
	}
	flush()
}

// sortByDigits orders a run by the digits that were derived for it, and pushes
// its ties. If that makes the stack above base long, it sorts those.
func (x *index) sortByDigits(r run, base int) {
	entries, mask, digits := x.entries[r.from:r.to], x.mask, x.digits
	lo, hi := ^uint64(0), uint64(0)
	for _, entry := range entries {
		digit := digits[entry&mask>>1]
		lo, hi = min(lo, digit), max(hi, digit)
	}
	if lo == hi {
		x.push(run{r.from, r.to, r.at.next(entries[0]&1 != 0)})
		if len(x.runs)-base >= order.Batch/2 {
			x.sortRuns(base)
		}
		return
	}
	spread := bits.LeadingZeros64(hi-lo) & 63
	for i, entry := range entries {
		entries[i] = (digits[entry&mask>>1]-lo)<<spread&^mask | entry&mask
	}
	x.radix.SortOn(x.number, entries, x.spare[:len(entries)])
	for i := 1; i < len(entries); i++ {
		if entries[i]^entries[i-1] > mask {
			continue
		}
		from := i - 1
		for i < len(entries) && entries[i]^entries[from] <= mask {
			i++
		}
		x.sortByDigits(run{r.from + from, r.from + i, r.at}, base) // the digits may differ below the entries
	}
}

func (x *index) sortByComparing(p place, entries []uint64) {
	known := hugeMemo{index: x, at: p}
	slices.SortFunc(entries, func(a, b uint64) int {
		a, b = a&x.mask>>1, b&x.mask>>1
		if x.spans[a] != x.spans[b] { // a sample can hold one element many times
			if c := known.compare(x.spans[a], x.spans[b]); c != 0 {
				return c
			}
		}
		return cmp.Compare(a, b)
	})
}

// A hugeMemo compares elements, and remembers where huge ones end and how they
// compare. One can be the pivot for thousands, and a sample can be mostly a few.
type hugeMemo struct {
	*index
	at     place
	bodies map[order.Span][]byte
	orders map[[2]order.Span]int
}

// memoEntries bounds the heap of a hugeMemo. It forgets all when it has so many:
// the elements are then small next to their load.
const memoEntries = 256

func (m *hugeMemo) compare(a, b order.Span) int {
	if !isHuge(a) || !isHuge(b) {
		return m.compareFrom(m.at, m.bodyOf(a), m.bodyOf(b))
	}
	c, ok := m.orders[[2]order.Span{a, b}]
	if !ok {
		c = m.compareFrom(m.at, m.bodyOf(a), m.bodyOf(b))
		m.orders[[2]order.Span{a, b}] = c
	}
	return c
}

func (m *hugeMemo) bodyOf(s order.Span) []byte {
	if !isHuge(s) {
		return order.Cut(m.text, s)
	}
	if m.bodies == nil || len(m.bodies)+len(m.orders) >= memoEntries {
		m.bodies, m.orders = map[order.Span][]byte{}, map[[2]order.Span]int{}
	}
	if m.bodies[s] == nil {
		m.bodies[s] = m.bodyAt(m.text, s)
	}
	return m.bodies[s]
}
