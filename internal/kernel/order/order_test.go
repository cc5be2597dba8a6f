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

func TestABatchHasTheDigitsOfItsElements(t *testing.T) {
	text := []byte("the last \x00\xff bytes have nothing after them")
	for _, k := range []Key{Bytes{}, Bytes{Reverse: true}, struct{ Key }{Bytes{}}} {
		for depth := range 3 {
			for from := range text {
				var spans []Span
				for to := from + DigitBytes*depth; to <= len(text); to++ {
					spans = append(spans, NewSpan(from, to-from))
				}
				digits, more := make([]uint64, len(spans)), make([]bool, len(spans))
				Digits(k, digits, more, text, slices.Clone(spans), depth)
				for i, s := range spans {
					if want, wantMore := k.Digit(Cut(text, s), depth); digits[i] != want || more[i] != wantMore {
						t.Fatalf("%q at depth %d has %#x, %v; want %#x, %v", Cut(text, s), depth, digits[i], more[i], want, wantMore)
					}
				}
			}
		}
	}
}

func TestARowHasTheDigitsOfItsElement(t *testing.T) {
	if Rows(Bytes{}) == nil {
		t.Skip("no rows on this CPU")
	}
	text := make([]byte, 400)
	for i := range text {
		text[i] = byte(i * 73)
	}
	for k, pastTheEnd := range map[Bytes]uint64{{}: 0, {Reverse: true}: 1<<64 - 1} {
		for _, width := range []int{NarrowRow, WideRow} {
			for from := range text {
				elem, depth := text[from:], min(from%3, len(text[from:])/8)
				want, more := slices.Repeat([]uint64{pastTheEnd}, width+1), true
				for i := 0; i < width-1 && more; i++ {
					want[i], more = k.Digit(elem, depth+i)
				}
				if want[width-1], want[width] = 0, 42; more {
					want[width-1] = 1
				}
				got := slices.Repeat([]uint64{42}, width+1)
				if k.Rows()(got, width, text, []Span{NewSpan(from, len(elem))}, depth); !slices.Equal(got, want) {
					t.Fatalf("%v: %d bytes at depth %d have %#x, want %#x", k, len(elem), depth, got, want)
				}
			}
		}
	}
}
