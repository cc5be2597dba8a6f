package bitpack

// These loops work on whole rows, at least one, and widths from 1 to 63. Each
// has a twin in assembly, generated from asm/bitpack.go, with the same layout.

var survey, packRows, unpackRows = surveyGo, packRowsGo, unpackRowsGo

// surveyGo returns the range of the keys and the union of their deltas.
func surveyGo(keys []uint64) (lo, hi, deltas uint64) {
	lo, hi = keys[0], keys[0]
	for _, x := range keys[:lanes] {
		lo, hi, deltas = min(lo, x), max(hi, x), deltas|(x-keys[0])
	}
	for i, x := range keys[lanes:] {
		lo, hi, deltas = min(lo, x), max(hi, x), deltas|(x-keys[i])
	}
	return lo, hi, deltas
}

func packRowsGo(dst, keys []uint64, base uint64, width uint, delta bool) {
	for lane := range lanes {
		var acc uint64
		from, out, filled := base, lane, uint(0)
		for i := lane; i < len(keys); i += lanes {
			v := keys[i] - from
			if delta {
				from = keys[i]
			}
			acc |= v << (filled & 63)
			if filled += width; filled >= 64 {
				filled -= 64
				dst[out], acc = acc, v>>((width-filled)&63)
				out += lanes
			}
		}
		if filled > 0 {
			dst[out] = acc
		}
	}
}

func unpackRowsGo(keys, src []uint64, base uint64, width uint, delta bool) {
	mask := uint64(1)<<width - 1
	for lane := range lanes {
		from, in, used := base, lane, uint(0)
		for i := lane; i < len(keys); i += lanes {
			v := src[in] >> (used & 63)
			if used += width; used >= 64 {
				used -= 64
				if in += lanes; used > 0 {
					v |= src[in] << ((width - used) & 63)
				}
			}
			keys[i] = from + v&mask
			if delta {
				from = keys[i]
			}
		}
	}
}
