package table

import (
	"bytes"
	"encoding/csv"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"emsort/internal/kernel/ascii"
	"emsort/internal/kernel/order"
	"emsort/internal/key/delimited"
)

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// dialects starts with that of RFC 4180.
var dialects = []delimited.Dialect{
	{Separator: ','}, {Separator: ',', Quotes: delimited.Backslash}, {Separator: ',', Quotes: delimited.None},
	{Separator: ' ', Gap: 1}, {Separator: ' ', Gap: 1, Quotes: delimited.Backslash}, {Separator: ' ', Gap: 1, Quotes: delimited.None},
	{Separator: ' ', Gap: 2}, {Separator: ' ', Gap: 2, Quotes: delimited.Backslash},
}

// checkRows holds the readers of a row to each other: the batches, the scan, the
// cells and the fast cuts. Where encoding/csv takes text, they must agree with it.
func checkRows(t *testing.T, d delimited.Dialect, text []byte, width int) {
	single := checker{Dialect: &d, longest: math.MaxInt, allowWide: true, allowHash: true}
	if d.Gap > 0 { // where rows of another width are bad
		single.width, single.dropBad = width, true
	}
	dst := make([]byte, len(text), len(text)+100)
	p := single.convert(dst, text)
	single.guessRowStart(text, 0)

	batched, other := single, make([]byte, len(text))
	batched.width = width
	if q := batched.convert(other, text); q != p || !bytes.Equal(other[:q.written], dst[:p.written]) {
		t.Fatalf("%q: batches get as far as %+v, and single rows as %+v", text, q, p)
	}

	var got [][]string
	for at := 0; at < p.written; {
		end := ascii.Find(dst, at, delimited.Terminator)
		got = append(got, checkCells(t, d, dst[:cap(dst)], at, end))
		at = end + 1
	}
	if len(got) != p.rows || p.lines != lineEnds.Count(text[:p.read]) {
		t.Fatalf("%d rows and %d lines are counted in %q", p.rows, p.lines, text[:p.read])
	}

	r := csv.NewReader(bytes.NewReader(text))
	r.FieldsPerRecord = -1
	want, err := r.ReadAll()
	// It keeps a lone CR, changes CRLF in quotes, and has other rules for blanks.
	alike := d == dialects[0] && err == nil && !bytes.ContainsAny(text, "\r\x00 \t\x1a") && bytes.HasSuffix(text, []byte("\n"))
	if alike && !slices.EqualFunc(got, want, slices.Equal) {
		t.Fatalf("got %q, want %q", got, want)
	}
}

// checkCells returns the cells of the element between two offsets.
func checkCells(t *testing.T, d delimited.Dialect, text []byte, from, to int) []string {
	row := delimited.WithoutCR(text[from:to])
	cells := d.Split(row)
	var s delimited.Scan
	if end := d.ScanRow(row, &s); end != delimited.OutOfText || s.Separators+1 != len(cells) {
		t.Fatalf("%q: the scan ends with %d after %d separators, but the cells are %q", row, end, s.Separators, cells)
	}
	for i, want := range append(slices.Clone(cells), "") {
		place := &delimited.Cells{Dialect: &d, First: i, Count: 1}
		if cut, _ := place.Cut(text[from:to], make([]byte, to-from)); string(cut) != want {
			t.Fatalf("%q: column %d is cut as %q, not %q", row, i, cut, want)
		}
		cut := []order.Span{order.NewSpan(from, to-from)}
		if to-from < order.HugeSize && place.Narrow(text, cut) == 0 && string(order.Cut(text, cut[0])) != want {
			t.Fatalf("%q: in a batch, column %d is cut as %q, not %q", row, i, order.Cut(text, cut[0]), want)
		}
	}
	return cells
}

func TestReadersOfRowsAgree(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		var text string
		width := 2 + r.IntN(6)
		for range 8 {
			cells := make([]string, width)
			for i := range cells {
				long := strings.Repeat("x", r.IntN(1+r.IntN(70)))
				cells[i] = pick(r, "", "1", long, long, `""`, `"`+long+`"`, `"a,`+long+`"`, `"`+long+`"""`)
				if r.IntN(30) == 0 {
					cells[i] = pick(r, long+`"`, `5"",`, ` "a,b"`, `"`+long+`" `, "\"\n\"", `"`+long+`"b`, `"`, ",", "\n")
				}
			}
			text += strings.Join(cells, ",") + pick(r, "\n", "\n", "\r\n", "\r")
		}
		checkRows(t, dialects[0], []byte(text), width)
		d := pick(r, dialects[1:]...)
		if r.IntN(3) == 0 {
			text = strings.ReplaceAll(text, `"`, "q")
		}
		gap := pick(r, " ", "  ", " \t")
		checkRows(t, d, []byte(strings.NewReplacer(",", map[bool]string{true: gap, false: ","}[d.Gap > 0], "1", pick(r, `\`, `\"`, `\\`, "1 1")).Replace(text)), width)
	}
}

func FuzzRows(f *testing.F) {
	for _, seed := range []string{"a,b\n", "\"a,\"\"\n\",b,,\r\n\n1,2\n", " \"a\" ,5\" disk\rx\n", "a,\"b\"c\n"} {
		f.Add([]byte(strings.Repeat(seed, 20)), uint8(2), uint8(0))
	}
	f.Fuzz(func(t *testing.T, text []byte, width, dialect uint8) {
		checkRows(t, dialects[int(dialect)%len(dialects)], text, int(width))
	})
}
