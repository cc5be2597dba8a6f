package reduce

import (
	"bytes"
	"cmp"
	"sort"

	"emsort/internal/kernel/ram"
)

// values is a Kind as Options see it, and the workers to go over its batches.
type values struct {
	ram.Kind
	options Options
	team    *ram.Team
	// sifter stands in for that of the Kind, which knows nothing of canonical.
	sifter ram.Sifter
	// bare is set for bare keys, which have loops of their own.
	bare bool
	// canonical is Options.Canonical, if that bears on the result.
	canonical func(key uint64) uint64
	// identical is set if ties are the same, byte for byte.
	identical bool
}

func newValues(kind ram.Kind, team *ram.Team, o Options) values {
	v := values{Kind: kind, options: o, team: team, sifter: kind, bare: ram.IsBare(kind)}
	if v.bare && o.distinct() {
		v.canonical, v.sifter = o.Canonical, ram.KeySifter{Canonical: o.Canonical}
	}
	v.identical = !kind.Stable() && v.canonical == nil
	return v
}

// compare orders the first elements of a and b by value.
func (v *values) compare(a, b ram.Batch) int {
	if v.canonical != nil {
		return cmp.Compare(v.canonical(a.Keys()[0]), v.canonical(b.Keys()[0]))
	}
	return v.Compare(a, b)
}

// tie reports whether two elements have one value.
func (v *values) tie(a, b ram.Batch) bool {
	if v.identical {
		return bytes.Equal(a, b)
	}
	return v.compare(a, b) == 0
}

// rank is Kind.Rank by value.
func (v *values) rank(sorted ram.Batch, bound ram.Bound) int {
	if v.canonical == nil {
		return v.Rank(sorted, bound)
	}
	keys, pivot := sorted.Keys(), v.canonical(bound.Elem.Keys()[0])
	return ram.KeyBytes * sort.Search(len(keys), func(i int) bool {
		value := v.canonical(keys[i])
		return value > pivot || value == pivot && !bound.After
	})
}

// seek is rank for a bound that is expected about gap bytes in.
func (v *values) seek(sorted ram.Batch, bound ram.Bound, gap int) int {
	if v.bare && v.canonical == nil && gap <= 512 { // a few cache lines are scanned sooner than searched
		keys, pivot, i := sorted.Keys(), bound.Elem.Keys()[0], 0
		for i < len(keys) && (keys[i] < pivot || keys[i] == pivot && bound.After) {
			i++
		}
		return ram.KeyBytes * i
	}
	at := 0
	for span := 2*gap + 1; at < len(sorted); span *= 2 {
		window := ram.Front(v.Kind, sorted[at:], span)
		n := v.rank(window, bound)
		at += n
		if n < len(window) {
			break
		}
	}
	return at
}

// firstOf returns the first n elements of b.
func (v *values) firstOf(b ram.Batch, n int64) ram.Batch { return b[:len(b)-len(v.Skip(b, int(n)))] }

// shares cuts b for the workers. No share is empty, or reaches into the next.
func (v *values) shares(b ram.Batch) (shares []ram.Batch) {
	for left := v.team.Shares(len(b), shareBytes); len(b) > 0; left-- {
		n := len(ram.Front(v.Kind, b, len(b)/left))
		shares, b = append(shares, b[:n:n]), b[n:]
	}
	return shares
}

// thin has the workers drop elements from shares of b, in place, and closes the
// gaps. keep moves those that stay to the front of a share, and returns them.
func (v *values) thin(b ram.Batch, keep func(worker int, share ram.Batch) ram.Batch) ram.Batch {
	shares := v.shares(b)
	v.team.Do(len(shares), func(worker, i int) { shares[i] = keep(worker, shares[i]) })
	kept := b[:0]
	for _, share := range shares {
		kept = appendMoved(kept, share)
	}
	return kept
}

// dropPast removes the elements of b that lie past a bound, and returns the others.
func (v *values) dropPast(b ram.Batch, bound ram.Bound) ram.Batch {
	return v.thin(b, func(_ int, share ram.Batch) ram.Batch { return v.sifter.KeepBefore(share, bound) })
}

// appendMoved is append for elements that may be in their place already. dst
// must have the capacity.
func appendMoved(dst, elems ram.Batch) ram.Batch {
	grown := dst[:len(dst)+len(elems)]
	if len(elems) > 0 && &grown[len(dst)] != &elems[0] {
		copy(grown[len(dst):], elems)
	}
	return grown
}
