package number

import (
	"cmp"
	"fmt"
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"
)

// spellings returns texts at and around a long double, and halfway to the next.
func spellings(r *rand.Rand, x *big.Float) []string {
	ulp := new(big.Float).SetMantExp(big.NewFloat(1), x.MantExp(nil)-64)
	var texts []string
	for _, steps := range []float64{-1, -0.5, 0, 0.4999, 0.5, 0.5001, 1} {
		near := new(big.Float).SetPrec(200).Mul(ulp, big.NewFloat(steps))
		near.Add(near, x)
		texts = append(texts, near.Text('e', 13+r.IntN(9)), near.Text('e', 18), near.Text('e', 28+r.IntN(60)), near.Text('p', 0))
	}
	return texts
}

func TestGeneralRoundsAsExactArithmeticDoes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	rounded := func(text string) *big.Float {
		exact, ok := new(big.Rat).SetString(text)
		if !ok {
			t.Fatalf("%q is no number", text)
		}
		return new(big.Float).SetPrec(64).SetRat(exact)
	}
	for i := range 400 {
		tens := r.IntN(60) - 30
		if i%100 == 0 {
			tens = r.IntN(9800) - 4900
		}
		centre := []string{"1", "9.9999999999999", "0.1", strconv.Itoa(r.IntN(1e14)), fmt.Sprintf("%.18f", r.Float64())}[r.IntN(5)]
		x := rounded(fmt.Sprint(centre, "e", tens))
		if i%7 == 0 {
			x = new(big.Float).SetMantExp(big.NewFloat(1), tens)
		}
		texts := spellings(r, x)
		values := make([]*big.Float, len(texts))
		for j, a := range texts {
			values[j] = rounded(a)
			for k, b := range texts[:j] {
				want := values[j].Cmp(values[k])
				up, down := General{}.Compare([]byte(a), []byte(b)), General{}.Compare([]byte("-"+b), []byte("-"+a))
				if cmp.Compare(up, 0) != want || down != up {
					t.Fatalf("%s against %s is %d, and %d with minus signs; want %d", a, b, up, down, want)
				}
			}
		}
	}
}

func TestLongFloatsAllocateNothing(t *testing.T) {
	for _, text := range []string{"1.000000000000000056e-01", "2.999999999999999889e-01", "1.2345678901234567890123456789012345678e300", "0x1.999999999999ap-4", "18446744073709551617", "0x1.00000000000000010p0"} {
		if cell := []byte(text); testing.AllocsPerRun(5, func() { General{}.Digit(cell, 1) }) > 0 {
			t.Errorf("%s allocates", text)
		}
	}
}
