package table

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"emsort/internal/job"
	"emsort/internal/key/delimited"
	"emsort/internal/key/sortkey"
	"emsort/internal/testkit/codectest"
)

func TestTitlesOfHashes(t *testing.T) {
	many := strings.Repeat("#title, \"one\n", 20_000)
	prose := strings.Repeat("#title, two\n", 2000)
	runCases(t, asIs, []tableCase{
		{"above the header", 0, "n:n", many + "a,n\nx,2\ny,1\n", many + "a,n\ny,1\nx,2\n", `a:20001: "a,n" is taken for the header`},
		{"the last is the header", 0, "a", many + "#a,n\r\ny,1\r\nx,2", many + "#a,n\r\nx,2\r\ny,1\r\n", `a:20001: "#a,n" is taken`},
		{"only a header", 0, "a", "##x\n#a\tn\n", "##x\n#a\tn\n", "a:2:"},
		{"only titles", 0, "a", "# x\n\n# y\fa\n2\n1\n", "# x\n\n# y\na\n1\n2\n", "are taken for titles"},
		{"many, with no name to go by", 1, "-k2,2n", prose + "a,n\nx,2\ny,1\n", prose + "a,n\ny,1\nx,2\n", "a:2001:"},
		{"lines are counted", 0, "n:n", "# x\n\n#a,n\nx,2\ny,z\n", "", `a:5: "z"`},
		{"a header with no name to go by", 1, "-k2,2n", "# x\n#a,n\nx,2\ny,1\n", "# x\n#a,n\ny,1\nx,2\n", "a:2:"},
		{"prose with a comma", 1, "-k2,2", "# Towns, 2020\na,b\nx,z\ny,w\n", "# Towns, 2020\na,b\ny,w\nx,z\n", `a:2: "a,b"`},
		{"a title that has the name", 0, "n:n", "# by,n\na,n\nx,2\ny,1\n", "# by,n\na,n\ny,1\nx,2\n", `a:2: "a,n"`},
		{"a name that starts so", 1, "-k2,2", "# of legs,kind\n2,hen\n4,cow\n", "# of legs,kind\n4,cow\n2,hen\n", ""},
		{"NumPy's", 0, "y:n", "# x y\n1 9\n2 3\n", "# x y\n2 3\n1 9\n", ""},
		{"no header", 0, "-k2,2n", "#a,n\nx,2\ny,1\n", "#a,n\ny,1\nx,2\n", "--header=0 sorts them"},
		{"ranks", 0, "name", "#,name\n#1,z\n#2,y\n", "#,name\n#2,y\n#1,z\n", ""},
		{"colours", 0, "-k2,2", "#f00,red\n#00f,blue\n\f#0f0,green\n", "#00f,blue\n#0f0,green\n#f00,red\n", ""},
		{"colours among names", 0, "-k2,2", "#f00,red\nnone,clear\n#00f,blue\n", "#00f,blue\nnone,clear\n#f00,red\n", ""},
		{"tags", 0, "", "#b\n#a\n", "#a\n#b\n", ""},
		{"a later input's", 0, "n:n", "##1\n#a,n\nx,2\n\f##2\n#a,n\ny,1\n", "##1\n#a,n\ny,1\nx,2\n", "a:2:"},
		{"other columns there", 0, "n:n", "#a,n\nx,2\n\f##2\n#a,n,b\ny,1,1\n", "", `b:2: the header "#a,n,b" differs`},
		{"among the rows", 0, "a", "a,n\nx,2\n# c\n", "a,n\n# c\nx,2\n", "--comment '#' moves such lines"},
		{"that lack the key", 0, "n", "a,n\nx,2\n# c\ny,1\n", "", `a:3: "# c" has no column 2 ("n"); --comment '#'`},
	})
}

func TestExactHeaders(t *testing.T) {
	runCases(t, func(tr *trial) { tr.ExactHeader = true }, []tableCase{
		{"a title alone", 1, "-k2,2n", "Report\nx;2\ny;1\n", "Report\ny;1\nx;2\n", ""},
		{"no titles are looked for", 1, "-k1,1", "# t\nz,n\nx,2\n", "# t\nx,2\nz,n\n", ""},
		{"the names are further down", 1, "n", "Report\na;n\nx;2\n", "", "--header=2 makes that line the header"},
		{"none", 0, "-k2,2", "# b,z\na,y\n", "a,y\n# b,z\n", ""},
		{"rows that stay on top may come again", 2, "-k1,1", "a,n\nz,1\nz,1\ny,2\n", "a,n\nz,1\ny,2\nz,1\n", ""},
	})
}

func TestRepeatedHeaders(t *testing.T) {
	rows := strings.Repeat("x,1\n", headBytes)
	runCases(t, asIs, []tableCase{
		{"far in, and quoted", 0, "a", "a,n\n" + rows + "\"a\",\"n\"\n" + rows, "a,n\n" + rows + rows, "dropped a row that repeats the header, at a:65538"},
		{"in another case", 0, "n:n", "a,n\nx,2\nA, N\ny,1\n", "a,n\ny,1\nx,2\n", "at a:3"},
		{"with its titles", 0, "a", "sep=;\nT;\n;\na;n\ny;1\nsep=;\nT;\na;n\nx;2\n", "sep=;\nT;\n;\na;n\nx;2\ny;1\n", "dropped 3 rows"},
		{"a word that may be data", 0, "word", "word\nzoo\nword\n", "word\nword\nzoo\n", "may be data"},
		{"a word that is no number", 0, "n:n", "n\n2\nn\n1\n", "n\n1\n2\n", "dropped a row"},
		{"no header", 0, "-k1,1", "a,n\na,n\n", "a,n\na,n\n", ""},
	})
}

func TestCommentsAndFooters(t *testing.T) {
	cases := []tableCase{
		{"around the header", 0, "n:n", "// a \"\na,n\n// b\n\ny,1\nx,2\nSum,\"3\n\" \n\n", "// a \"\na,n\n// b\ny,1\nx,2\nSum,\"3\n\" \n", ""},
		{"not within quotes", 0, "n:n", "a,n\n\"y\n// z\",1\nx,2\n\n(2 rows)", "a,n\n\"y\n// z\",1\nx,2\n(2 rows)\n", ""},
		{"of each input", 0, "n:n", "//\na,n\nx,2\nA\n\f//\na,n\ny,1\nz,3\n\"B\" b\n", "//\na,n\ny,1\nx,2\nz,3\nA\n\"B\" b\n", ""},
		{"the footer has no say in numbers", 0, "n:n", "a;n\nx;1,234\ny;2,5\nz;1.5\n", "a;n\nx;1,234\ny;2,5\nz;1.5\n", ""},
		{"an open quote is no footer", 0, "n:n", "a,n\nx,1\n\"y,2\nz,0\nend\n", "", "a:3: the quote that opens"},
		{"nor in a large file", 0, "a", "a,n\nx,1\ny,\"2\n" + strings.Repeat("z,3\n", 1<<18), "", "a:3: the quote that opens"},
		{"nor are joined rows", 0, "a", "a\tn\nx\t1\ny\t\"2\nz\t3\"\n", "", "a:3: a quote in"},
		{"empty rows below it", 0, "n:n", "a,n\ny,2\nx,3\nTotal,1\n,\n,\n", "a,n\ny,2\nx,3\nTotal,1\n,\n,\n", ""},
		{"more to come", 0, "n:n", "a,n\nx,1\nTotal,-x\nSource: us\nend\n", "", "--footer 3 keeps it at the bottom"},
	}
	set := func(tr *trial) { tr.Comments, tr.Footer = []string{"//"}, 1 }
	runCases(t, set, cases)
	runCases(t, func(tr *trial) { set(tr); tr.run = job.MergeSorted }, append(cases,
		tableCase{"among the data", 0, "a", "a,n\nx,1\n// c\ny,2\nend\n", "", "a:3: a comment stands among the data"}))
	runCases(t, func(tr *trial) { set(tr); tr.run = job.Check }, []tableCase{
		{"checked", 0, "n:n", "a,n\nx,1\n// c\ny,3\n// d\nz,2\nw,0\n", "", "a:6: disorder: z,2"},
	})
}

func TestATotalGetsANote(t *testing.T) {
	runCases(t, asIs, []tableCase{
		{"above empty rows", 0, "n:nr", "a,n\r\nx,1\r\nSum:,1\r\n,\r\n", "a,n\r\nSum:,1\r\nx,1\r\n,\r\n", `"Sum:,1", looks like a total`},
		{"in a later cell", 0, "n:n", "a,b,n\nx,y,1\n,TOTAL (EUR),1", "a,b,n\n,TOTAL (EUR),1\nx,y,1\n", "--footer 1"},
		{"a name that starts so", 0, "n:n", "a,n\nx,2\nTotal Recall,1\n", "a,n\nTotal Recall,1\nx,2\n", ""},
	})
}

func TestNamesOfRowsAndBlanks(t *testing.T) {
	runCases(t, asIs, []tableCase{
		{"unquoted", 0, "x:n", "x\ty\na\t9\t1\nb\t3\t2\n", "x\ty\nb\t3\t2\na\t9\t1\n", "is a cell short, so the first cell of each row is taken for its name, as in R; if it is not, choose the columns by position"},
		{"one name", 0, "x:n", "x\na\t9\nb\t3\n", "x\nb\t3\na\t9\n", "is a cell short"},
		{"spaces", 0, "y:n", "\"x\" \"y\"\n\"1\" \"a b\" 9\n\"2\" \"c\" 3\n", "\"x\" \"y\"\n\"2\" \"c\" 3\n\"1\" \"a b\" 9\n", ""},
		{"by position", 1, "-k3,3n", "\"x\" \"y\"\n\"a\" 1 9\n\"b\" 2 3\n", "\"x\" \"y\"\n\"b\" 2 3\n\"a\" 1 9\n", ""},
		{"no names but cities", 0, "city", "city      n\nSan Jose  1\nNew York  2\n", "city      n\nNew York  2\nSan Jose  1\n", ""},
		{"several inputs", 0, "y", "\"x\",\"y\"\na,1,9\n\f\"x\",\"y\"\nb,2,3\n", "\"x\",\"y\"\nb,2,3\na,1,9\n", ""},
		{"names are unique", 0, "x", "x,y\nb,1,z\nb,0,z\na,2,z\n", "x,y\na,2,z\nb,0,z\nb,1,z\n", "has 3 cells"},
		{"tabs and spaces", 0, "c:n", "a\tb c\n1 2\t9\n 3  4 5\n", "a\tb c\n 3  4 5\n1 2\t9\n", ""},
		{"no header", 0, "-k2,2n", "x   10\nyy  9\n", "yy  9\nx   10\n", ""},
		{"commas in the cells", 0, "n:n", "a    n\nx,y  10\nz,w  9\n", "a    n\nz,w  9\nx,y  10\n", ""},
		{"thousands", 0, "-k1,1n", " 2 000\n10 000\n 2 001\n", " 2 000\n 2 001\n10 000\n", ""},
		{"a stray space in one column", 0, "-k1,1", "b c\n d e\n", " d e\nb c\n", ""},
		{"one column of two words", 1, "-k1,1", "city\nSan  Jose\nNew  York\n", "city\nNew  York\nSan  Jose\n", ""},
		{"a wrong name", 0, "m", "a   n\nx   1\n", "", `the columns are "a", "n"`},
	})
}

// A spelling writes rows in one dialect.
type spelling struct {
	delimited.Dialect
	*rand.Rand
}

func (s spelling) row(cells ...string) (row string) {
	for i, cell := range cells {
		switch {
		case s.Gap > 0:
			row += strings.Repeat(" ", min(i, 1)*int(s.Gap)+s.IntN(3))
		case i > 0:
			row += string(s.Separator)
		}
		isBare := s.Quotes == delimited.None || cell != "" && !strings.ContainsAny(cell, " ,\"\n") && s.IntN(2) == 0
		if s.Quotes == delimited.Backslash {
			cell = strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(cell)
		} else if s.Quotes == delimited.Double && !isBare {
			cell = strings.ReplaceAll(cell, `"`, `""`)
		}
		if !isBare {
			cell = `"` + cell + `"`
		}
		row += cell
	}
	return row + "\n"
}

func TestEveryDialectWithSpills(t *testing.T) {
	for i, d := range []delimited.Dialect{
		{Separator: ','}, {Separator: ',', Quotes: delimited.Backslash}, {Separator: '\t', Quotes: delimited.None},
		{Gap: 1}, {Gap: 2, Quotes: delimited.Backslash}, {Gap: 1, Quotes: delimited.None},
	} {
		s := spelling{d, rand.New(rand.NewPCG(uint64(i), 3))}
		parts := []string{"a", "b", `"`, `\`, "#", ","}
		if d.Quotes != delimited.None {
			parts = append(parts, " ", "\n#", "\n")
		}
		type row struct{ word, text string }
		top := "# title\n" + s.row("id", "word", "rest")
		var rows []row
		input := []string{top}
		for id := range 15_000 {
			word := ""
			for range 1 + s.IntN(6) {
				word += pick(s.Rand, parts...)
			}
			rows = append(rows, row{word, s.row(fmt.Sprint(id), word, "x")})
			input = append(input, rows[id].text)
			if s.IntN(1+id/20) == 0 {
				comment := fmt.Sprintf("#\"%d\n", id)
				top, input = top+comment, append(input, comment)
			}
		}
		data := rows[:len(rows)-300]
		slices.SortStableFunc(data, func(a, b row) int { return strings.Compare(a.word, b.word) })
		tr := newTrial(t, 0, "word")
		tr.Quotes, tr.Stable, tr.Comments, tr.memory = d.Quotes, true, []string{"#"}, 128<<10
		tr.algo = []job.Algo{job.Split, job.Merge, job.Dist, job.PQ}[i%4]
		// Comments among the last rows stay there.
		footer := input[slices.Index(input, rows[len(data)].text):]
		tr.Footer = len(footer)
		var want strings.Builder
		for line := range strings.Lines(top) {
			if !slices.Contains(footer, line) {
				want.WriteString(line)
			}
		}
		for _, row := range data {
			want.WriteString(row.text)
		}
		if got := tr.on(t, strings.Join(input, "")); got.text != want.String()+strings.Join(footer, "") || got.said != "" || got.report.TempPeakBytes == 0 {
			t.Errorf("%+v: got %d bytes, with %d in temp space: %s", d, len(got.text), got.report.TempPeakBytes, got.said)
		}
	}
}

// checkTable holds that whatever is taken for titles, comments and footers, the result does
// not depend on how the input arrives, and no text is lost without a word.
func checkTable(t *testing.T, text string, flags, keys uint8) {
	if slices.ContainsFunc([]byte(text), func(c byte) bool { return c == 0 || c >= 0xef }) { // as marks of an encoding are
		return
	}
	o := newTrial(t, int(flags&3), [][]string{nil, {"x"}, {"y:n"}, {"-k2,2g"}, {"-k1,1"}}[keys%5]...).Options
	o.ExactHeader, o.Footer, o.Quotes = flags&4 != 0, int(flags>>3&3), delimited.Quotes(flags>>5&3%3)
	o.Comments, o.Rules.Separator = []string{"#"}[:flags>>7], sortkey.NoSeparator
	var results [2]string
	for i, chunk := range []int{3, 1 << 16} {
		run := codectest.NewSerialRun(1 << 20)
		rows, err := codectest.Sort(New(o, run.Env), codectest.Input{Data: text, Chunk: chunk})
		var all strings.Builder
		if err != nil || run.Aside().WriteTop(&all, []byte(rows)) != nil || run.Aside().WriteBottom(&all) != nil {
			continue
		}
		if results[i] = all.String(); sortedBytes(results[i]) != sortedBytes(text) && !strings.Contains(run.Notes(), "dropped") {
			t.Fatalf("%q became %q", text, results[i])
		}
	}
	if results[0] != results[1] {
		t.Fatalf("%q became %q in small chunks, and %q in one", text, results[0], results[1])
	}
}

func TestJumbledTables(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for range 400 {
		text, separator := "", pick(r, ",", "\t", " ", "  ", ";")
		for range r.IntN(7) {
			text += pick(r, "", "", "", "#", "# ", "##", " ", "sep=;") + pick(r, "x", "x", "y", "1", `"x"`, "", "Total")
			for range pick(r, 1, 1, 1, 1, 0, 2) {
				text += separator + pick(r, "y", "y", "1", "2", "(3)", "1,5", "", `"y"`, `"`, `\`, "\"a\nb\"", "#")
			}
			text += pick(r, "\n", "\n", "\n", "\n", "\r\n", "\r", "\n\n", "")
		}
		checkTable(t, text, uint8(r.Uint32()), uint8(r.Uint32()))
	}
}

func FuzzTable(f *testing.F) {
	for i, seed := range []string{"##a\n#x,y\n2,b\n1,a\nTotal,3\n", "\"x\" \"y\"\na 1 9\nb 2 3\n", "x\ty\n1\t\"a\n2\tb\"\r\n", "sep=;\nx;y\n\"a\\\"\";(1)\n#\n"} {
		f.Add(seed, uint8(37*i), uint8(i))
	}
	f.Fuzz(checkTable)
}

// sortedBytes returns those of text that are not of blank lines.
func sortedBytes(text string) string {
	kept := slices.DeleteFunc([]byte(text), func(c byte) bool { return strings.IndexByte(blankBytes, c) >= 0 })
	slices.Sort(kept)
	return string(kept)
}
