package reduce

import (
	"bytes"

	"emsort/internal/kernel/ram"
)

// values is a Kind as Options see it, and the workers to go over its batches.
type values struct {
	ram.Kind
	options Options
	team    *ram.Team
	// bare is set for bare keys, which have loops of their own.
	bare bool
	// identical is set if ties are the same, byte for byte.
	identical bool
}

// newValues keeps Options.Canonical only if it bears on the result.
func newValues(kind ram.Kind, team *ram.Team, o Options) values {
	keys, bare := kind.(ram.Bare)
	if bare && o.distinct() && o.Canonical != nil {
		kind = keys.ByValue(o.Canonical)
	} else {
		o.Canonical = nil
	}
	return values{Kind: kind, options: o, team: team, bare: bare, identical: !kind.Stable()}
}

// tie reports whether two elements have one value.
func (v *values) tie(a, b ram.Batch) bool {
	if v.identical {
		return bytes.Equal(a, b)
	}
	return v.Compare(a, b) == 0
}

// seek is Rank for a bound that is expected about gap bytes in.
func (v *values) seek(sorted ram.Batch, bound ram.Bound, gap int) int {
	if v.bare && v.identical && gap <= 512 { // a few cache lines are scanned sooner than searched
		keys, pivot, i := sorted.Keys(), bound.Elem.Keys()[0], 0
		for i < len(keys) && (keys[i] < pivot || keys[i] == pivot && bound.After) {
			i++
		}
		return ram.KeyBytes * i
	}
	at := 0
	for span := 2*gap + 1; at < len(sorted); span *= 2 {
		window := ram.Front(v.Kind, sorted[at:], span)
		n := v.Rank(window, bound)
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
	return v.thin(b, func(_ int, share ram.Batch) ram.Batch { return v.KeepBefore(share, bound) })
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
