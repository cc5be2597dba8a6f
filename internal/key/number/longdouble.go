package number

import (
	"math"
	"math/big"
	"math/bits"
	"sync/atomic"

	"emsort/internal/kernel/ascii"
)

// A longDouble is mantissa × 2^exponent, in the x86 extended format. The
// mantissa's top bit is set, unless the exponent is leastExponent. The exponent is
// over greatestExponent if the number has overflowed.
type longDouble struct {
	mantissa uint64
	exponent int
}

const (
	leastExponent    = -16445
	greatestExponent = 16320

	// half is that of a last place, in the word that follows a mantissa.
	half = 1 << 63

	// Within 10^±normalExponent every number is finite, and has an exponent over
	// the least; beyond 10^±extremeExponent it is infinite or zero.
	normalExponent  = 4930
	extremeExponent = 4960

	// No number that is halfway between two long doubles has more figures than
	// these, so of the figures beyond it matters only whether any is not 0.
	decidingFigures = 11520
)

func isNormal(tens int) bool { return -normalExponent <= tens && tens <= normalExponent }

// stepsFrom returns how many long doubles x is above one that is near it.
func (x longDouble) stepsFrom(y longDouble) int64 {
	return int64(uint64(x.exponent-y.exponent)<<63 + x.mantissa - y.mantissa)
}

// up returns the next long double.
func (x longDouble) up() longDouble {
	if x.mantissa == math.MaxUint64 {
		return longDouble{1 << 63, x.exponent + 1}
	}
	return longDouble{x.mantissa + 1, x.exponent}
}

// round returns the long double nearest to v, which is normalized, and is neither
// zero nor extreme.
func (v value) round() longDouble {
	rest := v
	first, _ := rest.next()
	second, _ := rest.next()
	if x, sure := approximate(first, second, int(v.exponent)); sure {
		return x
	}
	if high, low, ok := v.integer(); ok { // as nearly all are that lie just halfway
		return roundBinary(high, low, 0)
	}
	var figures []byte
	for _, c := range v.figures {
		if len(figures) == decidingFigures {
			figures = append(figures, '1')
			break
		} else if ascii.IsDigit(c) {
			figures = append(figures, c)
		}
	}
	n, _ := new(big.Int).SetString(string(figures), 10)
	return round(n, 0, int(v.exponent)-len(figures))
}

// integer returns v in two words, if it is whole and has up to 32 figures.
func (v value) integer() (high, low uint64, ok bool) {
	if v.exponent <= perDigit || v.exponent > 2*perDigit {
		return 0, 0, false
	}
	first, _ := v.next()
	second, more := v.next()
	padding := ascii.PowersOfTen[2*perDigit-v.exponent]
	high, low = bits.Mul64(first, figuresLimit/padding)
	low, carry := bits.Add64(low, second/padding, 0)
	return high + carry, low, !more && second%padding == 0
}

// roundBinary returns the long double nearest to two words × 2^twos.
func roundBinary(high, low uint64, twos int) longDouble {
	if high == 0 {
		high, low, twos = low, 0, twos-64
	}
	zeros := bits.LeadingZeros64(high)
	x := longDouble{high<<zeros | low>>(64-zeros), twos + 64 - zeros}
	switch rest := low << zeros; {
	case high == 0 || x.exponent < leastExponent-65:
		return longDouble{}
	case x.exponent < leastExponent:
		n := new(big.Int).SetUint64(high)
		return round(n.Lsh(n, 64).Or(n, new(big.Int).SetUint64(low)), twos, 0)
	case rest > half || rest == half && x.mantissa%2 == 1:
		return x.up()
	}
	return x
}

// approximate is the tuned twin of round, for 0.first second × 10^tens, where each
// has 16 figures and more may follow. It works in 128 bits, and is not sure of a
// number that what it leaves out could take past halfway.
func approximate(first, second uint64, tens int) (x longDouble, sure bool) {
	const doubt = 1 << 27 // 2^128 / 10^31 is under 2^25
	high, low := bits.Mul64(first, figuresLimit)
	low, carry := bits.Add64(low, second, 0)
	high += carry
	zeros := bits.LeadingZeros64(high)
	high, low = high<<zeros|low>>(64-zeros), low<<zeros

	p := powerOfTen(tens - 2*perDigit)
	mantissa, rest := bits.Mul64(high, p.high)
	for _, pair := range [2][2]uint64{{high, p.low}, {low, p.high}} {
		part, _ := bits.Mul64(pair[0], pair[1])
		rest, carry = bits.Add64(rest, part, 0)
		mantissa += carry
	}
	short := 1 - mantissa>>63
	x = longDouble{mantissa<<short | rest>>63&short, p.twos + 192 - zeros - int(short)}
	rest <<= short
	sure = x.exponent >= leastExponent && rest-(half-doubt) > 2*doubt
	if rest > half {
		x = x.up()
	}
	return x, sure
}

// A power is two words × 2^twos. It has its top bit set, and is rounded down.
type power struct {
	high, low uint64
	twos      int
}

// powers has those of ten that have been needed, by their exponent plus mostTens.
var powers [2*mostTens + 1]atomic.Pointer[power]

const mostTens = extremeExponent + 2*perDigit

func powerOfTen(tens int) *power {
	known := &powers[tens+mostTens]
	if known.Load() == nil {
		twos := int(math.Floor(float64(tens)*math.Log2(10))) - 127
		n, denominator := fraction(big.NewInt(1), -twos, tens)
		high, low := n.Quo(n, denominator).QuoRem(n, new(big.Int).Lsh(big.NewInt(1), 64), new(big.Int))
		known.Store(&power{high.Uint64(), low.Uint64(), twos})
	}
	return known.Load()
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
// two.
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
	if againstHalf < 0 || againstHalf == 0 && x.mantissa%2 == 0 {
		return x
	}
	return x.up()
}
