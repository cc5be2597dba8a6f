package table

import (
	"strings"
	"testing"

	"emsort/internal/job"
)

type tableCase struct {
	name   string
	header int
	// keys are separated by spaces, and inputs by form feeds.
	keys, inputs string
	// want is the output, or empty for an error. said is a part of the messages,
	// or empty for none.
	want, said string
}

func runCases(t *testing.T, adjust func(*trial), cases []tableCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			tr := newTrial(t, c.header, strings.Fields(c.keys)...)
			adjust(&tr)
			got := tr.on(t, strings.Split(c.inputs, "\f")...)
			if got.text != c.want || !strings.Contains(got.said, c.said) || c.said == "" && got.said != "" {
				t.Errorf("got %q and %q,\nwant %q and %q", got.text, got.said, c.want, c.said)
			}
		})
	}
}

func asIs(*trial) {}

func TestLayouts(t *testing.T) {
	runCases(t, asIs, []tableCase{
		{"empty", 0, "n:n", "", "", ""},
		{"only a header", 0, "n:n", "a,n", "a,n\n", ""},
		{"quoted separator and number", 1, "-k2,2n", "a,n\n\"K, R\",51\nx,\"900\"\ny,7", "a,n\ny,7\n\"K, R\",51\nx,\"900\"\n", ""},
		{"no header", 0, "-k2,2n", "b;10\na,c;9\n", "a,c;9\nb;10\n", ""},
		{"last row takes CRLF", 0, "a", "a,b\r\n2,x\r\n1,y", "a,b\r\n1,y\r\n2,x\r\n", ""},
		{"mixed line ends", 0, "b", "a,b\n1,z\r\n2,y\r3,x\n", "a,b\n3,x\n2,y\n1,z\r\n", ""},
		{"CR with LF in quotes", 0, "a", "a|b\r2|\"x\ny\"\r1|z\r", "a|b\r1|z\r2|\"x\ny\"\r", ""},
		{"blank and empty rows", 0, "b:n", "a,b\n\nx,2\n \n,\ny,1\n\x1a", "a,b\ny,1\nx,2\n,\n", ""},
		{"UTF-16", 0, "a", "\xff\xfea\x00\n\x00\xe9\x00\n\x00z\x00\n\x00", "a\nz\né\n", ""},
		{"declared separator", 0, "b", "sep=:\na,x:b\n1:z\n2:y\n", "sep=:\na,x:b\n2:y\n1:z\n", ""},
		{"decimal commas are no separators", 1, "-k2,2n", "a;b\n1,5;2,5\n1,5;2,25\n", "a;b\n1,5;2,25\n1,5;2,5\n", ""},
		{"one column", 0, "p:n", "p\n1,5\n1,25\n", "p\n1,25\n1,5\n", ""},
		{"title", 1, "-k2,2n", "Cities\n\na,b\nx,2\ny,1\n", "Cities\n\na,b\ny,1\nx,2\n", `a:3: "a,b" is taken for the header`},
		{"padded title that is a name", 0, "b", "b,,\n,,\na,b,c\n1,z,\n2,y,\n", "b,,\n,,\na,b,c\n2,y,\n1,z,\n", "a:3:"},
		{"title with a comma", 0, "b", "Towns, 2020\na,b,c\n1,z,\n2,y,\n", "Towns, 2020\na,b,c\n2,y,\n1,z,\n", "a:2:"},
		{"title with another separator", 1, "-k2,2", "Towns, 2020\na;b\n1;z\n2;y\n", "Towns, 2020\na;b\n2;y\n1;z\n", "a:2:"},
		{"units below the header", 2, "b:n", "a,b\n-,kg\nx,2\ny,1\n", "a,b\n-,kg\ny,1\nx,2\n", ""},
		{"units without --header=2", 0, "b:n", "a,b\n-,kg\nx,2\n", "", "--header=2 keeps this row on top"},
		{"groups above the header", 0, "b:n", "G,,H\na,b,c\nx,2,\ny,1,\n", "", "--header=2 makes that line the header"},
		{"that advice", 2, "b:n", "G,,H\na,b,c\nx,2,\ny,1,\n", "G,,H\na,b,c\ny,1,\nx,2,\n", ""},
		{"rows end in a separator", 1, "-k1,1", "a,b\nz,1,\ny,2,\n", "a,b\ny,2,\nz,1,\n", ""},
		{"a wide row", 0, "b", "a,b\nx,2\nK, R,1\ny,3\n", "a,b\nK, R,1\nx,2\ny,3\n", `a:3: "K, R,1" has 3 cells`},
		{"either separator", 0, "-k2,2", "a,b;c\nd,e;f\n", "", "say which with -t"},
		{"binary", 0, "a", "a\nb\x00\n", "", "a:2: there is a NUL"},
	})
}

func TestKeys(t *testing.T) {
	runCases(t, asIs, []tableCase{
		{"loose name", 0, "size:nr", "a, SIZE \nx,1\ny,NA\nz,2\n", "a, SIZE \nz,2\nx,1\ny,NA\n", ""},
		{"exact name first", 0, "A", "a,A\n1,2\n2,1\n", "a,A\n2,1\n1,2\n", ""},
		{"colon in a name", 0, "dc:title x:b:", "dc:title,x:b\nb,1\na,2\n", "dc:title,x:b\na,2\nb,1\n", ""},
		{"name or modifier", 0, "x:b", "x,x:b\n", "", "add a colon"},
		{"unknown name", 0, "1", "a,b\n1,2\n", "", `no column is named "1"; the columns are "a", "b"`},
		{"ambiguous name", 0, "ab", "Ab,aB\n", "", "columns 1 and 2 are both"},
		{"names in a code page", 0, "\xe9", "\xe8,\xe9\n1,2\n2,1\n", "\xe8,\xe9\n2,1\n1,2\n", ""},
		{"content, not quotes", 0, "-k1,1 -k2,2", "\"a\"\"b\",2\na\"b,1\n \"a!\" ,3\n", " \"a!\" ,3\na\"b,1\n\"a\"\"b\",2\n", ""},
		{"cell by cell", 0, "", "10;a\n1;b\n\"1\";a\n", "\"1\";a\n1;b\n10;a\n", ""},
		{"a range of cells", 0, "-k2,3r", "1,a,b,z\n2,\"a\",c,y\n3,a b,a,x\n", "3,a b,a,x\n2,\"a\",c,y\n1,a,b,z\n", ""},
		{"versions", 0, "v:V", "v\n\"chr10\"\nchr2\n", "v\nchr2\n\"chr10\"\n", ""},
		{"characters", 0, "-k2.2,2.3", "1,\"\"\"b\"\n2,za\n", "2,za\n1,\"\"\"b\"\n", ""},
		{"characters of a number", 0, "-k1.2,1.3n", "\"x10y\",a\nz9,b\n", "z9,b\n\"x10y\",a\n", ""},
		{"conflicting modifiers", 0, "a:ng", "a\n", "", "incompatible"},
	})
}

func TestNumberColumns(t *testing.T) {
	filler := strings.Repeat("x,1\n", headBytes)
	runCases(t, asIs, []tableCase{
		{"thousands", 0, "n:n", "n,a\n\"1,234,567\",\n\"1,234\",\n987,\n", "n,a\n987,\n\"1,234\",\n\"1,234,567\",\n", ""},
		{"German", 0, "n:n", "n;a\n1.234;\n987,5;\n1,234;\n", "n;a\n1,234;\n987,5;\n1.234;\n", ""},
		{"either way the same", 0, "n:n", "n;a\n12.000;\n9.500;\n", "n;a\n9.500;\n12.000;\n", ""},
		{"unconfirmed comma", 0, "n:n", "n,a\n987,\n\"1,234\",\n", "", `a:3: "1,234" in column 1 ("n") may be thousands`},
		{"unconfirmed point with semicolons", 0, "n:n", "n;a\n987;\n1.234;\n", "", "with --decimal . or --decimal ,"},
		{"a point under g", 0, "n:g", "n;a\n987;\n1.234;\n", "n;a\n1.234;\n987;\n", ""},
		{"unconfirmed point", 0, "n:n", "n,a\n987,\n1.234,\n", "n,a\n1.234,\n987,\n", "read as a decimal point"},
		{"contradicted late", 0, "n:n", "a,n\nx,1.234\n" + filler + "x,\"1,5\"\n", "", `a:65539: "1,5"`},
		{"two currencies", 0, "n:n", "n\n$5\n6\n€4\n", "", `a:4: "€4" in column 1 ("n") is in another currency than a:2`},
	})
}

func TestBadRows(t *testing.T) {
	runCases(t, asIs, []tableCase{
		{"word", 0, "n:n", "a,n\n\"1\n2\",1\n\"3\r\n4\",many\n", "", `a:5: "many" in column 2 ("n") is not a number; if it stands for no value, name it with --missing, which puts it last; --skip-bad-lines`},
		{"header as a row", 0, "-k2,2n", "a,n\nx,1\n", "", "use --header"},
		{"short row", 0, "n", "a,n\nx,1\ny\nz,2\n", "", `a:3: "y" has no column 2 ("n")`},
		{"no such column", 1, "-k3,3", "a,n\nx,1\n", "", `the columns are "a", "n"`},
		{"open quote", 0, "a", "a,n\nx,1\n\"y\n\",\"2\nz,3\n", "", `a:4: the quote that opens "\"2\nz,3\n" never closes`},
		{"open quote in a large file", 0, "a", "a,n\nx,1\ny,\"2\n" + strings.Repeat("z,3\n", 1<<16), "", "a:3: the quote that opens"},
		{"open quote meets another", 0, "a", "a,n\nw,0\nx,\"1\ny,\"2\"\nz,3\n", "", "a:3:"},
		{"open quote in the header", 0, "a", "\"a,n\nx,1\n", "", "never closes"},
		{"long row", 0, "a", "a,n\nx,1\n" + strings.Repeat("z", 300_000) + ",1\n", "", "needs at least -M 5M"},
	})
	runCases(t, func(tr *trial) { tr.SkipBadLines, tr.Rules.Cells.Missing.Strict = true, true }, []tableCase{
		{"dropped", 0, "n:n", "a,n\nx,2\ny\nz,many\nw,1\nv,?", "a,n\nw,1\nx,2\n", "dropped 3 bad rows, the first at a:3"},
		{"quotes are never skipped", 0, "n:n", "a,n\nw,0\n\"x\"y,2\nz,1\n", "", "text after a closing quote"},
	})
}

func TestSeveralInputs(t *testing.T) {
	cases := []tableCase{
		{"same header", 0, "n:n", "\fa,n\nx,1\nz,3\fReport\nA,\"N\"\ny,2\n", "a,n\nx,1\ny,2\nz,3\n", ""},
		{"no second header", 1, "-k2,2n", "a,n\nx,2\n\fy,1\n", "a,n\ny,1\nx,2\n", "b does not repeat the header"},
		{"other columns", 0, "a", "a,n\nx,2\n\fn,a\n1,y\n", "", "b:1: the header \"n,a\" differs"},
		{"other separator", 0, "a", "a,n\nx,2\n\fa;n\ny;1\n", "", "differs"},
		{"other separator and no header", 0, "-k1,1", "x,2\n\fy;1\n", "", "separated by ';'"},
	}
	runCases(t, asIs, cases)
	runCases(t, func(tr *trial) { tr.run = job.MergeSorted }, cases)
}

func TestUniqueCountAndCheck(t *testing.T) {
	const input = "a,n\r\nx,2\r\n\"y\n\",1\r\nw,2.0\r\n"
	runCases(t, func(tr *trial) { tr.Unique = true }, []tableCase{{"unique", 0, "n:n", input, "a,n\r\n\"y\n\",1\r\nx,2\r\n", ""}})
	runCases(t, func(tr *trial) { tr.Count = true }, []tableCase{{"count", 0, "n:n", input, "a,n\r\n      1 \"y\n\",1\r\n      2 x,2\r\n", ""}})
	runCases(t, func(tr *trial) { tr.run = job.Check }, []tableCase{
		{"sorted", 0, "n:n", "a,n\nx,9\ny,10\n", "", ""},
		{"disorder", 0, "n:n", "a,n\nx,1\n\"\n\",5\n\nx,7\nz,6\nx,9\n", "", "a:7: disorder: z,6"},
	})
}
