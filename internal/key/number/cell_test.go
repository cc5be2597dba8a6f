package number

import (
	"cmp"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
	"emsort/internal/key"
)

// forms returns a cell with and without the capacity that the assembly needs.
func forms(cell string) [][]byte {
	return [][]byte{[]byte(cell)[:len(cell):len(cell)], []byte(cell + strings.Repeat("7", vectorSlack))[:len(cell)]}
}

func compareDigits(o Ordering, a, b []byte) int {
	for depth := 0; ; depth++ {
		x, more := o.Digit(a, depth)
		y, alsoMore := o.Digit(b, depth)
		if x != y || !more || !alsoMore {
			return cmp.Or(cmp.Compare(x, y), cmp.Compare(ascii.Bit(more), ascii.Bit(alsoMore)))
		}
	}
}

// cells are enough for the vector code.
const cells = 4

// checkBatch holds the code for batches to that for one cell.
func checkBatch(t *testing.T, o Ordering, cell string) {
	t.Helper()
	text, spans := []byte("-"+cell+"-7."+strings.Repeat("7", vectorSlack)), slices.Repeat([]order.Span{order.NewSpan(1, len(cell))}, cells)
	digits, more := make([]uint64, cells), make([]bool, cells)
	o.Digits(digits, more, text, spans, 0)
	if digit, hasMore := o.Digit([]byte(cell), 0); digit != digits[1] || hasMore != more[1] {
		t.Fatalf("%+v: %q has the digit %x, but %x in a batch", o, cell, digit, digits[1])
	}
	traits, ok := Inspect([]byte(cell))
	if own, isNumber := o.inspect(forms(cell)[1]); own != traits || isNumber != ok {
		t.Fatalf("%+v: %q has the traits %b, but %b as a plain cell", o, cell, traits, own)
	}
	if o.countKnown(text, spans, traits) != cells*int(ascii.Bit(ok)) || traits != 0 && o.countKnown(text, spans, traits&(traits-1)) != 0 {
		t.Fatalf("%q has other traits than %b in a batch", cell, traits)
	}
}

func checkOrder(t *testing.T, o Ordering, a, b string, want int) {
	t.Helper()
	checkBatch(t, o, a)
	for _, x := range forms(a) {
		for _, y := range forms(b) {
			if got, byDigits := o.Compare(x, y), compareDigits(o, x, y); got != want || byDigits != want {
				t.Fatalf("%+v: %q against %q is %d, and %d by digits; want %d", o, a, b, got, byDigits, want)
			}
		}
	}
}

func TestSpellings(t *testing.T) {
	ascending := [][]string{
		{"-inf", "-Infinity", "−∞"}, {"-1e999"}, {"-1,234,567.5", "-$1,234,567.50", "$-1234567.5", "−1.234.567,5 €"},
		{"-5", "(5.00)", "($5)", "$ (5)", "(5) €", "5.00-", "5 €-", "- $5", "$ -5", "–5", "(500%)"}, {"-1e-999"},
		{"$-", "$ - ", "- €", "(0)", "0", "-0", "+0.0", "0e9", ".0", "0.", "000", "0,000"},
		{"1e-400"}, {"2E-400"}, {"0.125", "12.5%", "12,5 %", "0,125", "1.25e-1", "1,25E-01", ",125"},
		{"7", " 7 ", "\t+7", "007", "7.", "£7", "+ $7", "7\u00a0€", "7\xa0\x80"},
		{"1234", "1 234", "1'234", "1\u202f234", "1,234.0", "1.234,0", "1.234e3"},
		{"1234567", "12,34,567", "1,234,567", "1.234.567"},
		{"9007199254740992"}, {"9007199254740993"}, {"123000000000000000", "1.23E+17"}, {"123000000000000001"},
		{"1" + strings.Repeat("0", 700), "1e700"}, {"1" + strings.Repeat("0", 699) + "1"}, {"1e99999999999999"}, {"inf", "+INF", "Infinity"},
		{"", " ", "NA", "NULL", "null"},
	}
	for i, same := range ascending {
		for j, others := range ascending {
			for _, a := range same {
				if traits, ok := Inspect([]byte(a)); !ok || traits&Either != 0 {
					t.Fatalf("%q: traits %b, ok %v", a, traits, ok)
				}
				for _, b := range others {
					up, down := cmp.Compare(i, j), cmp.Compare(j, i)
					if max(i, j) == len(ascending)-1 {
						down = up
					}
					checkOrder(t, Ordering{}, a, b, up)
					checkOrder(t, Ordering{DecimalComma: true, Reverse: true}, a, b, down)
				}
			}
		}
	}
}

func TestTraits(t *testing.T) {
	for cell, want := range map[string]Traits{
		"12": Certain, "1 234": Certain, "1.234": EitherPoint, "-123,456": EitherComma, "$1,234": EitherComma | firstCurrency,
		"0.234": Certain | DecimalPoint, "1234.567": Certain | DecimalPoint, "1,234,567": Certain | DecimalPoint,
		"1,5": Certain | DecimalComma, "1 234,567": Certain | DecimalComma, "1.234.567": Certain | DecimalComma,
	} {
		for _, form := range forms(cell) {
			if got, _ := Inspect(form); got != want {
				t.Errorf("%q has traits %b, want %b", cell, got, want)
			}
		}
	}
	checkOrder(t, Ordering{}, "1,234", "1234", 0)
	checkOrder(t, Ordering{}, "1.234", "1.2340", 0)
	checkOrder(t, Ordering{DecimalComma: true}, "1.234", "1234", 0)
	checkOrder(t, Ordering{DecimalComma: true}, "1,234", "1.2340", 0)
}

func TestNotNumbers(t *testing.T) {
	for _, cell := range strings.Split("-|.|,|e5|1e|1e+|$|%|--1|-1-|1+|(-5)|(5|()|$+|$inf|5%%|1.2.3|1,23,4|12,34,56|1,2345,678|0,123,456|1 2|1,234 567|1.234,567.8|"+
		"2024-01-02|1/2|12:30|0x10|1K|$1€|NaN|n/a|info|1e999999999999999|1..2|1,.2|,123,456|1,234,|1\"2", "|") {
		checkBatch(t, Ordering{}, cell)
		for _, form := range forms(cell) {
			if _, ok := Inspect(form); ok {
				t.Errorf("%q is taken for a number", cell)
			}
		}
	}
}

func TestAgainstExactArithmetic(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	digits := func() string {
		b := make([]byte, 1+r.IntN(1+r.IntN(24)))
		for i := range b {
			b[i] = "00019"[r.IntN(5)]
		}
		return string(b)
	}
	random := func() (string, *big.Rat) {
		cell := []string{"", "-"}[r.IntN(2)] + digits()
		if r.IntN(2) == 0 {
			cell += "." + digits()
		}
		if r.IntN(4) == 0 {
			cell += "e" + strconv.Itoa([]int{-farExponent, 0, farExponent}[r.IntN(3)]+r.IntN(9)-4)
		}
		exact, _ := new(big.Rat).SetString(cell)
		return cell, exact
	}
	for range 20_000 {
		a, x := random()
		b, y := random()
		checkOrder(t, Ordering{}, a, b, x.Cmp(y))
		checkOrder(t, Ordering{Reverse: true}, a, b, y.Cmp(x))
	}
}

func TestFloatColumns(t *testing.T) {
	ascending := [][]string{
		{"", "NA", "word", "-"}, {"nan"}, {"-inf"}, {"-5", "(5)", "5-", "−5", "-$5", "-0x5p0"}, {"0", "$-", "1e-9999"},
		{"0.125", "0,125", "12.5%", " 1.25e-1 "}, {"1.234"}, {"1234", "1 234", "1.234e3"}, {"inf", "1e9999", "∞"},
	}
	for _, reverse := range []bool{false, true} {
		c := NewFloatColumn(ColumnOptions{}, reverse)
		for i, same := range ascending {
			for j, others := range ascending {
				for _, a := range same {
					checkFloat(t, c, a)
					for _, b := range others {
						if got := c.Compare([]byte(a), []byte(b)); got != cmp.Compare(i, j)*(1-2*int(ascii.Bit(reverse))) || c.Judge([]byte(a)) == key.Bad {
							t.Errorf("reverse %v: %q is bad, or against %q is %d", reverse, a, b, got)
						}
					}
				}
			}
		}
	}
	for _, cell := range []string{"12 kg", "1e", "1.2.3", "0x1g", "2020-01-02", "info", "nancy", "<0.001", "１２"} {
		if NewFloatColumn(ColumnOptions{}, false).Judge([]byte(cell)) != key.Bad {
			t.Errorf("%q is only partly a number, but passes", cell)
		}
	}
}

// checkFloat holds the code for batches to that for one cell.
func checkFloat(t *testing.T, c *FloatColumn, cell string) {
	t.Helper()
	text, spans := []byte(cell+"7"+strings.Repeat("7", vectorSlack)), slices.Repeat([]order.Span{order.NewSpan(0, len(cell))}, cells)
	digits, more := make([]uint64, cells), make([]bool, cells)
	c.Digits(digits, more, text, spans, 0)
	if digit, hasMore := c.Digit([]byte(cell), 0); digit != digits[1] || hasMore != more[1] {
		t.Fatalf("under g, %q has the digit %x, but %x in a batch", cell, digit, digits[1])
	}
}

func FuzzCell(f *testing.F) {
	for _, seed := range []string{"($1,234.50)", "5,00 €-", "+ $5", "-inf", "1.5e-3", "0x1p3", "$-"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		if len(cell) >= order.HugeSize {
			return
		}
		checkOrder(t, Ordering{}, cell, " "+cell+" ", 0)
		checkFloat(t, NewFloatColumn(ColumnOptions{}, true), cell)
		if v, isNumber := (Ordering{}).read([]byte(cell)); isNumber && !v.negative && !strings.Contains(cell, "+") {
			checkOrder(t, Ordering{}, "("+cell+")", "-"+cell, 0)
		}
	})
}
