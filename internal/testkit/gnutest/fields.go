package gnutest

import (
	"fmt"
	"math"
	"math/big"
	"strings"
)

// Field returns text for the corners of the ordering with that letter. Any
// other letter gives a word.
func (d Dice) Field(letter byte) string {
	switch letter {
	case 'n':
		return d.number()
	case 'h':
		return d.number() + d.Pick("", "", "K", "k", "M", "m", "G", "g", "T", "P", "E", "Z", "Y", "y", "R", "KiB", " K", ".K")
	case 'g':
		return d.float()
	case 'M':
		return d.Pick("", "", " ", "\t ") + d.Pick("jan", "Feb", "MAR", "april", "mAy", "jun", "JULY", "aug", "sep", "Oct", "nov", "dec.", "ja", "", "xjan", "J\xc1N")
	case 'V':
		return d.Join(8, "a", "b", "A", "z", ".", ".", "~", "0", "0", "1", "9", "10", "255", "256", "-", "_", "chr", ".tar", ".gz", "\x01", "\xff",
			"9999999999999999", "10000000000000000", "00000000000000000000")
	}
	return d.Join(6, "a", "A", "b", "B", "z", "Z", "ab", "ababab", "ABABABA", "1", "_", "`", "{", "@", "[", "-", "~", "\t", "\x00", "\x01", "\x7f", "\xe1", "\xff", "é", "\r", "\n")
}

// Join returns up to most of the parts, one after the other.
func (d Dice) Join(most int, parts ...string) string {
	var text strings.Builder
	for range d.IntN(most + 1) {
		text.WriteString(d.Pick(parts...))
	}
	return text.String()
}

func (d Dice) number() string {
	switch d.IntN(7) {
	case 0:
		return d.Pick("", "+5", "abc", "-0", "1e3", "1,000", " 7", "007", "7", "-", ".", "-.5", ".5", "0.50", "1.", "--1", "0x1F", "-00.0",
			"18446744073709551615", "18446744073709551616", "-9223372036854775808", "\t-3", "1.2.3", "- 1")
	case 1:
		return fmt.Sprint(d.Uint64() >> d.UintN(64))
	case 2:
		return fmt.Sprintf("%.*f", d.IntN(4), d.NormFloat64()*100)
	case 3:
		return d.Pick("", "-") + strings.Repeat(d.Pick("9", "1"), d.IntN(1+d.IntN(70))) + d.Pick("", ".01", "1", "0", ".", ".000")
	case 4:
		return d.Pick("", "-") + d.Join(3, "1", "0", "1000000") + "." + d.Join(5, "0", "1", "0000000", "000000000000000")
	}
	return fmt.Sprint(d.IntN(20) - 3)
}

func (d Dice) float() string {
	sign := d.Pick("", "", "", "-", "+")
	switch d.IntN(8) {
	case 0:
		return d.Pick("", "", " ", "\v", "\r ") + sign + d.Pick("", "inf", "Infinity", "in", "na", "0", "0.0e5", ".", ".e1", "1e", "1e+", "1.e1", ".1E2", "0x", "0x.", "0x.8", "0xg",
			"0x1p", "0XAp-1", "0x0p9", "1e-400", "1e400", "1e99999999999999999999", "1e-99999999999999999999", "0x1p99999999999999999999", "1,5")
	case 1:
		return sign + fmt.Sprintf("%.*e", d.IntN(22), math.Pow(10, -20*d.Float64()))
	case 2: // the ends of the range
		return sign + d.Pick("1.18973149535723176502e4932", "1.18973149535723176505e4932", "1.18973149535723176509e4932", "1.2e4932", "1e4932", "0x1p16383", "0x1p16384",
			"0x1.ffffffffffffffffp16383", "0x1.fffffffffffffffep16383", "3.3621031431120935063e-4932", "3.362103143112093506e-4932", "0x1p-16382", "0x1p-16445", "0x1p-16446",
			"0x1.01p-16446", "0x3p-16446", "0x2p-16445", "1.8e-4951", "1.9e-4951", "3e-4951", "4e-4951", "5.4e-4951", "5.5e-4951", "1e-4940", "1.000000000001e-4940", "1e-4931", "1e-4930")
	case 3, 4:
		return sign + d.neighbour()
	case 5:
		return d.number()
	}
	return sign + fmt.Sprintf("%d.%de%d", d.IntN(11), d.IntN(10), d.IntN(6)-4)
}

// neighbour returns a number within a few quarters of a last place of a round
// one, so that only the rounding to 64 bits decides which of them are equal.
func (d Dice) neighbour() string {
	x, _, _ := big.ParseFloat(d.Pick("1", "0.1", "10", "0.3", "18446744073709551616", "1e-30", "1.23456789012345", "9.99999999999999999", "1e23"), 10, 64, big.ToNearestEven)
	step := new(big.Float).SetMantExp(big.NewFloat(float64(d.IntN(17)-8)), x.MantExp(nil)-66)
	x.SetPrec(80).Add(x, step)
	switch d.IntN(4) {
	case 0:
		return x.Text('x', -1)
	case 1:
		return strings.Replace(x.Text('e', 200), "e", d.Pick("e", "1e"), 1)
	}
	return x.Text('e', 15+d.IntN(10))
}
