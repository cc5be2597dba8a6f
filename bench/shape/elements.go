package shape

import (
	"encoding/binary"
	"math/rand/v2"
	"strconv"
)

// interval is a BED row on one of 24 chromosomes, of about 41 bytes.
func interval(dst []byte, i int, rng *rand.Rand) []byte {
	chromosome := 1 + rng.IntN(24)
	dst = append(dst, "chr"...)
	if chromosome <= 22 {
		dst = appendField(dst, chromosome, '\t')
	} else {
		dst = append(dst, "XY"[chromosome-23], '\t')
	}
	start := rng.IntN(250_000_000 - 8_000_000*chromosome)
	dst = appendField(dst, start, '\t')
	dst = appendField(dst, start+50+rng.IntN(950), '\t')
	dst = appendField(append(dst, "id"...), i, '\t')
	dst = appendField(dst, rng.IntN(1000), '\t')
	return append(dst, "+-"[rng.IntN(2)], '\n')
}

// edge is two integers under 10^8. The second is skewed towards zero.
func edge(dst []byte, _ int, rng *rand.Rand) []byte {
	const nodes = 100_000_000
	u := rng.Float64()
	dst = appendField(dst, rng.IntN(nodes), '\t')
	return appendField(dst, int(u*u*u*nodes), '\n')
}

// url has one scheme, and a host and a path by Zipf's law, in about 70 bytes.
func url(dst []byte, _ int, rng *rand.Rand) []byte {
	host := zipf(rng, 100_000)
	dst = append(append(dst, "https://www."...), vocabulary()[host]...)
	dst = append(dst, []string{".com", ".org", ".com", ".net", ".com", ".co.uk", ".de"}[host%7]...)
	for range 3 + rng.IntN(4) {
		dst = appendCommonWord(append(dst, '/'), rng, 50_000)
	}
	return appendField(append(dst, "?id="...), rng.IntN(1_000_000), '\n')
}

// word is a word of the whole vocabulary, by Zipf's law.
func word(dst []byte, _ int, rng *rand.Rand) []byte {
	return append(appendCommonWord(dst, rng, distinctWords), '\n')
}

// hash is 40 hex digits and a count.
func hash(dst []byte, _ int, rng *rand.Rand) []byte {
	dst = append(appendDigits(dst, rng, 40, 16), ':')
	return appendField(dst, 1+zipf(rng, 10_000), '\n')
}

// score is a CSV row whose third field is a decimal fraction.
func score(dst []byte, i int, rng *rand.Rand) []byte {
	dst = appendField(dst, i, ',')
	dst = append(appendAnyWord(dst, rng, distinctWords), ',')
	dst = appendDigits(appendField(dst, rng.IntN(1000), '.'), rng, 4, 10)
	dst = append(appendCommonWord(append(dst, ','), rng, 200), ',')
	return appendField(dst, 1_600_000_000+rng.IntN(200_000_000), '\n')
}

// event is a line of JSON of 9 to 13 KB. All agree in their first 300 bytes.
func event(dst []byte, _ int, rng *rand.Rand) []byte {
	start, length := len(dst), 9000+rng.IntN(4000)
	dst = append(dst, `{"schema":"`...)
	for i := 0; len(dst)-start < 300; i++ {
		dst = append(append(dst, vocabulary()[i]...), '.')
	}
	dst = appendDigits(append(dst[:start+292], `","id":"`...), rng, 32, 16)
	dst = append(dst, `","text":"`...)
	for len(dst)-start < length {
		dst = append(appendAnyWord(dst, rng, 5000), ' ')
	}
	return append(dst, "\"}\n"...)
}

// pValue is a probability as C's %g prints it, and the name of a variant. A
// tenth are far below 1, as the hits of a study are.
func pValue(dst []byte, _ int, rng *rand.Rand) []byte {
	p := 1 - rng.Float64()
	if rng.IntN(10) == 0 {
		for range 1 + zipf(rng, 60) {
			p /= 1000
		}
	}
	dst = append(strconv.AppendFloat(dst, p, 'g', 6, 64), "\trs"...)
	return appendField(dst, rng.IntN(1_000_000_000), '\n')
}

// size is a line of du -h.
func size(dst []byte, _ int, rng *rand.Rand) []byte {
	if amount := 1 + zipf(rng, 1023); amount < 10 {
		dst = appendDigits(appendField(dst, amount, '.'), rng, 1, 10)
	} else {
		dst = strconv.AppendInt(dst, int64(amount), 10)
	}
	dst = append(dst, "KKKKKKKKKKMMMMGT"[rng.IntN(16)], '\t', '.')
	for range 2 + rng.IntN(3) {
		dst = appendCommonWord(append(dst, '/'), rng, 50_000)
	}
	return append(dst, '\n')
}

// place returns a generator of CSV rows. In a tenth, the country is two words
// with a joint between them, within quotes. No two rows have the same
// population, so that every sorter gives one order.
func place(quote, joint string) func([]byte, int, *rand.Rand) []byte {
	return func(dst []byte, i int, rng *rand.Rand) []byte {
		dst = appendField(dst, i, ',')
		dst = append(appendAnyWord(dst, rng, distinctWords), ',')
		if rng.IntN(10) == 0 {
			dst = appendCommonWord(append(dst, quote...), rng, 200)
			dst = appendCommonWord(append(dst, joint...), rng, 200)
			dst = append(dst, quote...)
		} else {
			dst = appendCommonWord(dst, rng, 200)
		}
		dst = appendField(append(dst, ','), (i+1)*618_033_989%1_000_000_007, ',')
		dst = appendDigits(appendField(dst, rng.IntN(100_000), '.'), rng, 2, 10)
		return append(dst, '\n')
	}
}

// records returns the shape of 1 GiB of random binary records.
func records(name string, width int) Shape {
	return Shape{Name: name, Count: 1 << 30 / width, element: func(dst []byte, _ int, rng *rand.Rand) []byte {
		end := len(dst) + width
		for len(dst) < end {
			dst = binary.LittleEndian.AppendUint64(dst, rng.Uint64())
		}
		return dst[:end]
	}}
}
