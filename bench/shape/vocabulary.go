package shape

import (
	"math"
	"math/rand/v2"
	"strconv"
	"sync"
)

// distinctWords is the size of the vocabulary.
const distinctWords = 300_000

// vocabulary returns different words of 2 to 12 letters, a tenth of them with a
// capital. Letters are about as frequent as in English.
var vocabulary = sync.OnceValue(func() []string {
	const letters = "eeeeeeeetttttaaaaaooooiiiinnnnsssshhhrrrrddlllccuummwffggyppbvkjxqz"
	rng := rand.New(rand.NewPCG(3, 4))
	words, seen := make([]string, 0, distinctWords), make(map[string]bool, distinctWords)
	for len(words) < distinctWords {
		spelling := make([]byte, 2+rng.IntN(6)+rng.IntN(6))
		for i := range spelling {
			spelling[i] = letters[rng.IntN(len(letters))]
		}
		if rng.IntN(10) == 0 {
			spelling[0] -= 'a' - 'A'
		}
		if w := string(spelling); !seen[w] {
			seen[w] = true
			words = append(words, w)
		}
	}
	return words
})

// zipf returns a rank below n. Rank r comes up in proportion to about 1/(r+1).
func zipf(rng *rand.Rand, n int) int {
	return min(int(math.Exp(rng.Float64()*math.Log(float64(n+1)))), n) - 1
}

// appendCommonWord appends one of the first n words, by Zipf's law.
func appendCommonWord(dst []byte, rng *rand.Rand, n int) []byte {
	return append(dst, vocabulary()[zipf(rng, n)]...)
}

// appendAnyWord appends one of the first n words, all alike.
func appendAnyWord(dst []byte, rng *rand.Rand, n int) []byte {
	return append(dst, vocabulary()[rng.IntN(n)]...)
}

// appendField appends a number and the byte that ends its field.
func appendField(dst []byte, n int, end byte) []byte {
	return append(strconv.AppendInt(dst, int64(n), 10), end)
}

// appendDigits appends so many random digits in a base of up to 16.
func appendDigits(dst []byte, rng *rand.Rand, count int, base uint32) []byte {
	// Eight digits use at most half of the bits of one draw.
	for ; count > 0; count -= 8 {
		fraction := rng.Uint64() >> 4
		for range min(count, 8) {
			fraction *= uint64(base)
			dst = append(dst, "0123456789abcdef"[fraction>>60])
			fraction &= 1<<60 - 1
		}
	}
	return dst
}
