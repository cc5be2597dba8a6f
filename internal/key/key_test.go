package key_test

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"emsort/internal/kernel/order"
	"emsort/internal/key"
	"emsort/internal/key/delimited"
	"emsort/internal/key/sortkey"
)

// A wrapping is a place, and a way to put a text there.
type wrapping struct {
	place key.Place
	wrap  func(text string) string
}

func wrappings() map[string]wrapping {
	quote := func(text string) string { return `"` + strings.ReplaceAll(text, `"`, `""`) + `"` }
	cell := &delimited.Cells{Dialect: &delimited.Dialect{Separator: ','}, First: 1, Count: 1}
	third := sortkey.Key{StartField: 2, EndField: 2}.Place(';')
	return map[string]wrapping{
		"field":           {third, func(text string) string { return "a;b;" + text + ";c" }},
		"late field":      {sortkey.Key{StartField: 90, EndField: 90}.Place(';'), func(text string) string { return strings.Repeat("0|1;", 90) + text + ";c" }},
		"cell":            {cell, func(text string) string { return "a," + quote(text) + ",c\r" }},
		"field of a cell": {key.Within(cell, third), func(text string) string { return "a," + quote("x;y;"+text) + ",c" }},
	}
}

func TestAnyPlaceGoesWithAnyReading(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	parts := []string{"", "1", "20", "-", ".", "5", "K", "e3", "jan", "Feb", `"`, " ", "12345678901234567"}
	texts := []string{strings.Repeat(`7"`, 9000)} // too long for a worker's own room
	for len(texts) < order.Batch {
		texts = append(texts, parts[r.IntN(len(parts))]+parts[r.IntN(len(parts))]+parts[r.IntN(len(parts))])
	}
	room := key.NewRoom(make([]byte, 64<<10))
	for name, w := range wrappings() {
		var all []byte
		var spans []order.Span
		for _, text := range texts {
			spans, all = append(spans, order.NewSpan(len(all), len(w.wrap(text)))), append(all, w.wrap(text)...)
		}
		for i, letters := range strings.Fields("n n nr nr h g M V Vr f d R r b") {
			k, _ := sortkey.ParseKey("1" + letters)
			reading := sortkey.Settings{Spreadsheet: i%2 == 1}.Reading(k)
			placed := key.At(w.place, reading, room)
			digits, more := make([]uint64, len(spans)), make([]bool, len(spans))
			order.Digits(placed, digits, more, all, slices.Clone(spans), 0)
			for j, text := range texts {
				elem, other := order.Cut(all, spans[j]), j*7%len(texts)
				want, wantMore := reading.Digit([]byte(text), 0)
				if alone, aloneMore := placed.Digit(elem, 0); alone != want || aloneMore != wantMore || digits[j] != want || more[j] != wantMore {
					t.Fatalf("%s, %s: %.40q has the digit %#x, and %#x in a batch; want %#x", name, letters, text, alone, digits[j], want)
				}
				got := placed.Compare(elem, order.Cut(all, spans[other]))
				if want := reading.Compare([]byte(text), []byte(texts[other])); cmp.Compare(got, 0) != cmp.Compare(want, 0) {
					t.Fatalf("%s, %s: %.40q against %.40q is %d, want %d", name, letters, text, texts[other], got, want)
				}
			}
		}
	}
}

// wideBytes hides that it is order.Bytes, so that no twin takes its place.
type wideBytes struct{ order.Bytes }

func TestAPlacedKeyHasTheRowsAndPrefixesOfItsText(t *testing.T) {
	stem := strings.Repeat("common ", 5)
	texts := []string{"", stem, stem + `"quoted"`, stem + "plain", `"`, stem + stem}
	room := key.NewRoom(make([]byte, 64<<10))
	for name, w := range wrappings() {
		var all, bare []byte
		var spans, bareSpans []order.Span
		for _, text := range texts {
			spans, all = append(spans, order.NewSpan(len(all), len(w.wrap(text)))), append(all, w.wrap(text)...)
			bareSpans, bare = append(bareSpans, order.NewSpan(len(bare), len(text))), append(bare, text...)
		}
		if got := order.Shared(key.At(w.place, wideBytes{}, room), order.Cut(all, spans[3]), order.Cut(all, spans[5])); got != 5 {
			t.Errorf("%s: %d digits are shared, want 5", name, got)
		}
		rows := order.Rows(key.At(w.place, key.Reversed(wideBytes{}), room))
		if rows == nil {
			continue // on this CPU
		}
		got, want := make([]uint64, order.WideRow*len(texts)), make([]uint64, order.WideRow*len(texts))
		rows(got, order.WideRow, all, spans, 0)
		if (order.Bytes{Reverse: true}).Rows()(want, order.WideRow, bare, bareSpans, 0); !slices.Equal(got, want) {
			t.Errorf("%s: the rows are %#x, want %#x", name, got, want)
		}
	}
}
