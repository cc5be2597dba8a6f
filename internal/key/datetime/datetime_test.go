package datetime

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
	"emsort/internal/key"
)

func digitOf(t time.Time) uint64 { return firstDigit(t.Unix(), uint64(t.Nanosecond()/1e3)) }

func fixedColumn(f Findings, o Options) *Column {
	c := NewColumn(o)
	c.Fix(f)
	return c
}

func randomTime(r *rand.Rand, firstYear, years int) time.Time {
	zone := time.FixedZone("", (r.IntN(105)-48)*15*60)
	return time.Date(firstYear+r.IntN(years), 1, 1+r.IntN(365), 0, 0, r.IntN(secondsPerDay), r.IntN(1e6)*1e3, zone)
}

func TestFormsAreReadAsGoReadsThem(t *testing.T) {
	layouts := map[Findings][]string{
		MonthFirst: {
			time.RFC3339, time.RFC3339Nano, time.DateTime, time.DateOnly, time.RFC1123Z, time.RFC822Z, time.ANSIC, time.RubyDate,
			"2006-01-02T15:04Z0700", "2006-01-02 15:04:05,000", "2006-01-02 15:04:05.999999 -0700", "20060102T150405Z0700", "20060102", "2006-002",
			"2006/1/2 15:04", "2006-01", "01/2006", "January 2006", "1/2/2006 3:04 PM", "01-02-06", "1/2/2006, 3:04:05 pm", "January 2, 2006",
			"Monday, January 2, 2006 3:04PM", "02-Jan-2006", "2 Jan 06", "02Jan2006:15:04:05", "[02/Jan/2006:15:04:05 -0700]",
			"[Mon Jan 02 15:04:05.000000 2006]", time.Stamp, time.StampMilli, time.TimeOnly,
		},
		DayFirst: {"02.01.2006", "2. 1. 2006 15:04", "02/01/2006 15.04.05", "2-1-06 15:04:05 -07:00"},
	}
	r := rand.New(rand.NewPCG(1, 1))
	for first, layouts := range layouts {
		whole, open := fixedColumn(first, Options{}), fixedColumn(first, Options{OpenEnded: true})
		for _, layout := range layouts {
			for range 300 {
				at := randomTime(r, 1969, 100)
				if strings.Contains(layout, "2006") && r.IntN(2) == 0 {
					at = randomTime(r, 1, 9998)
				}
				text := at.Format(layout)
				want, err := time.Parse(layout, text)
				if err != nil {
					t.Fatal(err)
				}
				if got, more := whole.Digit([]byte(text), 0); got != digitOf(want) || more {
					t.Fatalf("%q has the digit %#x, want %#x", text, got, digitOf(want))
				}
				if got, _ := open.Digit([]byte(" "+text+" host 12:00 -5"), 0); got != digitOf(want) {
					t.Fatalf("%q before other text has the digit %#x, want %#x", text, got, digitOf(want))
				}
			}
		}
	}
}

func TestWeeksAreThoseOfGo(t *testing.T) {
	c := NewColumn(Options{})
	for day := time.Date(1995, 1, 1, 0, 0, 0, 0, time.UTC); day.Year() < 2025; day = day.AddDate(0, 0, 1) {
		year, week := day.ISOWeek()
		text := fmt.Sprintf("%d-W%02d-%d", year, week, (day.Weekday()+6)%7+1)
		if got, _ := c.Digit([]byte(text), 0); got != digitOf(day) {
			t.Fatalf("%s is not %v", text, day)
		}
	}
}

var noTimes = []string{
	"2019-02-29", "1900-02-29", "2019-04-31", "2019-13-01", "2019-00-10", "0000-00-00", "13/13/2019", "00/01/2019", "31.04.2019", "2019-366", "2019-W53-1",
	"2019-12-31T25:00:00", "2019-12-31T24:00:01", "2019-12-31 10:60", "12/31/2019 13:05 PM", "2019-12-31T10:00:00+24:00", "2019-12-31 10:00 XYZ",
	"2019-12-31x", "31 Dez 2019", "1577836800", "12.5", "12/31", "Total", "1/2/345",
}

func TestWhatIsNoTimeIsBad(t *testing.T) {
	c := NewColumn(Options{Missing: key.Missing{Also: []string{"never"}}})
	for _, text := range noTimes {
		if c.Judge([]byte(text)) != key.Bad {
			t.Errorf("%q is taken for a time", text)
		}
	}
	for _, text := range []string{"", " ", "n/a", `\N`, "-", "NEVER"} {
		if c.Judge([]byte(text)) != key.Ordinary {
			t.Errorf("%q is not missing", text)
		}
	}
}

func TestTheEdgesOfTheOrder(t *testing.T) {
	rising := []string{
		"0000-01-01T00:00:00+23:59", "1969-12-31T23:59:59.999999Z", "1970-01-01", "2016-12-31T23:59:59.9999999Z", "2016-12-31T23:59:59.99999991Z",
		"2016-12-31T23:59:60Z", "2016-12-31T23:59:60.5Z", "2016-12-31T24:00Z", "1/1/2017 12:01 AM", "1/1/2017 12:00 PM", "2017-01-01 08:00 EST",
		"9999-12-31T23:59:59-23:59",
	}
	up, down := NewColumn(Options{}), NewColumn(Options{Reverse: true})
	for i, a := range rising {
		for j, b := range rising {
			if got, back := up.Compare([]byte(a), []byte(b)), down.Compare([]byte(a), []byte(b)); got != cmp.Compare(i, j) || back != -got {
				t.Errorf("%s against %s is %d, and %d downwards", a, b, got, back)
			}
		}
		if up.Compare([]byte(a), nil) >= 0 || down.Compare([]byte(a), nil) >= 0 {
			t.Errorf("a missing value is not after %s", a)
		}
	}
}

// show is what a reader does with the values of a column. It returns all that is said.
func show(c *Column, values ...string) (said string) {
	for _, value := range values {
		if c.Judge([]byte(value)) == key.Novel {
			if err := c.Learn([]byte(value), value); err != nil {
				return err.Error()
			}
		}
	}
	if err := c.Finish(func(note string) { said += note }); err != nil {
		return err.Error()
	}
	return said
}

func TestWhatAColumnSays(t *testing.T) {
	for values, want := range map[string]string{
		"01/02/2020|13/02/2020":            "",
		"01/01/2020|02/02/2020":            "",
		"01/02/2020|2020-02-13":            "01/02/2020 may have the day or the month first",
		"1/2/2020 1:05 PM":                 "'%d/%m/%Y %I:%M %p' puts the day first, and '%m/%d/%Y %I:%M %p' the month",
		"1.2.2020 at 1 PM":                 "with %d.%m.%Y in it",
		"13/01/2020|01/13/2020":            "13/01/2020 has the day first, but 01/13/2020 the month",
		"31/12/19":                         "from 1969 to 2068",
		"2020-01-01|Jan  1 10:00:00":       "one lacks its year",
		"Dec 31 10:00:00|Jan  1 10:00:00":  "has no year",
		"[31/Dec/2019:10:00:00":            "one field later",
		"[31/Dec/2019:10:00:00 +0100]|N/A": "",
	} {
		if said := show(NewColumn(Options{}), strings.Split(values, "|")...); !strings.Contains(said, want) || want == "" && said != "" {
			t.Errorf("of %s it says %q, want %q", values, said, want)
		}
	}
}

func TestAGuessIsHeldToLaterValues(t *testing.T) {
	for first, guess := range map[string]string{"01/02/2020|01/03/2020": "01/13/2020", "02/01/2020|03/01/2020": "13/01/2020", "01.02.2020": "13.01.2020"} {
		other := guess[3:6] + guess[:3] + guess[6:]
		for later, want := range map[string]bool{guess: true, other: false} {
			c, values := NewColumn(Options{}), strings.Split(first, "|")
			c.Settle([][]byte{[]byte(values[0]), []byte(values[len(values)-1])}, ',')
			c.Digit([]byte(values[0]), 0)
			if said := show(c, append(values, later)...); (said == "") != want {
				t.Errorf("of %s after %s it says %q", later, first, said)
			}
		}
	}
}

func TestFindingsCarryOverToAnotherColumn(t *testing.T) {
	for values, want := range map[[2]string]string{
		{"13/01/2020", "01/02/2020"}:      "",
		{"13/01/2020", "01/13/2020"}:      "an earlier value has the day first",
		{"2020-01-13", "01/02/2020"}:      "the first rows do not tell",
		{"2020-01-13", "Jan  1 10:00:00"}: "cannot be compared",
	} {
		first := NewColumn(Options{})
		show(first, values[0])
		if said := show(fixedColumn(first.Findings(), Options{}), values[1]); !strings.Contains(said, want) || want == "" && said != "" {
			t.Errorf("of %q it says %q, want %q", values, said, want)
		}
	}
}

func patternColumn(t testing.TB, format string, openEnded bool) *Column {
	pattern, err := NewPattern(format)
	if err != nil {
		t.Fatalf("%s: %v", format, err)
	}
	return NewColumn(Options{Patterns: []*Pattern{pattern}, OpenEnded: openEnded})
}

func TestPatternsReadAsGoDoes(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for format, layout := range map[string]string{
		"%d/%m/%Y": "2/1/2006", "%-m/%-d/%y %I:%M %p": "1/2/06 3:04 PM", "%y%m%d": "060102", "%Y.%j": "2006.002", "%FT%T.%f%z": "2006-01-02T15:04:05.000000-0700",
		"%a %b %e %T %Y": time.ANSIC, "[%d/%b/%Y:%H:%M:%S %z]": "[02/Jan/2006:15:04:05 -0700]", "%Y年%m月%d日": "2006年1月2日", "%B %Y": "January 2006",
	} {
		whole, open := patternColumn(t, format, false), patternColumn(t, format, true)
		for range 1000 {
			text := randomTime(r, 1969, 100).Format(layout)
			want, _ := time.Parse(layout, text)
			got, _ := whole.Digit([]byte(text), 0)
			if before, _ := open.Digit([]byte(" "+text+" more"), 0); got != digitOf(want) || before != got {
				t.Fatalf("under %s, %q has the digits %#x and %#x, want %#x", format, text, got, before, digitOf(want))
			}
		}
	}
}

func TestTheEdgesOfPatterns(t *testing.T) {
	for _, c := range [][3]string{
		{"%d/%m/%Y", "31/04/2020", ""}, {"%d/%m/%Y", "29/02/2019", ""}, {"%d/%m/%Y", "01/13/2020", ""}, {"%d/%m/%Y", "01/02/2020 10:00", ""},
		{"%d/%m/%Y", "01/02/20", ""}, {"%d/%m", "29/02", "2000-02-29"}, {"%s", "86400", "1970-01-02"}, {"%s.%f", "86400.5", "1970-01-02T00:00:00.5"},
		{"%F %R %Z", "2020-01-01 10:00 CET", "2020-01-01T09:00"}, {"%F %R %Z", "2020-01-01 10:00 XYZ", ""},
		{"%G-W%V-%u", "2020-W01-3", "2020-01-01"}, {"%d/%m/%Y %T.%f", "01/02/2020 10:00:00.1234567", ""}, {"%d/%m/%Y", "01/01/0001", "0001-01-01"},
	} {
		got, _ := patternColumn(t, c[0], false).Digit([]byte(c[1]), 0)
		if want, _ := NewColumn(Options{}).Digit([]byte(c[2]), 0); got != want {
			t.Errorf("under %s, %q has the digit %#x, want %#x", c[0], c[1], got, want)
		}
	}
	for _, format := range []string{"", "dd/mm/yyyy", "%d/%M/%Y", "%F %H:%m", "%Q", "%Y%"} {
		if _, err := NewPattern(format); err == nil {
			t.Errorf("the format %q is accepted", format)
		}
	}
}

// withFigures returns text with its figures replaced by some, in turn.
func withFigures(text, figures []byte) []byte {
	text = slices.Clone(text)
	for i, c := range text {
		if ascii.IsDigit(c) && len(figures) > 0 {
			text[i] = '0' + figures[i%len(figures)]%10
		}
	}
	return text
}

// A form that one value has shown must read all of its shape as the parser does, and
// judge them alike.
func TestFormsAgreeWithTheParser(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	samples := []string{
		"2019-12-31T13:05:00.25+01:00", "2019-12-31Z", "2019-12-31-05:00", "20191231130500", "20191231T13-0130", "1/2/20 1:05 PM", "01.02.2020 10.00.00",
		"1/2020", "2020-1", "2020-032", "2020-W01-1", "Feb 29 10:00:00", "29 Feb 20 12 a.m. EST", "10:00:00,1234567", "2020-01-01 10:00 -2500",
		"Jan 1 10:00 +01:30 2020 -02", "Jan 1 1:00 PM CET 2020 EST", "[31/Dec/2019:10:00:00", "2020 Feb 29", "2020-01-01 10:00 GMT+1 (1)", "Feb 2020", "2020",
		"2019-12-31T13:05:00.123456+01:00", "2019-12-31 13:05:00.123", "Tue, 31 Dec 2019 08:05:00 -0500", "0000-01-01", "9999-03-01",
	}
	for _, o := range []Options{{}, {OpenEnded: true}} {
		for _, first := range []Findings{DayFirst, MonthFirst} {
			for _, sample := range samples {
				c := fixedColumn(first, o)
				for range 1500 {
					text, figures := []byte(sample), make([]byte, len(sample))
					for i := range figures {
						figures[i] = []byte{0, 1, 2, byte(r.IntN(10)), text[i] - '0'}[min(r.IntN(12), 4)]
					}
					text = withFigures(text, figures)
					text = append(text, "09:59 0123456789 0123456789 01234"...)[:len(text)]
					got, _ := c.Digit(text, 0)
					if portable := c.forms.digit(text, anyTraits); portable != c.forms.one(text) {
						t.Fatalf("%q has the digit %#x, and %#x by the portable twin", text, c.forms.one(text), portable)
					}
					want, _, traits := c.read(text, true)
					ordinary := c.CountOrdinary(text[:cap(text)], []order.Span{order.NewSpan(0, len(text))})
					if traits == 0 {
						want = missingDigit
					}
					if verdict := c.Judge(text); got != want || (verdict == key.Ordinary) != (ordinary == 1) {
						t.Fatalf("%q has the digit %#x and the verdict %d; want %#x", text, got, verdict, want)
					}
					c.seen |= traits &^ knownFirst
				}
			}
		}
	}
}

func TestFormsReadEveryDay(t *testing.T) {
	c, text := NewColumn(Options{}), make([]byte, 0, longestShape)
	for day := time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC); day.Year() < 10000; day = day.AddDate(0, 0, 29) {
		text = day.AppendFormat(text[:0], time.DateOnly)
		c.Digit(text, 0)
		if got := c.forms.one(text); got != digitOf(day) && !strings.HasSuffix(string(text), "02-29") {
			t.Fatalf("%s has the digit %#x, want %#x", text, got, digitOf(day))
		}
	}
}

// The twins agree, and any value can be learnt and described.
func FuzzTime(f *testing.F) {
	for _, text := range append(noTimes, "2019-12-31T13:05:00.25+01:00", "01/02/2020 10:00:00", "1/2/20 1:05 PM", "[31/Dec/2019:10:00:00 +0100] x", "Dec 31 10:00:00") {
		f.Add([]byte(text), []byte{1}, true)
		f.Add([]byte(text), []byte{0, 1}, false)
	}
	f.Fuzz(func(t *testing.T, text, figures []byte, openEnded bool) {
		text = text[:min(len(text), 1000)]
		p := parser{scanner: scanner{text: text}, openEnded: openEnded}
		want, finer, verdict := uint64(missingDigit), uint64(0), key.Novel
		if p.parse() {
			want, finer = p.digits()
		} else {
			verdict = key.Bad
		}
		c := fixedColumn(MonthFirst, Options{OpenEnded: openEnded})
		c.Digit(withFigures(text, figures), 0) // another value of its shape comes first
		digits, more := []uint64{0}, []bool{false}
		c.Digits(digits, more, append(text[:len(text):len(text)], strings.Repeat("0", 64)...), []order.Span{order.NewSpan(0, len(text))}, 0)
		if alone, _ := c.Digit(text, 0); alone != want || digits[0] != want || more[0] != (finer != 0) {
			t.Fatalf("%q has the digit %#x, and %#x in a batch; want %#x", text, alone, digits[0], want)
		}
		c = NewColumn(Options{OpenEnded: openEnded})
		if got := c.Judge(text); got != verdict && !c.isMissing(text) {
			t.Fatalf("%q is judged %d, want %d", text, got, verdict)
		}
		if c.Settle([][]byte{text}, ','); verdict == key.Novel && (c.Learn(text, "it") != nil || c.Judge(text) != key.Ordinary) {
			t.Fatalf("%q cannot be learnt", text)
		}
	})
}

func FuzzPattern(f *testing.F) {
	f.Add("%d/%m/%Y %H:%M %Z", []byte("01/02/2020 10:00 CET"))
	f.Add("%s", []byte("99999999999999999"))
	f.Fuzz(func(t *testing.T, format string, text []byte) {
		pattern, err := NewPattern(format)
		if err != nil {
			return
		}
		c := NewColumn(Options{Patterns: []*Pattern{pattern}, Reverse: len(text)%2 == 0})
		if digit, _ := c.Digit(text, 0); (digit != missingDigit) != (c.Judge(text) == key.Novel) {
			t.Fatalf("under %q, %q has the digit %#x, but is judged %d", format, text, digit, c.Judge(text))
		}
	})
}

func BenchmarkDigits(b *testing.B) {
	for _, layout := range []string{time.RFC3339, "1/2/2006 3:04 PM", time.RFC1123Z, "Monday, January 2, 2006 at 15:04:05 -0700"} {
		b.Run(layout, func(b *testing.B) {
			r, c := rand.New(rand.NewPCG(5, 5)), fixedColumn(MonthFirst, Options{})
			var text []byte
			var spans []order.Span
			for range order.Batch {
				value := randomTime(r, 2000, 25).Format(layout)
				spans, text = append(spans, order.NewSpan(len(text), len(value))), append(text, value...)
			}
			digits, more := make([]uint64, order.Batch), make([]bool, order.Batch)
			for i := 0; i < b.N; i += order.Batch {
				c.Digits(digits, more, text, spans, 0)
			}
		})
	}
}
