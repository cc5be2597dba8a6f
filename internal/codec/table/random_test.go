package table

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"emsort/internal/job"
	"emsort/internal/key/sortkey"
	"emsort/internal/testkit/sorttest"
)

// A style is one way to save a table.
type style struct {
	*rand.Rand
	separator byte
	lineEnd   string
	// One cell in quoteOneIn is quoted without need.
	quoteOneIn int
}

func (s style) row(cells ...string) string {
	for i, cell := range cells {
		if strings.ContainsAny(cell, string(s.separator)+"\"\r\n") || s.IntN(s.quoteOneIn) == 0 {
			cells[i] = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
	}
	return strings.Join(cells, string(s.separator)) + s.lineEnd
}

// word is awkward text. Some holds lines that look like rows.
func (s style) word(longest int) string {
	var word string
	for range s.IntN(4) {
		word += pick(s.Rand, "a", "A", "b", "ab", " ", ",", ";", "|", "\t", `"`, "\n", "\xe9", "common prefix ")
	}
	switch s.IntN(300) {
	case 0:
		word += strings.Repeat(`x`, s.IntN(20)) + `"` + strings.Repeat(`x`, s.IntN(longest/3))
	case 1, 2, 3:
		word += strings.Repeat("\n"+strings.Repeat("1"+string(s.separator), 3)+"1", s.IntN(40))
	}
	return word
}

func (s style) number() string {
	return pick(s.Rand, strconv.Itoa(s.IntN(40)-20), fmt.Sprintf("%.2f", s.NormFloat64()), fmt.Sprintf(" %.1E", 100*s.NormFloat64()), pick(s.Rand, "", "NA", "3"))
}

var columns = []string{"id", "name", "size", "remark"}

// compareCells is the reference for a key.
func compareCells(k sortkey.Key, a, b []string) int {
	column := slices.Index(columns, k.Name)
	x, y := a[column], b[column]
	if k.Reverse {
		x, y = y, x
	}
	switch {
	case k.Numeric:
		value := func(cell string) float64 {
			if v, err := strconv.ParseFloat(strings.TrimSpace(cell), 64); err == nil {
				return v
			}
			if k.Reverse {
				return math.Inf(-1)
			}
			return math.Inf(1)
		}
		return cmp.Compare(value(x), value(y))
	case k.FoldCase:
		upper := strings.NewReplacer("a", "A", "b", "B", "c", "C", "x", "X")
		return strings.Compare(upper.Replace(x), upper.Replace(y))
	}
	return strings.Compare(x, y)
}

type savedRow struct {
	text  string
	cells []string
}

// parse has encoding/csv read rows.
func (s style) parse(t *testing.T, texts []string) (rows []savedRow) {
	r := csv.NewReader(strings.NewReader(strings.ReplaceAll(strings.Join(texts, ""), "\r", "\n")))
	r.Comma = rune(s.separator)
	all, err := r.ReadAll()
	if err != nil || len(all) != len(texts) {
		t.Fatalf("encoding/csv reads %d rows of %d: %v", len(all), len(texts), err)
	}
	for i, cells := range all {
		rows = append(rows, savedRow{texts[i], cells})
	}
	return rows
}

func (s style) file(top string, rows []savedRow, tidy bool) string {
	var b strings.Builder
	b.WriteString(top)
	for _, row := range rows {
		b.WriteString(row.text)
		if !tidy && s.IntN(500) == 0 {
			b.WriteString(s.lineEnd)
		}
	}
	if !tidy && s.IntN(2) == 0 {
		return pick(s.Rand, "", "\ufeff") + strings.TrimSuffix(b.String(), s.lineEnd)
	}
	return b.String()
}

func TestAgainstEncodingCSV(t *testing.T) {
	seeds := 12
	if sorttest.Thorough() {
		seeds = 80
	}
	for seed := range seeds {
		r := rand.New(rand.NewPCG(uint64(seed), 14))
		s := style{r, pick(r, []byte(separators)...), pick(r, "\n", "\n", "\r\n", "\r"), pick(r, 1, 10, 1000)}
		tr := newTrial(t, 0, pick(r, []string{"size:n"}, []string{"size:nr", "name"}, []string{"name:r", "size:n"}, []string{"remark:f"}, []string{"remark"})...)
		tr.QuotesGiven = true // some cells hold lines that look like rows
		tr.Stable = r.IntN(3) > 0
		tr.algo, tr.memory = []job.Algo{job.Split, job.Merge, job.Dist, job.PQ}[seed%4], pick[int64](r, 128<<10, 512<<10)

		var texts []string
		longest := int(tr.memory / 16)
		for size := int64(0); size < 3*tr.memory/2; size += int64(len(texts[len(texts)-1])) {
			texts = append(texts, s.row(strconv.Itoa(r.IntN(1e6)), s.word(longest), s.number(), s.word(longest)))
		}
		rows := s.parse(t, texts)
		top := pick(r, "", "", "Sizes"+s.lineEnd+s.lineEnd) + s.row(slices.Clone(columns)...)
		input := s.file(top, rows, false)
		slices.SortStableFunc(rows, func(a, b savedRow) int {
			for _, k := range tr.Rules.Keys {
				if c := compareCells(k, a.cells, b.cells); c != 0 {
					return c
				}
			}
			if tr.Stable {
				return 0
			}
			return cmp.Or(slices.Compare(a.cells, b.cells), strings.Compare(a.text, b.text))
		})
		want := s.file(top, rows, true)

		got := tr.on(t, input)
		if got.err != nil || got.text != want || got.report.TempPeakBytes == 0 {
			t.Fatalf("seed %d, %s: got %d bytes for %d, with %d in temp space: %s", seed, tr.algo, len(got.text), len(want), got.report.TempPeakBytes, got.said)
		}
		if !tr.Stable {
			var parts [3][]savedRow
			for _, row := range rows {
				i := r.IntN(len(parts))
				parts[i] = append(parts[i], row)
			}
			tr.run = job.MergeSorted
			if got := tr.on(t, s.file(top, parts[0], false), s.file(top, parts[1], false), s.file(top, parts[2], false)); got.text != want {
				t.Fatalf("seed %d, merging: got %d bytes for %d: %s", seed, len(got.text), len(want), got.said)
			}
		}
	}
}
