package main

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"

	"github.com/dustin/go-humanize"

	"emsort/bench/shape"
)

const (
	ourName     = "emsort"
	duckdbAt256 = duckdb + ", at 256 MiB"
	// tempLimit and movedLimit are in multiples of the input, for one level.
	tempLimit, movedLimit = 1.1, 4.3
)

func init() {
	register(ofKeys, each(recordShapes, (*lab).againstLimit)...)
	register(ofLines, each(textShapes, (*lab).againstPeers)...)
	register(ofLines, each(orderings, (*lab).ordering)...)
	register(ofLines, (*lab).presorted)
}

// A textCase is a way to sort a shape of lines.
type textCase struct {
	shape.Shape
	// keys are the flags that give the order; none means the whole line.
	keys   string
	unique bool
	// speedUp is the target, in times as fast as GNU sort.
	speedUp float64
	// query gives the same output in DuckDB, with delimiter between its columns.
	query, delimiter string
}

// readSQL reads the file "in", which has no header and no quotes.
func readSQL(delimiter, columns string) string {
	return "read_csv('in', header=false, auto_detect=false, quote='', escape='', buffer_size=2097152, delim='" + delimiter + "', columns={" + columns + "})"
}

var wholeLines = readSQL("\t", "'line':'VARCHAR'")

var intervals = textCase{
	Shape: shape.Intervals, keys: "-k1,1 -k2,2n", speedUp: 10, delimiter: "\t",
	query: "FROM " + readSQL("\t", "'chrom':'VARCHAR','start':'INT','stop':'VARCHAR','rest':'VARCHAR','score':'INT','strand':'VARCHAR'") + " ORDER BY chrom, start, stop, rest",
}

var textShapes = []textCase{
	intervals,
	{Shape: shape.Edges, keys: "-k1,1n -k2,2n", speedUp: 12, delimiter: "\t", query: "FROM " + readSQL("\t", "'a':'INT','b':'INT'") + " ORDER BY a, b"},
	{Shape: shape.URLs, speedUp: 5, delimiter: "\t", query: "FROM " + wholeLines + " ORDER BY line"},
	{Shape: shape.Words, unique: true, speedUp: 10, delimiter: "\t", query: "SELECT DISTINCT line FROM " + wholeLines + " ORDER BY line"},
	{Shape: shape.Hashes, speedUp: 7, delimiter: "\t", query: "FROM " + wholeLines + " ORDER BY line"},
	{
		Shape: shape.Scores, keys: "-t, -k3,3nr", speedUp: 8, delimiter: ",",
		query: "FROM " + readSQL(",", "'id':'VARCHAR','name':'VARCHAR','score':'DECIMAL(7,4)','tag':'VARCHAR','time':'BIGINT'") + " ORDER BY score DESC, id",
	},
	{Shape: shape.Events, speedUp: 1, delimiter: "\t", query: "FROM " + wholeLines + " ORDER BY line"},
}

var orderings = []textCase{
	{Shape: shape.Intervals, keys: "-k1,1V -k2,2n", speedUp: 8},
	{Shape: shape.PValues, keys: "-g", speedUp: 8},
	{Shape: shape.Sizes, keys: "--sort=human-numeric", speedUp: 8},
	{Shape: shape.Words, keys: "-f", speedUp: 4},
}

// flags returns those that GNU sort and emsort have in common.
func (c textCase) flags() string {
	if c.unique {
		return c.keys + "-u"
	}
	return c.keys
}

// A recordCase is a way to sort a shape of binary records.
type recordCase struct {
	shape.Shape
	width int
	flags string
	// key is enough of the key to tell random records apart.
	key func(record []byte) uint64
	// overLimit is the target, in times the wall time of the disk's limit.
	overLimit float64
}

var recordShapes = []recordCase{
	{shape.Pairs, 16, "--record-size 16", binary.LittleEndian.Uint64, 2},
	{shape.Records100, 100, "--record-size 100 --key-size 10", binary.BigEndian.Uint64, 1.4},
	{shape.Records3000, 3000, "--record-size 3000", binary.LittleEndian.Uint64, 1.4},
}

// describe names an input and its flags, for a title.
func (l *lab) describe(s shape.Shape, flags string) string {
	text := fmt.Sprintf("%s (%s)", s.Name, humanize.Comma(int64(s.Scaled(l.scale()))))
	if flags != "" {
		text += ", with `" + flags + "`"
	}
	return text
}

// generate writes a shape in a process of its own, since a child's peak RSS
// starts from its parent's.
func (l *lab) generate(s shape.Shape, scale float64, path string) error {
	return l.makeInput(fmt.Sprintf("bench-shape -scale %g %s %q", scale, s.Name, path))
}

// generateCount makes the file "in" of so many elements.
func (l *lab) generateCount(s shape.Shape, count int) error {
	return l.shell(fmt.Sprintf("bench-shape -count %d %s in", count, s.Name))
}

// provide gives a shape a name in the scratch directory, and returns its bytes.
// Each shape is generated once for all tables.
func (l *lab) provide(s shape.Shape, name string) (size float64, err error) {
	kept, err := filepath.Abs(filepath.Join(l.shapes, s.Name))
	if err != nil {
		return 0, err
	}
	if _, missing := os.Stat(kept); missing != nil {
		if err := l.generate(s, l.scale(), kept); err != nil {
			return 0, err
		}
	}
	if err := os.Link(kept, l.path(name)); err != nil {
		return 0, err
	}
	return l.sizeOf(name)
}

func (l *lab) sizeOf(name string) (float64, error) {
	info, err := os.Stat(l.path(name))
	if err != nil {
		return 0, err
	}
	return float64(info.Size()), nil
}

// pair returns the rows of GNU sort and of emsort for the same arguments. The
// first sets the reference for the second.
func (l *lab) pair(want *reference, args string) (theirs, our row) {
	theirs = row{name: gnu, script: gnuSort + args, warm: "in", needs: gnuProgram, runs: l.slowRuns, reference: true, check: want.learn}
	return theirs, row{name: ourName, script: usual + "--lines " + args, warm: "in", check: want.check}
}

// duckRow has DuckDB write the result of a query, with these options of COPY.
func (l *lab) duckRow(want *reference, query, options string) row {
	return row{
		name: duckdbAt256, needs: "bench-duckdb", warm: "in", runs: l.slowRuns, mayFail: true, check: want.check,
		script: duckSQL("256MiB", "COPY ("+query+") TO 'out' (FORMAT csv, "+options+")"),
	}
}

// costs prints the targets for temp space, bytes moved and memory.
func (l *lab) costs(s series, size float64) {
	l.atMost("peak temp space over N", tempLimit, s.peak(sample.temp)/size)
	l.atMost("bytes moved over N", movedLimit, s.peak(sample.moved)/size)
	l.atMost("peak RSS, MiB", rssLimit, s.peakRSS())
}

func (l *lab) againstPeers(c textCase) error {
	return l.sortLines("Lines: ", c)
}

func (l *lab) ordering(c textCase) error {
	return l.sortLines("Orderings: ", c)
}

func (l *lab) sortLines(group string, c textCase) error {
	if !l.section(group + l.describe(c.Shape, c.flags())) {
		return nil
	}
	size, err := l.provide(c.Shape, "in")
	if err != nil {
		return err
	}
	want := l.newReference()
	theirs, our := l.pair(want, c.flags()+" -o out in")
	if !c.unique {
		// The order can be checked without a sort by GNU's, which may then be left out.
		theirs.reference, our.check = false, want.after(l.gnuAccepts("in", c.keys))
	}
	rows := []row{theirs, our}
	if c.query != "" && !l.brief {
		rows = append(rows, l.duckRow(want, c.query, "HEADER false, QUOTE '', ESCAPE '', DELIMITER '"+c.delimiter+"'"))
	}
	got, err := l.measureRows(rows...)
	if err != nil {
		return err
	}
	targetHeader()
	l.faster(got, ourName, gnu, c.speedUp)
	if c.unique {
		l.faster(got, ourName, duckdbAt256, 1)
		l.noTemp(got[ourName])
	}
	l.costs(got[ourName], size)
	return nil
}

func (l *lab) noTemp(s series) { l.atMost("peak temp space, bytes", 0, s.peak(sample.temp)) }

func (c recordCase) script(flags, input string) string {
	return usual + "--direct=on " + c.flags + " " + flags + " -o out " + input
}

func (l *lab) recordRow(c recordCase, name, input string) row {
	check := l.newReference().after(l.sortOf(input, fixedRecords(c.width, c.key)))
	return row{name: name, script: c.script("", input), check: check}
}

func (l *lab) againstLimit(c recordCase) error {
	if !l.section("Records: " + l.describe(c.Shape, c.flags)) {
		return nil
	}
	size, err := l.provide(c.Shape, "in")
	if err != nil {
		return err
	}
	got, err := l.measureRows(l.limitRow("in"), l.recordRow(c, ourName, "in"))
	if err != nil {
		return err
	}
	targetHeader()
	l.atMost("wall over the limit", c.overLimit, got[ourName].over(got[diskLimit], wall))
	l.costs(got[ourName], size)
	return nil
}

// sortedCopy sorts the lines of "in" to "sorted", and checks that.
func (l *lab) sortedCopy(keys string) error {
	if err := l.shell(usual + "--lines " + keys + " -o out in"); err != nil {
		return err
	}
	return cmp.Or(l.gnuAccepts("in", keys)(), l.shell("mv out sorted"))
}

// checkRow is a run of -c on the file "sorted". Its exit status is its output.
func checkRow(name, command string) row {
	return row{name: name, script: command + " -c sorted", warm: "sorted", check: func() error { return nil }}
}

func (l *lab) presorted() error {
	if !l.section("In order already: " + l.describe(shape.URLs, "")) {
		return nil
	}
	if _, err := l.provide(shape.URLs, "in"); err != nil {
		return err
	}
	if err := cmp.Or(l.sortedCopy(""), l.shell("split -n r/16 sorted part-")); err != nil {
		return err
	}
	const merge, check, sort = ": `-m` of 16 files", ": `-c`", ": a sort"
	const warmParts = "cat part-* > /dev/null"
	same := l.sameAs("sorted")
	got, err := l.measureRows(
		row{name: gnu + merge, script: gnuSort + "-m -o out part-*", prepare: warmParts, check: same},
		row{name: ourName + merge, script: usual + "--lines -m -o out part-*", prepare: warmParts, check: same},
		checkRow(gnu+check, gnuSort),
		checkRow(ourName+check, usual+"--lines"),
		row{name: gnu + sort, script: gnuSort + "-o out sorted", warm: "sorted", check: same},
		row{name: ourName + sort, script: usual + "--lines -o out sorted", warm: "sorted", check: same},
	)
	if err != nil {
		return err
	}
	targetHeader()
	for _, work := range []string{merge, check, sort} {
		l.atLeast(ourName+work+", times faster than "+gnu, 1.5, got[gnu+work].over(got[ourName+work], wall))
	}
	return nil
}
