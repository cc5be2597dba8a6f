package order

import (
	"cmp"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// compareDigits orders two elements by their digits alone.
func compareDigits(t *rapid.T, k Key, a, b []byte) int {
	for depth := 0; ; depth++ {
		x, moreX := k.Digit(a, depth)
		y, moreY := k.Digit(b, depth)
		if x == y && moreX != moreY {
			t.Fatalf("equal digits at depth %d, and only one has more", depth)
		}
		if x != y || !moreX {
			return cmp.Compare(x, y)
		}
	}
}

func TestDigitsOrderStringsAsTheirBytesDo(t *testing.T) {
	text := rapid.SliceOfN(rapid.SampledFrom([]byte{0, 1, 8, 0xff}), 0, 17)
	rapid.Check(t, func(t *rapid.T) {
		common := text.Draw(t, "common")
		a, b := slices.Concat(common, text.Draw(t, "a")), slices.Concat(common, text.Draw(t, "b"))
		a = slices.Clip(a)
		b = append(b, "what follows"...)[:len(b)]
		want := cmp.Compare(string(a), string(b))
		for sign, k := range map[int]Key{1: Bytes{}, -1: Bytes{Reverse: true}} {
			if digits, whole := compareDigits(t, k, a, b), (Order{Keys: []Key{k}}).Compare(a, b); digits != sign*want || whole != sign*want {
				t.Fatalf("%v: the digits give %d and Compare %d, want %d", k, digits, whole, sign*want)
			}
		}
	})
}
