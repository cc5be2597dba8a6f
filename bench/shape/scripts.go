package shape

import (
	"math/rand/v2"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

// These are for locales. The first three are titles of a few words.
var (
	Accented = Shape{Name: "accented", Count: 8_000_000, element: title(" ", accent)}
	Cyrillic = Shape{Name: "cyrillic", Count: 6_000_000, element: title(" ", toCyrillic)}
	CJK      = Shape{Name: "cjk", Count: 8_000_000, element: title("", toIdeographs)}
	Variants = Shape{Name: "variants", Count: 8_000_000, element: variant}
)

// title returns a generator of two to five words, each spelled anew.
func title(space string, spell func(word string, rng *rand.Rand) string) func([]byte, int, *rand.Rand) []byte {
	words := sync.OnceValue(func() (all []string) {
		rng := rand.New(rand.NewPCG(5, 6))
		for _, word := range vocabulary()[:50_000] {
			all = append(all, spell(word, rng))
		}
		return all
	})
	return func(dst []byte, _ int, rng *rand.Rand) []byte {
		for range 1 + rng.IntN(4) {
			dst = append(append(dst, words()[zipf(rng, len(words()))]...), space...)
		}
		return append(append(dst, words()[rng.IntN(len(words()))]...), '\n')
	}
}

// accent marks a quarter of the letters that can be, which is more than French does.
func accent(word string, rng *rand.Rand) string {
	marked := map[rune][]rune{'a': []rune("àáâäå"), 'c': []rune("çč"), 'e': []rune("éèê"), 'i': []rune("íî"), 'n': []rune("ñ"), 'o': []rune("óôöø"), 'u': []rune("ùúü")}
	return strings.Map(func(r rune) rune {
		if forms := marked[r]; forms != nil && rng.IntN(4) == 0 {
			return forms[rng.IntN(len(forms))]
		}
		return r
	}, word)
}

func toCyrillic(word string, _ *rand.Rand) string {
	letters := []rune("абцдефгхийклмнопярстувшжыз")
	return strings.Map(func(r rune) rune {
		if unicode.IsUpper(r) {
			return unicode.ToUpper(letters[r-'A'])
		}
		return letters[r-'a']
	}, word)
}

// toIdeographs takes a character for every three letters, by Zipf's law, from 4,000
// that lie all over their block.
func toIdeographs(word string, rng *rand.Rand) string {
	var text []byte
	for range (len(word) + 2) / 3 {
		text = utf8.AppendRune(text, rune(0x4e00+zipf(rng, 4000)*7919%20_900))
	}
	return string(text)
}

// variant is one of a thousand names of three words, in any case and with any
// punctuation. So most lines tie at the first level of a collation.
func variant(dst []byte, _ int, rng *rand.Rand) []byte {
	name := rng.IntN(1000)
	for i, word := range vocabulary()[3*name:][:3] {
		if i > 0 {
			dst = append(dst, []string{" ", "-", "_", ".", ", ", ""}[rng.IntN(6)]...)
		}
		for _, c := range []byte(word) {
			if rng.IntN(4) == 0 {
				c ^= 'a' - 'A'
			}
			dst = append(dst, c)
		}
	}
	return append(dst, '\n')
}
