package gnutest

import (
	"bytes"
	"fmt"
	"strings"
)

// lines returns messy lines, or plain numbers with a few others among them.
// Most fields suit one of the letters. No line is over 2,000 bytes unless huge.
func (d Dice) lines(letters, end string, huge bool) []byte {
	count, plain, signed := d.IntN([]int{4, 60, 4000}[d.IntN(3)]), d.OneIn(4), d.OneIn(3)
	messyFrom, rarity := count, 1<<30
	if plain {
		count *= 6
		messyFrom, rarity = []int{count, count, count * 9 / 10}[d.IntN(3)], []int{1 << 30, 5000, 200}[d.IntN(3)]
	}
	var text []byte
	shift := d.UintN(64)
	for i := range count {
		isNumber := plain && i < messyFrom && !d.OneIn(rarity) && (i > 1 || d.OneIn(2))
		switch {
		case isNumber && signed:
			text = fmt.Append(text, d.Int64()>>shift-1<<62>>shift)
		case isNumber:
			text = fmt.Append(text, d.Uint64()>>shift)
		case huge && d.OneIn(count):
			text = fmt.Append(text, strings.Repeat(d.Pick("1", " x"), 1<<d.IntN(17)), d.Pick("", "a", " 5"))
		case d.OneIn(150): // long, and alike for long
			text = fmt.Append(text, d.IntN(2), strings.Repeat(d.Pick("1", " x"), 500+d.IntN(3)*200), d.Pick("", "a", " 5"))
		default:
			text = d.appendFields(text, letters)
		}
		text = append(text, end...)
	}
	if d.OneIn(5) {
		text = bytes.TrimSuffix(text, []byte(end))
	}
	return text
}

func (d Dice) appendFields(text []byte, letters string) []byte {
	for f := range 1 + d.IntN(4) {
		if f > 0 {
			text = append(text, d.Pick(" ", "\t", "  ", ",", ":")...)
		}
		from := letters
		if from == "" || d.OneIn(4) {
			from = "nnhgMVdd"
		}
		text = append(text, d.Field(from[d.IntN(len(from))])...)
	}
	return text
}
