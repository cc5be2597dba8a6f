package reduce

import "emsort/internal/ram"

// dropPast removes the elements of b that lie past a bound, on all workers, and
// returns the others.
func (v *values) dropPast(b ram.Batch, bound ram.Bound) ram.Batch {
	if !v.bare {
		prefix := v.Prefix(bound.Elem)
		return v.thin(b, func(_ int, share ram.Batch) ram.Batch { return v.keepBefore(share, bound, prefix) })
	}
	most := v.lastTie(bound.Elem.Keys()[0])
	if !bound.After && v.identical {
		if most == 0 {
			return b[:0]
		}
		most--
	}
	return v.thin(b, func(_ int, share ram.Batch) ram.Batch { return share[:8*keepUpTo(share.Keys(), most)] })
}

// keepUpTo moves the keys that are no greater than most to the front.
func keepUpTo(keys []uint64, most uint64) (n int) {
	for _, key := range keys {
		if key <= most {
			keys[n] = key
			n++
		}
	}
	return n
}

// keepBefore goes by the bound's prefix, which spares deriving its keys again
// and again, for as long as that decides most elements.
func (v *values) keepBefore(share ram.Batch, bound ram.Bound, prefix uint64) ram.Batch {
	kept, credit := share[:0], 16
	for rest := share; len(rest) > 0; {
		elem := v.First(rest)
		own := prefix
		if credit > 0 {
			own = v.Prefix(rest)
		}
		before := own < prefix
		if own == prefix {
			order := v.Compare(rest, bound.Elem)
			before = order < 0 || order == 0 && bound.After
			credit--
		} else {
			credit++
		}
		if before {
			kept = appendMoved(kept, elem)
		}
		rest = rest[len(elem):]
	}
	return kept
}
