package cluster

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"emsort/internal/testkit/sorttest"
)

const tableHeader = "name,n,text\n"

// row has line ends and doubled quotes in its last cell.
func row(rng *rand.Rand, i int) string {
	return fmt.Sprintf("w%d,%d.5,\"%d%s\"\n", rng.IntN(300), rng.IntN(5000), i, strings.Repeat("\n\"\"a\"\", b", rng.IntN(3)))
}

// plainRows returns n rows that all have this number.
func plainRows(n int, number string) []byte {
	return made(n, func(rng *rand.Rand, _ int) string { return fmt.Sprintf("w%d,%s,x\n", rng.Uint32(), number) })
}

func tableOf(rows ...[]byte) []byte { return append([]byte(tableHeader), slices.Concat(rows...)...) }

func TestTablesComeOutAsFromALocalSort(t *testing.T) {
	for _, flags := range []string{"--by=n:n", "--by=name -s", "--by=name --by=n:nr -u", "--by=name --count", "--csv --header=1 --key=3", "--by=n:n --limit=4000"} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			t.Run(fmt.Sprintf("%s %q", flags, end), func(t *testing.T) {
				text := "\ufeffA title\n\n" + string(tableOf(made(6000, row)))
				newFixture(t, 5, flags).add("in", []byte(strings.ReplaceAll(text, "\n", end))).sort()
			})
		}
	}
	t.Run("evenly", func(t *testing.T) { newFixture(t, 6, "--by=n:n").add("in", tableOf(made(12_000, row))).sortEvenly() })
	t.Run("several", func(t *testing.T) {
		f := newFixture(t, 4, "--by=name -s").add("empty", nil).add("a.gz", tableOf(made(3000, row))).add("header", tableOf())
		f.add("b", tableOf(made(5000, row), []byte("w1,2,unended"))).add("headless", made(4000, row)).sort()
	})
	for _, text := range []string{"", "n", "n\n", "n\n2\n1"} {
		t.Run(fmt.Sprintf("%q", text), func(t *testing.T) { newFixture(t, 3, "--by=n:n").add("in", []byte(text)).sort() })
	}
}

// A task opens the first input once more, and must find its rows where they were.
func TestEveryTopOfATableIsReadAsLocally(t *testing.T) {
	lines := []string{"##x\n", "# a title\n", "#name,n\n", "#c,1\n", "\n", "sep=,\n", "Title\n", "name,n\n", "name,n\n", "-,kg\n", "w,7\n"}
	seeds := uint64(40)
	if sorttest.Thorough() {
		seeds = 200
	}
	for seed := range seeds {
		rng := rand.New(rand.NewPCG(seed, 1))
		flags := []string{"--by=name", "--csv", "--csv --header", "--csv --header=2"}[rng.IntN(4)] + []string{"", " --comment=#", " --footer=1"}[rng.IntN(3)]
		t.Run(fmt.Sprint(seed, flags), func(t *testing.T) {
			f := newFixture(t, 2, flags)
			for i := range 1 + rng.IntN(2) {
				var text string
				for range rng.IntN(6) {
					text += lines[rng.IntN(len(lines))]
				}
				f.add(fmt.Sprint(i, []string{"", ".gz"}[rng.IntN(2)]), []byte(text+"z,3\ny,2\nx,1\n"[4*rng.IntN(4):]))
			}
			if _, err := f.run(new(localScheduler)); err != nil {
				if _, localErr := f.sortLocally(); localErr == nil {
					t.Error(err)
				}
			}
		})
	}
}

func TestNotesOnRowsComeFromTheTasks(t *testing.T) {
	f := newFixture(t, 3, "--by=n:n").add("in", tableOf(plainRows(9, "1"), tableOf(plainRows(5000, "2")), []byte("Total,9,\n")))
	if f.sort(); len(f.notes) != 2 || !strings.Contains(strings.Join(f.notes, ""), "dropped a row that repeats") || !strings.Contains(strings.Join(f.notes, ""), "--footer 1") {
		t.Errorf("the notes are %q", f.notes)
	}
}

func TestLineEndsInTheFirstCellMisleadNoCut(t *testing.T) {
	address := func(rng *rand.Rand, i int) string {
		return fmt.Sprintf("\"%d Long Street\nTown\",%d,x\n", i, rng.IntN(900))
	}
	newFixture(t, 4, "--by=n:n").add("in", tableOf(made(999, address))).expectToRun("partition-0 partition-1 partition-2 partition-3 sort-0 sort-1 sort-2 sort-3")
}

// Each cell holds lines that are like the rows, or like bad ones, so most cuts are wrong.
func TestACutWithinQuotesIsMoved(t *testing.T) {
	for _, line := range []string{"w,1,x\n", "w,bad,x\n"} {
		t.Run(line, func(t *testing.T) {
			nested := func(rng *rand.Rand, i int) string {
				return fmt.Sprintf("w%d,%d,\"\n%s\"\n", i, rng.IntN(900), strings.Repeat(line, 12))
			}
			f, l := newFixture(t, 8, "--by=n:n").add("in", tableOf(made(2000, nested))), new(localScheduler)
			if _, err := f.run(l); err != nil || len(l.ran) <= 2*8 || len(f.notes) > 0 {
				t.Errorf("error %v, after the tasks %v, with the notes %q", err, l.ran, f.notes)
			}
		})
	}
}

// These inputs are too large for the planner to read, so only the tasks can tell.
func TestATableIsJudgedAsAWhole(t *testing.T) {
	const n = 1500
	filler := made(4500, func(_ *rand.Rand, i int) string { return fmt.Sprintf("w,%d,%4000s\n", i, "") })
	for name, c := range map[string]struct{ early, late, failure string }{
		"a mark that another slice confirms": {`"1,234"`, "1.5", ""},
		"a mark that none confirms":          {`"1,234"`, "7", "may be thousands or a fraction"},
		"two currencies":                     {"$1", "€1", "another currency"},
		"the first bad row":                  {"few", "many", fmt.Sprintf("in:%d: ", n+2)},
		"a quote that never closes":          {"1", `"`, "quote"},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, 4, "--by=n:n").add("in", tableOf(plainRows(n, "1"), plainRows(1, c.early), filler, plainRows(1, c.late), plainRows(9, "2")))
			f.memory = 4 << 20
			for range 2 { // a second attempt must not take a failed task for done
				_, err := f.run(new(localScheduler))
				if c.failure == "" && err == nil {
					return
				}
				f.expect(err, cmp.Or(c.failure, "no error"))
			}
		})
	}
}
