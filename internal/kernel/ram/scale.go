package ram

import (
	"math/bits"
	"math/rand/v2"
	"slices"
)

// A scale gives each key a digit, such that the digits rise with the keys. Keys
// outside its range get the nearest digit within it.
//
// A linear scale cuts the range from origin into equal parts. A logarithmic one
// is for keys that crowd around origin, as sizes, counts and errors do: like a
// float, its digit is the sign, the length and the first bits of the distance.
type scale struct {
	origin uint64
	// shift is the bits that a linear scale drops, or a logarithmic one keeps.
	shift uint
	// below is the number of digits for keys under origin.
	below, digits int
	logarithmic   bool
}

func linearScale(lo, hi uint64, width int) scale {
	shift, digits := digit(hi-lo, width)
	return scale{origin: lo, shift: shift, digits: digits}
}

// digit returns the shift that leaves at most width bits of span, and the
// number of digits that values up to span then have.
func digit(span uint64, width int) (shift uint, digits int) {
	shift = uint(max(bits.Len64(span)-width, 0))
	return shift, int(span>>shift) + 1
}

// logarithmicScale returns the finest one that has up to 2^width digits for the
// keys from lo to hi, or else the coarsest.
func logarithmicScale(lo, origin, hi uint64, width int) scale {
	for kept := uint(width); ; kept-- {
		below := int(logarithm(origin-lo, kept)) + 1
		digits := below + int(logarithm(hi-origin, kept)) + 1
		if digits <= 1<<width || kept == 0 {
			return scale{origin, kept, below, digits, true}
		}
	}
}

// logarithm rises with x, and keeps so many bits after its leading one.
func logarithm(x uint64, kept uint) uint64 {
	dropped := uint64(bits.Len64(x>>(kept&63)|1) - 1)
	return dropped<<(kept&63) + x>>(dropped&63)
}

func (s *scale) of(x uint64) int {
	if !s.logarithmic {
		return int(min((max(x, s.origin)-s.origin)>>(s.shift&63), uint64(s.digits-1)))
	}
	sign := -uint64(less(x, s.origin))
	return min(max(s.below+int(logarithm((x-s.origin)^sign, s.shift)^sign), 0), s.digits-1)
}

// A sample is keys taken at random, in order.
type sample [rangeSample]uint64

func sampleOf(keys []uint64) (s sample) {
	for i := range s {
		s[i] = keys[rand.IntN(len(keys))]
	}
	slices.Sort(s[:])
	return s
}

// usualRange returns a range that holds nearly all of the keys. That saves a
// pass, and a few outliers cannot stretch the digits.
func (s *sample) usualRange() (lo, hi uint64) {
	const trim = rangeSample / 16
	lo, hi = s[trim], s[rangeSample-1-trim]
	margin := (hi - lo) / 8 // what was trimmed, if the keys are spread evenly
	return lo - min(margin, lo), hi + min(margin, ^hi)
}

// bestScale returns the linear scale from lo to hi, unless that leaves many of
// the keys together and a logarithmic one parts them.
func (s *sample) bestScale(lo, hi uint64, width int) scale {
	linear := linearScale(lo, hi, width)
	crowding := s.crowding(&linear)
	if crowding < 2*len(s) {
		return linear
	}
	const near = rangeSample / 8
	densest := 0
	for i := range len(s) - near {
		if s[i+near]-s[i] < s[densest+near]-s[densest] {
			densest = i
		}
	}
	// Keys that crowd at the low end may do so more closely still.
	origin := s[densest+near/2]
	if densest < near {
		origin = s[0]
	}
	other := logarithmicScale(min(lo, s[0]), origin, max(hi, s[len(s)-1]), width)
	if 2*s.crowding(&other) < crowding {
		return other
	}
	return linear
}

// crowding counts the pairs of different keys that a scale gives one digit.
func (s *sample) crowding(by *scale) (pairs int) {
	sameDigit, sameKey := 0, 0 // where the last run of each starts
	for i := 1; i < len(s); i++ {
		if by.of(s[i]) != by.of(s[i-1]) {
			sameDigit = i
		}
		if s[i] != s[i-1] {
			sameKey = i
		}
		pairs += sameKey - sameDigit
	}
	return pairs
}
