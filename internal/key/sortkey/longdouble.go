package sortkey

import (
	"math"
	"math/big"
)

// A longDouble is mantissa × 2^exponent, in the x86 extended format. The
// mantissa's top bit is set, unless the exponent is leastExponent.
type longDouble struct {
	mantissa uint64
	exponent int
}

const (
	leastExponent    = -16445
	greatestExponent = 16320

	// No number that is halfway between two long doubles has more figures than
	// these, so of the figures beyond it matters only whether any is not 0.
	decidingFigures    = 11520
	decidingHexFigures = 18
)

// roundDecimal returns the decimal that stands for text, which is 0.figures ×
// 10^exponent, and not zero.
func roundDecimal(text []byte, exponent int) decimal {
	figures, _, _ := significand(text, isDigit, decidingFigures)
	n, _ := new(big.Int).SetString(string(figures), 10)
	return round(n, 0, exponent-len(figures)).decimal()
}

// roundHexadecimal returns the decimal that stands for what follows a 0x.
func roundHexadecimal(text []byte) decimal {
	figures, point, rest := significand(text, isHexDigit, decidingHexFigures)
	exponent := 4*(point-len(figures)) + readExponent(rest, 'p')
	switch {
	case len(figures) == 0 || exponent+4*len(figures) < leastExponent-1:
		return decimal{}
	case exponent > greatestExponent+64:
		return infinity
	}
	n, _ := new(big.Int).SetString(string(figures), 16)
	return round(n, exponent, 0).decimal()
}

// significand reads figures with a point among them, as 0.figures × base^point.
// It keeps limit figures, and then a 1 if the others are not all 0.
func significand(text []byte, isFigure func(byte) bool, limit int) (figures []byte, point int, rest []byte) {
	inFraction := false
	for ; len(text) > 0; text = text[1:] {
		c := text[0]
		switch {
		case c == '.' && !inFraction:
			inFraction = true
			continue
		case !isFigure(c):
			return figures, point, text
		case c == '0' && len(figures) == 0:
			point -= int(bit(inFraction))
			continue
		case len(figures) < limit:
			figures = append(figures, c)
		case len(figures) == limit && c != '0':
			figures = append(figures, '1')
		}
		point += int(bit(!inFraction))
	}
	return figures, point, nil
}

// fraction returns n × 2^twos × 10^tens as a new numerator and denominator.
func fraction(n *big.Int, twos, tens int) (numerator, denominator *big.Int) {
	numerator, denominator = new(big.Int).Set(n), big.NewInt(1)
	power := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(tens, -tens))), nil)
	if tens >= 0 {
		numerator.Mul(numerator, power)
	} else {
		denominator = power
	}
	return numerator.Lsh(numerator, uint(max(twos, 0))), denominator.Lsh(denominator, uint(max(-twos, 0)))
}

// round returns the long double nearest to n × 2^twos × 10^tens, the even one of
// two. Its exponent is over greatestExponent if that overflows.
func round(n *big.Int, twos, tens int) longDouble {
	numerator, denominator := fraction(n, twos, tens)
	exponent := max(numerator.BitLen()-denominator.BitLen()-64, leastExponent)
	numerator.Lsh(numerator, uint(max(-exponent, 0)))
	denominator.Lsh(denominator, uint(max(exponent, 0)))
	mantissa, remainder := new(big.Int).QuoRem(numerator, denominator, new(big.Int))
	if mantissa.BitLen() > 64 {
		exponent++
		mantissa.QuoRem(numerator, denominator.Lsh(denominator, 1), remainder)
	}
	x := longDouble{mantissa.Uint64(), exponent}
	againstHalf := remainder.Lsh(remainder, 1).Cmp(denominator)
	switch {
	case againstHalf < 0 || againstHalf == 0 && x.mantissa%2 == 0:
		return x
	case x.mantissa == math.MaxUint64:
		return longDouble{1 << 63, exponent + 1}
	}
	return longDouble{x.mantissa + 1, exponent}
}

// decimal returns the decimal that stands for x: the nearest one of 18 figures
// if that rounds to x, or else the first 24 figures of x, which do.
func (x longDouble) decimal() decimal {
	switch {
	case x.mantissa == 0:
		return decimal{}
	case x.exponent > greatestExponent:
		return infinity
	}
	d := x.truncate()
	short := d.high*1e4 + (d.low+5e5)/1e6
	switch {
	case round(new(big.Int).SetUint64(short), 0, d.exponent-exactFigures) != x:
		return d
	case short == powersOfTen[exactFigures]:
		return decimal{exponent: d.exponent + 1, high: highLimit / 10}
	}
	return decimal{exponent: d.exponent, high: short / 1e4, low: short % 1e4 * 1e6}
}

// truncate returns the first 24 figures of x.
func (x longDouble) truncate() decimal {
	// The logarithm can be out by one beside a power of ten.
	exponent := 1 + int(math.Floor(math.Log10(float64(x.mantissa))+float64(x.exponent)*math.Log10(2)))
	for {
		figures, denominator := fraction(new(big.Int).SetUint64(x.mantissa), x.exponent, 24-exponent)
		high, low := figures.QuoRem(figures.Quo(figures, denominator), big.NewInt(1e10), new(big.Int))
		switch {
		case high.Uint64() >= highLimit:
			exponent++
		case high.Uint64() < highLimit/10:
			exponent--
		default:
			return decimal{exponent: exponent, high: high.Uint64(), low: low.Uint64()}
		}
	}
}
