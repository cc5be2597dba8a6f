package sortkey

import (
	"bytes"
	"cmp"
	"fmt"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"

	"emsort/internal/kernel/order"
	"emsort/internal/testkit/gnutest"
	"emsort/internal/testkit/sorttest"
)

// orderings are the combinations of modifiers that differ in more than b and r.
var orderings = strings.Fields("b n h hf g M f d i df if di V Vf Vd Vi Vdf R Rf Rd RV")

func compile(t testing.TB, spec string, separator int) order.Key {
	key, err := ParseKey(spec)
	if err != nil {
		t.Fatal(err)
	}
	return Options{Separator: separator, Settings: Settings{Seed: Seed{1, 2}}}.compile(key)
}

// padded returns text in a buffer that goes on with what could be more of it.
// The assembly takes such a text, and leaves a clipped one to its portable twin.
func padded(text []byte) []byte {
	return append(slices.Clip(text), strings.Repeat("12.5K ,\t1e1 ,a.b", vectorSlack/16)...)[:len(text)]
}

// checkDigits fails unless the digits order a and b as Compare does.
func checkDigits(t testing.TB, name string, key order.Key, a, b []byte) {
	a, b = padded(a), slices.Clip(b)
	want := key.Compare(a, b)
	if back := key.Compare(b, a); back != -want {
		t.Fatalf("%s: %q against %q is %d, and the other way %d", name, a, b, want, back)
	}
	for depth := range order.MaxDepth {
		x, more := key.Digit(a, depth)
		if portable, same := key.Digit(slices.Clip(a), depth); portable != x || same != more {
			t.Fatalf("%s: digit %d of %q depends on what follows it", name, depth, a)
		}
		y, moreOfB := key.Digit(b, depth)
		if x == y && more != moreOfB {
			t.Fatalf("%s: %q and %q agree in digit %d, but not in whether more follow", name, a, b, depth)
		}
		if x != y || !more {
			if got := cmp.Compare(x, y); got != want {
				t.Fatalf("%s: %q against %q is %d by digit %d, and %d by Compare", name, a, b, got, depth, want)
			}
			return
		}
	}
}

// checkBatches fails unless the digits of many lines at once are those of each.
func checkBatches(t testing.TB, name string, key order.Key, lines [][]byte) {
	for batch := range slices.Chunk(lines, order.Batch) {
		var text []byte
		var spans []order.Span
		for _, line := range batch {
			spans, text = append(spans, order.NewSpan(len(text), len(line))), append(text, line...)
		}
		for depth := 0; depth < 4 && len(spans) > 0; depth++ {
			digits, more := make([]uint64, len(spans)), slices.Repeat([]bool{true}, len(spans))
			order.Digits(key, digits, more, slices.Clip(text), slices.Clone(spans), depth)
			var longer []order.Span
			for i, s := range spans {
				line := slices.Clip(order.Cut(text, s))
				if want, wantMore := key.Digit(line, depth); digits[i] != want || more[i] != wantMore {
					t.Fatalf("%s: digit %d of %q is %#x, %v in a batch, and %#x, %v alone", name, depth, line, digits[i], more[i], want, wantMore)
				}
				if more[i] {
					longer = append(longer, s)
				}
			}
			spans = longer
		}
	}
}

// checkAgainstGNU sorts lines stably, and then without duplicates, which shows
// what compares equal.
func checkAgainstGNU(t *testing.T, gnu string, key order.Key, lines [][]byte, args ...string) {
	input := append(bytes.Join(lines, []byte{0}), 0)
	checkBatches(t, fmt.Sprint(args), key, lines)
	lines = slices.Clone(lines)
	slices.SortStableFunc(lines, key.Compare)
	for i := 1; i < len(lines); i++ {
		checkDigits(t, fmt.Sprint(args), key, lines[i-1], lines[i])
		checkDigits(t, fmt.Sprint(args), key, lines[i], lines[i*7%len(lines)])
	}
	for _, flag := range []string{"-zs", "-zu"} {
		cmd := exec.Command(gnu, append(args, flag)...)
		cmd.Env, cmd.Stdin = []string{"LC_ALL=C"}, bytes.NewReader(input)
		output, err := cmd.Output()
		if err != nil {
			t.Fatal(args, err)
		}
		want := bytes.Split(output[:len(output)-1], []byte{0})
		for i := range min(len(want), len(lines)) {
			if !bytes.Equal(lines[i], want[i]) {
				t.Fatalf("%q %s: from line %d come %q, want %q", args, flag, i, lines[i:min(i+3, len(lines))], want[i:min(i+3, len(want))])
			}
		}
		if len(lines) != len(want) {
			t.Fatalf("%q %s: %d lines, want %d", args, flag, len(lines), len(want))
		}
		lines = slices.CompactFunc(lines, func(a, b []byte) bool { return key.Compare(a, b) == 0 })
	}
}

func needGNU(t *testing.T, letters string) string {
	if strings.Contains(letters, "g") && runtime.GOARCH != "amd64" {
		t.Skip("GNU sort has another long double here")
	}
	return gnutest.Sort(t)
}

func TestOrderingsAreGNUs(t *testing.T) {
	count := 1500
	if sorttest.Thorough() {
		count = 10000
	}
	for seed, letters := range orderings {
		if letters[0] == 'R' {
			continue
		}
		t.Run(letters, func(t *testing.T) {
			d := gnutest.NewDice(uint64(seed))
			lines := make([][]byte, count)
			for i := range lines {
				lines[i] = []byte(strings.ReplaceAll(d.Field(letters[0]), "\x00", "\x02"))
			}
			spec := "1" + letters + d.Pick("", "r")
			checkAgainstGNU(t, needGNU(t, letters), compile(t, spec, NoSeparator), lines, "-k"+spec)
		})
	}
}

// GNU sort takes equal NaNs for different ones at random, so these all differ.
func TestNaNsAreGNUs(t *testing.T) {
	lines := bytes.Fields([]byte("inf nan(1) -nan(1) NAN(0x100) nan(010) -nan nan(2)x nan(0x3f00000000000000) nan(99999999999999999999999999) nan(1_) x -inf 0"))
	checkAgainstGNU(t, needGNU(t, "g"), compile(t, "1g", NoSeparator), lines, "-g")
	key := compile(t, "1g", NoSeparator)
	for _, same := range []string{"NaN", "+nan(", "nan()", "nan(08)", "nan(0x)", "nan(0x4000000000000000)"} {
		if key.Compare([]byte("nan"), []byte(same)) != 0 {
			t.Errorf("%s is not nan", same)
		}
	}
}

func TestFieldsAreCutAsGNUCutsThem(t *testing.T) {
	gnu := gnutest.Sort(t)
	for seed := range uint64(120) {
		d := gnutest.NewDice(seed)
		lines := make([][]byte, 200)
		for i := range lines {
			lines[i] = []byte(d.Join(12, " ", " ", "\t", "\n", ",", ",", "1", "2", "30", "-", ".", "K", "a", "\xac", "              ", "12345678901234"))
		}
		spec := fmt.Sprint(1+d.IntN(3), d.Pick("", "", "", ".1", ".3"), d.Pick("", "", "b"), d.Pick("", "n", "n", "h", "nr", "r", "V"))
		if !d.OneIn(4) {
			spec += fmt.Sprint(",", 1+d.IntN(4), d.Pick("", "", "", ".0", ".2"), d.Pick("", "", "b"))
		}
		args, separator := []string{"-k" + spec}, NoSeparator
		if s := d.Pick("", "", "", ",", ",", "\t", " ", "1", ".", "-", "K", "\xac"); s != "" {
			args, separator = append(args, "-t"+s), int(s[0])
		}
		checkAgainstGNU(t, gnu, compile(t, spec, separator), lines, args...)
	}
}

func TestLateFieldsAreCutAsGNUCutsThem(t *testing.T) {
	gnu := gnutest.Sort(t)
	for seed := range uint64(24) {
		d := gnutest.NewDice(seed)
		lines := make([][]byte, 100)
		for i := range lines {
			lines[i] = []byte(d.Join(400, " ", " ", "\t", "\n", ",", ",", "1", "20", "a", "\xac", "\xa0", "\xff", "\x89", "      "))
		}
		spec := fmt.Sprint(1+d.IntN(60), d.Pick("", ".2b"), d.Pick("", ",70", ",40.3"))
		args, separator := []string{"-k" + spec}, NoSeparator
		if s := d.Pick("", "", ",", "\xac", "\xff"); s != "" {
			args, separator = append(args, "-t"+s), int(s[0])
		}
		checkAgainstGNU(t, gnu, compile(t, spec, separator), lines, args...)
	}
}

func TestRandomOrder(t *testing.T) {
	shuffle := func(m Modifiers, seed Seed) (words [][]byte) {
		for i := range 300 {
			words = append(words, fmt.Appendf(nil, []string{"wordwordw%d", "WORDWORDW%d", "word-wordw%d"}[i/100], i%100))
		}
		key := Settings{Seed: seed}.Reading(Key{Modifiers: m})
		slices.SortStableFunc(words, key.Compare)
		for i := 1; i < len(words); i++ {
			checkDigits(t, "R", key, words[i-1], words[i])
		}
		return slices.CompactFunc(words, func(a, b []byte) bool { return key.Compare(a, b) == 0 })
	}
	for m, groups := range map[Modifiers]int{{Random: true}: 300, {Random: true, FoldCase: true}: 200, {Random: true, FoldCase: true, Dictionary: true}: 100} {
		words := shuffle(m, Seed{})
		if len(words) != groups || slices.IsSortedFunc(words, bytes.Compare) {
			t.Errorf("%+v gives %d groups, want %d out of order: %q", m, len(words), groups, words)
		}
		for seed, same := range map[Seed]bool{{}: true, {1, 0}: false, {0, 1}: false} {
			if slices.EqualFunc(words, shuffle(m, seed), bytes.Equal) != same {
				t.Errorf("%+v: the seed %v gives the same order: %v", m, seed, !same)
			}
		}
	}
	if _, err := ReadSeed(strings.NewReader("fifteen bytes..")); err == nil {
		t.Error("a short random source is accepted")
	}
}

func TestHugeFieldsNeedLittleMemory(t *testing.T) {
	const size = 3 << 20
	a := []byte("0." + strings.Repeat("1", size) + "2")
	b := []byte("0." + strings.Repeat("1", size) + "3")
	for _, letters := range orderings {
		key := compile(t, "1"+letters, NoSeparator)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		got := key.Compare(a, b)
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; used > size/2 {
			t.Errorf("-%s allocates %d bytes", letters, used)
		}
		if tie := letters == "g" || letters == "M"; (got == 0) != tie || got > 0 && letters[0] != 'R' {
			t.Errorf("-%s gives %d", letters, got)
		}
	}
}

func TestOrdinaryFieldsAreOneDigit(t *testing.T) {
	for spec, field := range map[string]string{"2,2n": "-1234567890.123456", "2,2h": "12.5M", "2,2g": "3.2e-17", "2,2V": "chr12", "2,2f": "Example", "2,2M": "Jan", "2,2": "chr12"} {
		key, line := compile(t, spec, ','), []byte("x,"+field+",y")
		if _, more := key.Digit(line, 0); more {
			t.Errorf("-k%s: %s has more than one digit", spec, field)
		}
		if n := testing.AllocsPerRun(5, func() { key.Digit(line, 0) }); n > 0 {
			t.Errorf("-k%s: %s allocates", spec, field)
		}
	}
}

func FuzzKeys(f *testing.F) {
	long := strings.Repeat("9", 5000)
	for _, seed := range [][3]string{
		{"1n", "-0", "0.0"}, {"2,2nr", "a 123456789012345", "b 1234567890123456"}, {"1.2,1.9r", "a\x00b\tcdefghijk", "a\x00"},
		{"1n", "-" + long, "-" + long + ".5"}, {"1f", long + "a", long}, {"99999999999999999999.99999999999999999999", "a", "b"},
		{"1V", "a0.b", "a.b"}, {"1Vi", "1\x00" + long, "1" + long}, {"1g", "0x.1p4", "1.00000000000000000001"}, {"1d", "abcd-efgh", "abcdefgh!"},
	} {
		f.Add(seed[0], []byte(seed[1]), []byte(seed[2]), false)
	}
	f.Fuzz(func(t *testing.T, spec string, a, b []byte, commas bool) {
		key, err := ParseKey(spec)
		if err != nil || key.Check() != nil {
			return
		}
		separator := NoSeparator
		if commas {
			separator = ','
		}
		compiled := Options{Separator: separator}.compile(key)
		checkDigits(t, spec, compiled, a, b)
		if len(a)+len(b) < order.HugeSize {
			checkBatches(t, spec, compiled, [][]byte{a, b, a, make([]byte, vectorSlack)})
		}
	})
}

func BenchmarkDigits(b *testing.B) {
	d := gnutest.NewDice(0)
	var text []byte
	const count = 1 << 14
	for range count {
		text = fmt.Appendf(text, "chr%d\t%d\t%.1fM\t%.1fe-%d\n", 1+d.IntN(22), d.IntN(1e8), 200*d.Float64(), 10*d.Float64(), d.IntN(30))
	}
	var spans []order.Span
	at := 0
	for line := range bytes.Lines(text) {
		spans, at = append(spans, order.NewSpan(at, len(line)-1)), at+len(line)
	}
	for _, spec := range []string{"1", "1,1", "1,1f", "1,1V", "2,2n", "3,3h", "4,4g"} {
		key := compile(b, spec, NoSeparator)
		b.Run(spec, func(b *testing.B) {
			var batch, digits [order.Batch]uint64
			var more [order.Batch]bool
			for i := 0; i < b.N; i += order.Batch {
				copy(batch[:], spans[i%count:])
				order.Digits(key, digits[:], more[:], text, batch[:], 0)
			}
		})
	}
}
