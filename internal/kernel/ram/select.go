package ram

import (
	"math/rand/v2"
	"slices"
)

// Select implements Kind in expected linear time, whatever the keys.
func (k *Keys) Select(area Batch, n, rank int) Batch {
	return KeyBatch(k.selectKey(area[:n].Keys(), rank))
}

// selectKey returns the place of the key of a rank, as a slice of one.
func (k *Keys) selectKey(keys []uint64, rank int) []uint64 {
	for len(keys) > insertionMax {
		// Miss the rank on the side that leaves the smaller part.
		margin := len(keys) / 16
		if rank > len(keys)/2 {
			margin = -margin
		}
		pivot := samplePivot(keys, rank+margin)
		above := k.moveBelowToEnd(keys, pivot)
		if below := len(keys) - above; rank < below {
			keys = keys[above:]
		} else if below > 0 {
			keys, rank = keys[:above], rank-below
		} else {
			above = k.moveEqualToEnd(keys, pivot)
			if rank -= len(keys) - above; rank < 0 {
				return keys[above:][:1]
			}
			keys = keys[:above]
		}
	}
	insertionSort(keys)
	return keys[rank:][:1]
}

// samplePivot returns a key that has about rank smaller ones. The sample is
// random, so no input is bad for it every time.
func samplePivot(keys []uint64, rank int) uint64 {
	var room [2048]uint64
	sample := room[:min(len(keys)/64+3, len(room))]
	for i := range sample {
		sample[i] = keys[rand.IntN(len(keys))]
	}
	slices.Sort(sample)
	return sample[rank*len(sample)/len(keys)]
}
