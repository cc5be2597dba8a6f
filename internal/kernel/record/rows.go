package record

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"emsort/internal/budget"
	"emsort/internal/kernel/order"
)

// A digit of words, paths or URLs tells few elements apart, so a sort by digits takes
// many passes over them. Where a key derives a row of digits at once, and the CPU
// compares two rows at once, a sort by comparisons is two or three times as fast.
//
// These loops are generated from asm/rows.go. They are nil without AVX-512, and their
// twin is the sort by digits.
var (
	// partitionRows moves the narrow rows that are below one of them to the front. It
	// counts in words.
	partitionRows func(rows []uint64, pivot int) (below int)
	// rankRows sorts up to rankedRows narrow rows, of which no two are equal.
	rankRows func(rows []uint64)
	// searchRows finds for each wide row the last of some ascending bounds that is not
	// above it, or tie if that is equal. The bounds have their words reversed, and
	// there are at least two.
	searchRows func(found []uint16, rows, bounds []uint64, tie int)
)

const rankedRows = 16

// paysForRows reports whether a row is likely to tell apart what the next digit of a run
// would leave tied.
func (x *index) paysForRows(r run) bool {
	const narrow = order.NarrowRow - 1
	isProbed := r.size() >= probedRun
	if !isProbed && r.at.depth == 0 { // before the question of size, whose answer is hard to foresee
		return false
	}
	if x.rows[r.at.key] == nil || r.size() < leastForRows || r.at.depth+narrow > x.deepest(r.at.key) || x.anyHuge(x.spans[r.from:r.to]) {
		return false
	}
	if !isProbed {
		return true
	}
	probes := x.tiedSpans[:runProbes]
	for i := range probes {
		probes[i] = x.spans[r.from+r.size()*i/runProbes]
	}
	rows, parted, tied := x.sortedRows(probes, r.at), 0, 0
	for i := 1; i < runProbes; i++ {
		if a, b := rowAt(rows, i-1), rowAt(rows, i); haveSameDigits(a, b) {
			tied++
		} else if a[0] == b[0] {
			parted++
		}
	}
	return parted >= max(partedProbes, tied/tiedPerParted)
}

// sortedRows returns the narrow rows of some spans at p, in order. The last word of
// a row takes the span, which makes it unlike all others and keeps the sort stable.
func (x *index) sortedRows(spans []order.Span, p place) []uint64 {
	const width = order.NarrowRow
	rows, b := x.lend(width*len(spans)), &x.batch
	for from := 0; from < len(spans); from += order.Batch {
		n := copy(b.spans[:], spans[from:])
		part := rows[width*from:][:width*n]
		x.rows[p.key](part, width, x.text, b.spans[:n], p.depth)
		for i, s := range spans[from:][:n] {
			part[width*i+width-1] |= s << 1
		}
	}
	sortRows(rows)
	return rows
}

// sortByRows is sortRun for the digits of a narrow row.
func (x *index) sortByRows(r run) {
	spans := x.spans[r.from:r.to]
	rows := x.sortedRows(spans, r.at)
	last := place{r.at.key, r.at.depth + order.NarrowRow - 2}
	for to := 0; to < len(spans); {
		from, first := to, rowAt(rows, to)
		spans[to] = first[3] >> 1
		for to++; to < len(spans); to++ {
			row := rowAt(rows, to)
			if !haveSameDigits(row, first) {
				break
			}
			spans[to] = row[3] >> 1
		}
		if to-from > 1 {
			x.push(run{r.from + from, r.from + to, last.next(first[3]&1 != 0), to-from == len(spans)})
		}
	}
}

type narrowRow = [order.NarrowRow]uint64

func rowAt(rows []uint64, i int) *narrowRow { return (*narrowRow)(rows[order.NarrowRow*i:]) }

func haveSameDigits(a, b *narrowRow) bool { return (a[0]^b[0])|(a[1]^b[1])|(a[2]^b[2]) == 0 }

// sortRows is quicksort. Its pivots are random, so no input is its worst case.
func sortRows(rows []uint64) {
	for len(rows) > order.NarrowRow*rankedRows {
		below := partitionRows(rows, order.NarrowRow*pickPivot(rows))
		small, large := rows[:below], rows[below:]
		if len(small) > len(large) {
			small, large = large, small
		}
		sortRows(small)
		rows = large
	}
	rankRows(rows)
}

// pickPivot returns the median of a row from each third of rows.
func pickPivot(rows []uint64) int {
	third, dice := uint64(len(rows)/order.NarrowRow/3), rand.Uint64()
	var picks [3]int
	for i := range picks {
		var within uint64
		within, dice = bits.Mul64(dice, third)
		picks[i] = i*int(third) + int(within)
	}
	a, b, c := rowAt(rows, picks[0]), rowAt(rows, picks[1]), rowAt(rows, picks[2])
	ab, bc, ac := isBelow(a, b), isBelow(b, c), isBelow(a, c)
	return picks[(ab^bc^1)+2*((ab^bc)&(ab^ac^1))]
}

// isBelow is 1 if it is so.
func isBelow(a, b *narrowRow) (borrow uint64) {
	_, borrow = bits.Sub64(a[3], b[3], 0)
	_, borrow = bits.Sub64(a[2], b[2], borrow)
	_, borrow = bits.Sub64(a[1], b[1], borrow)
	_, borrow = bits.Sub64(a[0], b[0], borrow)
	return borrow
}

// boundRows returns the bounds for searchRows, after a row of zeros. It returns nil
// unless their trie is deep, and yet a wide row tells most of them apart.
func (c *classifier) boundRows() []uint64 {
	const width = order.WideRow
	derive, gain := c.rows[c.start.key], 0
	for i := range c.bounds {
		// A bound leaves the trie where it differs from both of its neighbours.
		levels := max(c.levelsTo(c.common[i]), c.levelsTo(c.common[i+1]))
		if levels >= width {
			levels = 0 // its ties take both ways
		}
		gain += 2*levels - rowSearchHalves
	}
	if derive == nil || gain <= 0 || c.start.depth+width-1 > c.deepest(c.start.key) {
		return nil
	}
	rows := make([]uint64, width*(1+len(c.bounds)))
	for i, body := range c.bodies {
		if len(body) >= order.HugeSize {
			return nil
		}
		row := rows[width*(1+i):][:width]
		derive(row, width, body, []order.Span{order.NewSpan(0, len(body))}, c.start.depth)
		slices.Reverse(row)
	}
	return rows
}

// levelsTo returns how many digits lead to p, itself included, or else a row's width.
func (c *classifier) levelsTo(p place) int {
	if p.key != c.start.key {
		return order.WideRow
	}
	return p.depth - c.start.depth + 1
}

// classifyByRows is classify, which leaves to the trie only what ties with a bound.
func (c *classifier) classifyByRows(w *worker, subsets []outcome, text []byte, spans []order.Span) {
	const width, together = order.WideRow, len(w.rows) / order.WideRow
	found := budget.Shorts[uint16](w.subsets[:])
	for from := 0; from < len(spans); from += together {
		n := copy(w.spans[:together], spans[from:])
		c.rows[c.start.key](w.rows[:], width, text, w.spans[:n], c.start.depth)
		searchRows(found[from:][:n], w.rows[:], c.wide, int(undecidedFlag))
	}
	tied := 0
	for i, subset := range found[:len(spans)] {
		if subsets[i] = outcome(subset); subsets[i] == undecidedFlag {
			w.tiedAt[tied], w.tiedSpans[tied] = uint8(i), spans[i]
			tied++
		}
	}
	if tied > 0 {
		outcomes := budget.Shorts[outcome](w.subsets[:])
		c.classifyByTrie(w, outcomes, text, w.tiedSpans[:tied])
		for j, i := range w.tiedAt[:tied] {
			subsets[i] = outcomes[j]
		}
	}
}

// A rowSearch is the memory of classifyByRows.
type rowSearch struct {
	rows      [64 * order.WideRow]uint64
	subsets   [order.Batch / 4]uint64
	tiedAt    [order.Batch]uint8
	tiedSpans [order.Batch]order.Span
}
