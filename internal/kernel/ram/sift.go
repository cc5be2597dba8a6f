package ram

import "math"

// Ends implements Kind.
func (*Keys) Ends(ends []uint64, b Batch) int {
	ends = ends[:min(len(ends), len(b)/KeyBytes)]
	for i := range ends {
		ends[i] = uint64(i+1) * KeyBytes
	}
	return len(ends)
}

// KeepBefore implements Kind.
func (k *Keys) KeepBefore(b Batch, bound Bound) Batch {
	keys, most := b.Keys(), bound.Elem.Keys()[0]
	switch {
	case k.canonical != nil: // a tie may be less than the bound, and take its place
		most = k.lastTie(most)
	case bound.After:
	case most == 0:
		return b[:0]
	default:
		most--
	}
	n := 0
	for _, key := range keys {
		if key <= most {
			keys[n] = key
			n++
		}
	}
	return b[:n*KeyBytes]
}

// lastTie returns the greatest key that has the value of key.
func (k *Keys) lastTie(key uint64) uint64 {
	value := k.canonical(key)
	for step := uint64(1) << 63; step > 0; step /= 2 {
		if key <= math.MaxUint64-step && k.canonical(key+step) == value {
			key += step
		}
	}
	return key
}

// KeepFirsts implements Kind.
func (k *Keys) KeepFirsts(sorted Batch, counts []int64) Batch {
	keys := sorted.Keys()
	if counts == nil && k.canonical == nil {
		return sorted[:uniqueKeys(keys)*KeyBytes]
	}
	n, previous := 0, ^k.value(keys[0])
	for _, key := range keys {
		if value := k.value(key); value != previous {
			keys[n], previous = key, value
			if counts != nil {
				counts[n] = 0
			}
			n++
		}
		if counts != nil {
			counts[n-1]++
		}
	}
	return sorted[:n*KeyBytes]
}

// uniqueKeys is the commonest KeepFirsts, with no branch that depends on the keys.
func uniqueKeys(keys []uint64) int {
	n, previous := 0, ^keys[0]
	for _, key := range keys {
		keys[n] = key
		if key != previous {
			n++
		}
		previous = key
	}
	return n
}
