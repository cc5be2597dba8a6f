package collate_test

import (
	"bytes"
	"cmp"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
	"emsort/internal/key/collate"
	"emsort/internal/testkit/gnutest"
	"emsort/internal/testkit/sorttest"
)

// alphabetOf returns what GNU sort's flags make of bytes.
func alphabetOf(flags string, keepsSmallI bool) *ascii.Alphabet {
	a := new(ascii.Alphabet)
	for i := range 256 {
		c := byte(i)
		a.Value[c] = c
		if strings.Contains(flags, "f") && c-'a' < 26 && (c != 'i' || !keepsSmallI) {
			a.Value[c] = c - 'a' + 'A'
		}
		a.Ignored[c] = strings.Contains(flags, "d") && (c|0x20)-'a' >= 26 && c-'0' >= 10 && c != ' ' && c != '\t'
	}
	return a
}

// texts returns families of strings. Those of one have the same few pieces, and
// often a start that is several digits long.
func texts(d gnutest.Dice, sequences []string, families int) (all [][]byte) {
	for range families {
		pieces := d.Script()
		if len(sequences) > 0 && d.OneIn(3) {
			s := d.Pick(sequences...)
			pieces = append(append(pieces[:2], s), strings.Split(s, "")...)
		}
		start, end := "", ""
		if d.OneIn(3) {
			start, end = d.Join(1<<d.IntN(8), pieces[:1+d.IntN(len(pieces))]...), d.Join(70*d.IntN(2), pieces...)
		}
		for range 40 {
			all = append(all, []byte(start+d.Join(6, pieces...)+end))
		}
	}
	return all
}

func byDigits(t *testing.T, keys []order.Key, a, b []byte) int {
	for _, key := range keys {
		for depth, more := 0, true; more; depth++ {
			var x uint64
			x, more = key.Digit(a, depth)
			y, alsoMore := key.Digit(b, depth)
			if x != y {
				if c := cmp.Compare(x, y); key.Compare(a, b) != c {
					t.Fatalf("%q and %q: the digits give %d, and Compare does not", a, b, c)
				}
				return cmp.Compare(x, y)
			}
			if more != alsoMore {
				t.Fatalf("%q and %q agree at depth %d, but not in whether more follows", a, b, depth)
			}
		}
		if key.Compare(a, b) != 0 {
			t.Fatalf("%q and %q have the same digits, and do not compare equal", a, b)
		}
	}
	return 0
}

// checkTwins compares the digits of batches with single ones, and with plain ones.
func checkTwins(t *testing.T, c *collate.Collator, lines [][]byte) {
	var text []byte
	var all []order.Span
	for _, line := range lines {
		all, text = append(all, order.NewSpan(len(text), len(line))), append(text, line...)
	}
	var digits [order.Batch]uint64
	var more [order.Batch]bool
	for level, key := range c.Keys() {
		for spans := range slices.Chunk(slices.Clone(all), order.Batch) {
			for depth := 0; len(spans) > 0 && depth < order.MaxDepth; depth++ {
				order.Digits(key, digits[:len(spans)], more[:len(spans)], text, slices.Clone(spans), depth)
				if depth < 9 {
					checkRows(t, key, order.NarrowRow<<(depth%2), text, spans, depth)
				}
				deeper := spans[:0]
				for i, s := range spans {
					line := order.Cut(text, s)
					single, singleMore := key.Digit(line, depth)
					plain := c.PlainDigit(level, line, depth)
					mayGoOn := level == len(c.Keys())-1 && (bytes.IndexByte(line, 0) >= 0 || plain == 0)
					if digits[i] != single || more[i] != singleMore || single != plain && !mayGoOn {
						t.Fatalf("%q at level %d, depth %d: %#x in a batch, %#x alone, %#x plainly", line, level, depth, digits[i], single, plain)
					}
					if more[i] {
						deeper = append(deeper, s)
					}
				}
				spans = deeper
			}
		}
	}
}

func checkRows(t *testing.T, key order.Key, width int, text []byte, spans []order.Span, depth int) {
	derive, rows := order.Rows(key), make([]uint64, width*len(spans))
	if derive == nil {
		return
	}
	derive(rows, width, text, slices.Clone(spans), depth)
	for i, s := range spans {
		want, more := make([]uint64, width), true
		for j := 0; j < width-1 && more; j++ {
			want[j], more = key.Digit(order.Cut(text, s), depth+j)
		}
		if want[width-1] = ascii.Bit(more); !slices.Equal(rows[width*i:][:width], want) {
			t.Fatalf("%q from depth %d has the row %x, want %x", order.Cut(text, s), depth, rows[width*i:][:width], want)
		}
	}
}

// checkOrder compares with GNU sort under -s and -u, which together show every tie.
func checkOrder(t *testing.T, c *collate.Collator, gnu string, env []string, flags string, lines [][]byte) {
	run := func(flags string) [][]byte {
		cmd := exec.Command(gnu, flags)
		cmd.Env, cmd.Stdin = env, bytes.NewReader(append(bytes.Join(lines, []byte("\n")), '\n'))
		out, err := cmd.Output()
		sorttest.Must(t, err)
		return bytes.Split(out[:len(out)-1], []byte("\n"))
	}
	sorted, firsts := run("-s"+flags), run("-u" + flags)[1:]
	hash := func(text []byte) uint64 {
		return c.Fold(text, 1, func(h, digit uint64) uint64 { return (h ^ digit>>32 ^ digit) * 0x9e3779b97f4a7c15 })
	}
	for i, line := range sorted[1:] {
		want := 0
		if len(firsts) > 0 && bytes.Equal(line, firsts[0]) {
			want, firsts = -1, firsts[1:]
		}
		if got := byDigits(t, c.Keys(), sorted[i], line); got != want || want == 0 && hash(sorted[i]) != hash(line) {
			t.Fatalf("sort -s%s: %q and %q give %d, want %d", flags, sorted[i], line, got, want)
		}
	}
	checkTwins(t, c, sorted)
}

func TestTheOrderIsGlibcs(t *testing.T) {
	gnu, seen := gnutest.Sort(t), map[string]bool{}
	for seed, name := range gnutest.Locales(t) {
		t.Run(name, func(t *testing.T) {
			l, env := gnutest.LoadLocale(t, name)
			if l.Collation == nil || seen[string(l.Collation.Weights)] {
				return
			}
			seen[string(l.Collation.Weights)] = true
			d, sequences := gnutest.NewDice(uint64(seed)), l.Collation.Sequences()
			families := 60
			if seed >= len(gnutest.UnlikeLocales()) || testing.Short() {
				families = 4
			}
			for _, flags := range []string{"", d.Pick("f", "d", "fd")} {
				if flags != "" && d.OneIn(2) {
					collate.WithoutVectors(t)
				}
				checkOrder(t, l.Collation.Collator(alphabetOf(flags, l.KeepsSmallI)), gnu, env, flags, texts(d, sequences, families/(1+len(flags))))
			}
		})
	}
}

func english(t testing.TB) *collate.Collator {
	l, _ := gnutest.LoadLocale(t, "en_US.UTF-8")
	return l.Collation.Collator(ascii.NewAlphabet())
}

func TestQuirksAndTies(t *testing.T) {
	o := order.Order{Keys: english(t).Keys()}
	for _, c := range []struct {
		a, b string
		want int
	}{
		{"a", "A", -1}, {"A", "b", -1}, {"a-c", "ab", 1}, {"", "\x01", -1}, {"a", "a\x00", -1}, {"a\x00b", "A", -1},
		{"1 L", "1l", -1}, {"七\u0316", "七\u0316 ", 1}, {"\x01", "\xff", 0}, {"\xfe", "\xff", 0},
	} {
		if got := o.Compare([]byte(c.a), []byte(c.b)); got != c.want {
			t.Errorf("%q and %q give %d, want %d", c.a, c.b, got, c.want)
		}
	}
}

func TestLongTextsNeedNoMemory(t *testing.T) {
	o := order.Order{Keys: english(t).Keys()}
	for _, piece := range []string{"ab ", "я", "七 ", "12a", "\x00a"} {
		long := strings.Repeat(piece, 100_000)
		a, b := []byte("a"+long+"b"), []byte("a"+long+"B")
		if n := testing.AllocsPerRun(5, func() {
			if o.Compare(a, b) >= 0 {
				t.Errorf("after many %q, b is not before B", piece)
			}
		}); n > 0 {
			t.Errorf("many %q take %v allocations", piece, n)
		}
	}
}

// FuzzTable damages a small table. One that is still taken must give an order.
func FuzzTable(f *testing.F) {
	l, _ := gnutest.LoadLocale(f, "th_TH.UTF-8")
	p := l.Collation.Parts
	for _, rules := range []string{"\x01\x01\x01\x01", "\x01\x02\x01\x05", "\x02\x02\x02\x02"} {
		f.Add(uint8(4), []byte(rules), p.Firsts, p.Weights, p.Lists, p.Ranges, []byte("เกa 1\x00ไ-า12b"), []byte("เกA 1\x00ไา12b"))
	}
	f.Fuzz(func(t *testing.T, levels uint8, rules, firsts, weights, lists, ranges, a, b []byte) {
		table, err := collate.NewTable(collate.Parts{Levels: int(levels), Rules: rules, Firsts: firsts, Weights: weights, Lists: lists, Ranges: ranges})
		if err != nil || len(a)+len(b) > 1000 {
			return
		}
		c := table.Collator(ascii.NewAlphabet())
		byDigits(t, c.Keys(), a, b)
		checkTwins(t, c, [][]byte{a, b})
	})
}

func BenchmarkDigits(b *testing.B) {
	keys := english(b).Keys()
	for name, letters := range map[string]string{"ASCII": "etaoinshr /", "accented": "etaoinshré", "Cyrillic": "оеаинтсрв", "CJK": "的一是不了人我在有"} {
		d := gnutest.NewDice(1)
		var text []byte
		var spans []order.Span
		for range 16 * order.Batch {
			word := "a" + d.Join(14, strings.Split(letters, "")...)
			spans, text = append(spans, order.NewSpan(len(text), len(word))), append(text, word...)
		}
		for level, key := range keys {
			b.Run(fmt.Sprint(name, "/", level+1), func(b *testing.B) {
				var digits [order.Batch]uint64
				var more [order.Batch]bool
				for i := 0; i < b.N; i += order.Batch {
					order.Digits(key, digits[:], more[:], text, spans[i%len(spans):][:order.Batch], 0)
				}
			})
		}
	}
}
