package ram

// moveBelowToEnd moves the keys under pivot behind the others, and returns the
// number of others. Each share is partitioned on its own, and the keys that are
// then on the wrong side of the whole change places.
func (k *Keys) moveBelowToEnd(keys []uint64, pivot uint64) (others int) {
	shares := min(k.team.Shares(len(keys), 2*shareMin), k.team.Size())
	if shares == 1 {
		return partition(keys, pivot)
	}
	counts := make([]int, shares)
	k.team.Do(shares, func(_, i int) { counts[i] = partition(Share(keys, i, shares), pivot) })
	for _, n := range counts {
		others += n
	}

	var early, late [][]uint64
	for i, n := range counts {
		from, to := len(keys)*i/shares, len(keys)*(i+1)/shares
		if from+n < others {
			early = append(early, keys[from+n:min(to, others)])
		} else if from+n > others {
			late = append(late, keys[max(from, others):from+n])
		}
	}
	var swaps [][2][]uint64
	for most := len(keys) / shares / 4; len(early) > 0 && len(late) > 0; {
		n := min(len(early[0]), len(late[0]), most)
		swaps = append(swaps, [2][]uint64{early[0][:n], late[0][:n]})
		early, late = dropFront(early, n), dropFront(late, n)
	}
	k.team.Do(len(swaps), func(_, i int) {
		a, b := swaps[i][0], swaps[i][1]
		for j := range a {
			a[j], b[j] = b[j], a[j]
		}
	})
	return others
}

// dropFront removes n keys from the first of some ranges, and that if it is empty.
func dropFront(ranges [][]uint64, n int) [][]uint64 {
	if n == len(ranges[0]) {
		return ranges[1:]
	}
	ranges[0] = ranges[0][n:]
	return ranges
}

// partition is moveBelowToEnd on one worker.
func partition(keys []uint64, pivot uint64) int {
	n := 0
	for i, x := range keys {
		keys[i], keys[n] = keys[n], x
		n += 1 - less(x, pivot)
	}
	return n
}

// moveEqualToEnd is moveBelowToEnd for the copies of the least key.
func (k *Keys) moveEqualToEnd(keys []uint64, least uint64) int {
	if least+1 == 0 {
		return 0
	}
	return k.moveBelowToEnd(keys, least+1)
}
