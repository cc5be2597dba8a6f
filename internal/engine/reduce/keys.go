package reduce

import (
	"math"

	"emsort/internal/kernel/ram"
)

// keyLoops are the loops of bare keys.
type keyLoops struct {
	// canonical is Options.Canonical, if that bears on the result.
	canonical func(key uint64) uint64
}

// value returns what a key has in common with its ties.
func (l keyLoops) value(key uint64) uint64 {
	if l.canonical != nil {
		return l.canonical(key)
	}
	return key
}

func (keyLoops) Ends(ends []uint64, b ram.Batch) int {
	ends = ends[:min(len(ends), len(b)/ram.KeyBytes)]
	for i := range ends {
		ends[i] = uint64(i+1) * ram.KeyBytes
	}
	return len(ends)
}

func (l keyLoops) KeepBefore(b ram.Batch, bound ram.Bound) ram.Batch {
	keys, most := b.Keys(), bound.Elem.Keys()[0]
	switch {
	case l.canonical != nil: // a tie may be less than the bound, and take its place
		most = l.lastTie(most)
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
	return b[:n*ram.KeyBytes]
}

// lastTie returns the greatest key that has the value of key.
func (l keyLoops) lastTie(key uint64) uint64 {
	value := l.canonical(key)
	for step := uint64(1) << 63; step > 0; step /= 2 {
		if key <= math.MaxUint64-step && l.canonical(key+step) == value {
			key += step
		}
	}
	return key
}

func (l keyLoops) KeepFirsts(sorted ram.Batch, counts []int64) ram.Batch {
	keys := sorted.Keys()
	if counts == nil && l.canonical == nil {
		return sorted[:uniqueKeys(keys)*ram.KeyBytes]
	}
	n, previous := 0, ^l.value(keys[0])
	for _, key := range keys {
		if value := l.value(key); value != previous {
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
	return sorted[:n*ram.KeyBytes]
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
