package record

import (
	"cmp"
	"math/bits"
	"slices"

	"emsort/internal/order"
)

// An index sorts elements on one worker, without moving them. It has an entry
// for each: its number, one bit for whether its key has more digits, and above
// those as much of its digit as fits. Entries are sorted as bare keys, and each
// run that ties is sorted again on further digits. The numbers keep it stable.
type index struct {
	*Kind
	worker int
	text   []byte
	spans  []span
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
		Kind: k, worker: worker, text: text,
		spans: mem[:0:n], digits: mem[n : 2*n], entries: mem[2*n : 3*n], spare: mem[3*n : 4*n],
	}
}

// add appends the elements of a fragment.
func (x *index) add(f fragment) {
	n, _ := x.cut(x.spans[len(x.spans):cap(x.spans)], x.text[:f.to], f.from)
	x.spans = x.spans[:len(x.spans)+n]
}

// sorted returns the spans in order.
func (x *index) sorted() []span {
	entries, spare := x.entries[:len(x.spans)], x.spare[:len(x.spans)]
	x.mask = 2<<bits.Len(uint(len(entries))) - 1
	for i := range entries {
		entries[i] = uint64(i) << 1
	}
	x.sortFrom(place{}, entries)
	for i, entry := range entries {
		spare[i] = x.spans[entry&x.mask>>1]
	}
	return spare
}

// sortFrom orders a run of entries whose elements agree before p.
func (x *index) sortFrom(p place, run []uint64) {
	for len(run) > 1 && !x.isEnd(p) {
		// Finding the end of a huge element, or a field in it, is too slow to repeat.
		huge := x.spans[run[0]&x.mask>>1]&sizeMask == sizeMask
		if huge || p.depth == order.MaxDepth || len(run) == 2 && x.isWholeElement(p) {
			x.sortByComparing(p, run)
			return
		}
		if lo, hi := x.derive(p, run); lo < hi {
			x.sortByDigits(p, run, lo, hi)
			return
		}
		p = p.next(run[0]&1 != 0)
	}
}

func (k *Kind) isWholeElement(p place) bool {
	_, is := k.order.Keys[p.key].(order.Bytes)
	return is
}

// derive notes the digit of each element at p, and returns their range.
func (x *index) derive(p place, run []uint64) (lo, hi uint64) {
	lo = ^uint64(0)
	for i, entry := range run {
		id := entry & x.mask >> 1
		digit, more := x.digit(x.bodyAt(x.text, x.spans[id]), p)
		entry = id << 1
		if more {
			entry++
		}
		run[i], x.digits[id] = entry, digit
		lo, hi = min(lo, digit), max(hi, digit)
	}
	return lo, hi
}

// sortByDigits orders a run whose digits at p are derived, and span lo to hi.
func (x *index) sortByDigits(p place, run []uint64, lo, hi uint64) {
	mask, digits := x.mask, x.digits
	spread := bits.LeadingZeros64(hi-lo) & 63
	for i, entry := range run {
		run[i] = (digits[entry&mask>>1]-lo)<<spread&^mask | entry&mask
	}
	x.radix.SortOn(x.worker, run, x.spare[:len(run)])
	for i := 1; i < len(run); i++ {
		if run[i]^run[i-1] > mask {
			continue
		}
		from := i - 1
		for i < len(run) && run[i]^run[from] <= mask {
			i++
		}
		x.sortTies(p, run[from:i])
	}
}

// sortTies orders a run whose digits at p agree as far as the entries hold them.
func (x *index) sortTies(p place, run []uint64) {
	lo, hi := ^uint64(0), uint64(0)
	for _, entry := range run {
		digit := x.digits[entry&x.mask>>1]
		lo, hi = min(lo, digit), max(hi, digit)
	}
	if lo < hi {
		x.sortByDigits(p, run, lo, hi)
	} else {
		x.sortFrom(p.next(run[0]&1 != 0), run)
	}
}

func (x *index) sortByComparing(p place, run []uint64) {
	slices.SortFunc(run, func(a, b uint64) int {
		a, b = a&x.mask>>1, b&x.mask>>1
		if x.spans[a] != x.spans[b] { // a sample can hold one element many times
			if c := x.compareFrom(p, x.bodyAt(x.text, x.spans[a]), x.bodyAt(x.text, x.spans[b])); c != 0 {
				return c
			}
		}
		return cmp.Compare(a, b)
	})
}
