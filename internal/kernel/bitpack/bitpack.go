// Package bitpack stores keys in fewer bits when they are close together, as
// they are in a sorted run or a narrow subset. Both directions cost well under
// a nanosecond a key with AVX2.
//
// Keys go in frames. A frame is a header word (count, width, mode), a base, and
// the keys as rows of four lanes, each lane a stream of width-bit values. A
// value is the key less the base, or in delta mode less the key one row up.
// Keys that would not shrink, and the last few that fill no row, go in a raw
// frame: a header and the keys as they are.
package bitpack

import "math/bits"

// MaxFrame is the most keys that a frame holds.
const MaxFrame = 512

const (
	lanes      = 4
	widthShift = 16
	deltaBit   = 1 << 24
	rawWidth   = 64
	// maxWidth is the widest value that saves more than a frame's base costs.
	maxWidth = 62
)

// Pack writes one frame of the first keys to dst. It returns how many keys it
// took and the words it used: both 0 if dst has no room for a key.
func Pack(dst, keys []uint64) (taken, used int) {
	keys = keys[:min(len(keys), MaxFrame)]
	if rows, room := len(keys)/lanes, (len(dst)-2)/lanes; rows > 1 && room > 0 {
		base, hi, deltas := survey(keys[:rows*lanes])
		width, mode := bits.Len64(hi-base), uint64(0)
		if w := bits.Len64(deltas); w < width {
			base, width, mode = keys[0], w, deltaBit
		}
		if width <= maxWidth {
			if width > 0 {
				rows = min(rows, room*64/width)
			}
			taken, used = rows*lanes, 2+packedWords(rows, width)
			dst[0], dst[1] = uint64(taken)|uint64(width)<<widthShift|mode, base
			if width > 0 {
				packRows(dst[2:used], keys[:taken], base, uint(width), mode != 0)
			}
			return taken, used
		}
	}
	if len(dst) < 2 {
		return 0, 0
	}
	taken = copy(dst[1:], keys)
	dst[0] = uint64(taken) | rawWidth<<widthShift
	return taken, 1 + taken
}

// Count returns the number of keys in the frame that src starts with.
func Count(src []uint64) int { return int(uint16(src[0])) }

// Unpack writes the keys of the frame that src starts with to dst, which must
// have room for Count(src). It returns that count and the frame's size in words.
func Unpack(dst, src []uint64) (n, used int) {
	n, width := Count(src), int(uint8(src[0]>>widthShift))
	dst = dst[:n]
	switch width {
	case rawWidth:
		return n, 1 + copy(dst, src[1:1+n])
	case 0:
		for i := range dst {
			dst[i] = src[1]
		}
		return n, 2
	}
	used = 2 + packedWords(n/lanes, width)
	unpackRows(dst, src[2:used], src[1], uint(width), src[0]&deltaBit != 0)
	return n, used
}

func packedWords(rows, width int) int { return (rows*width + 63) / 64 * lanes }
