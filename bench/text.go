package main

import (
	"cmp"
	"fmt"
	"math/rand/v2"

	"github.com/dustin/go-humanize"
)

const (
	// systemSort passes over our own sort, which is first on PATH.
	systemSort = "command -p sort "
	gnuSort    = systemSort + "-S 64M --parallel=2 -T . "
	duckdbText = duckdb + ", at 128 MiB: it can fail at 64"
)

func init() {
	register(ofLines, (*lab).decimalLines, (*lab).pipedDecimalLines, (*lab).columns, (*lab).startUp)
}

// gnuRow also leaves the output that the other rows must match, as "want".
func (l *lab) gnuRow(name, script string) row {
	return row{name: name, script: script, warm: "in", runs: l.slowRuns, reference: true, check: func() error { return l.shell("mv out want") }}
}

func (l *lab) textRow(name, script string) row {
	return row{name: name, script: script, warm: "in", check: l.sameAs("want")}
}

// decimalInput starts a table of decimal lines, and returns a maker of its rows.
func (l *lab) decimalInput(suffix string) (newRow func(name, script string) row, err error) {
	n := l.scaled(20_000_000)
	if !l.section(humanize.Comma(int64(n)) + " decimal lines" + suffix) {
		return nil, nil
	}
	check := l.newReference().after(l.sortOf("in", numberedLines))
	return func(name, script string) row { return row{name: name, script: script, warm: "in", check: check} },
		l.makeInput(fmt.Sprintf("emsort gen -q --format text --keys %d in", n))
}

// asPeer makes a row that of a slow program which may be missing.
func (l *lab) asPeer(needs string, r row) row {
	r.needs, r.runs = needs, l.slowRuns
	return r
}

func (l *lab) decimalLines() error {
	newRow, err := l.decimalInput(" from a file")
	if newRow == nil || err != nil {
		return err
	}
	const numeric, headed = "emsort `-n`", "emsort `-n`, under a header"
	rows := []row{l.asPeer(gnuProgram, newRow(gnu, gnuSort+"-n -o out in")), newRow(ourName, usual+"-o out in"), newRow(numeric, usual+"-n -o out in")}
	if !l.brief {
		rows = append(rows,
			newRow("emsort `--algo=merge`", usual+"--algo=merge -o out in"),
			row{
				name: headed, prepare: "[ -e headed ] || { { echo id; cat in; } > headed; sync; }", script: usual + "-n -o copy headed", warm: "headed",
				check: func() error {
					return cmp.Or(l.shell(`[ "$(head -n 1 copy)" = id ]; tail -n +2 copy > out`), rows[0].check())
				},
			},
			l.asPeer("bench-duckdb", newRow(duckdbText, duckSQL("128MiB", "COPY (FROM "+readKeysSQL("in")+" ORDER BY k) TO 'out' (FORMAT csv, HEADER false)"))),
		)
	}
	got, err := l.measureRows(rows...)
	if err != nil {
		return err
	}
	targetHeader()
	l.faster(got, ourName, gnu, 35)
	l.noSlower(got, ourName)
	l.faster(got, ourName, duckdbText, 4)
	l.faster(got, numeric, gnu, 12)
	l.faster(got, headed, gnu, 12)
	return nil
}

func (l *lab) pipedDecimalLines() error {
	newRow, err := l.decimalInput(" from pipe to pipe")
	if newRow == nil || err != nil {
		return err
	}
	// Both ends of a pipe are a cat. The last one writes a file, to be checked.
	piped := func(command string) string { return "cat in | " + command + " | cat > out" }
	got, err := l.measureRows(
		l.asPeer(gnuProgram, newRow(gnu, piped(gnuSort+"-n"))),
		newRow(ourName, piped(usual)),
		newRow("emsort `--algo=merge`", piped(usual+"--algo=merge")),
		row{name: "`cat` alone", script: piped("cat"), warm: "in", check: l.sameAs("in")},
	)
	if err != nil {
		return err
	}
	targetHeader()
	l.faster(got, ourName, gnu, 35)
	return nil
}

func (l *lab) columns() error {
	n := l.scaled(5_000_000)
	for _, c := range []struct {
		title, flags string
		line         func([]byte, int, *rand.Rand) []byte
		limit        float64
	}{{"three-column lines", "-k2,2n", threeColumns, 5}, {"lines from `uniq -c`", "-rn", countedLine, 2}} {
		if !l.section(fmt.Sprintf("%s %s, with `%s`", humanize.Comma(int64(n)), c.title, c.flags)) {
			continue
		}
		if err := l.write("in", n, c.line); err != nil {
			return err
		}
		args := c.flags + " -o out in"
		got, err := l.measureRows(
			l.gnuRow(gnu, gnuSort+args),
			l.textRow("emsort", usual+args),
			l.textRow("emsort `--algo=merge`", usual+"--algo=merge "+args),
		)
		if err != nil {
			return err
		}
		targetHeader()
		l.faster(got, "emsort", gnu, c.limit)
	}
	return nil
}

func (l *lab) startUp() error {
	const times = 500
	if !l.section(fmt.Sprintf("Start-up: 1,000 lines with default flags, %d times over", times)) {
		return nil
	}
	loop := func(command string) string {
		return fmt.Sprintf("for i in {1..%d}; do %s; done > copy; %s > out", times-1, command, command)
	}
	err := l.shell("emsort gen --format text --keys 1000 in")
	theirs := l.gnuRow(gnu, loop(systemSort+"-n in"))
	theirs.runs = 0 // it is not slow here
	got, rowsErr := l.measureRows(theirs, l.textRow("emsort", loop("emsort in")), l.textRow("our `sort -n`", loop(ourSort+"-n in")))
	// A child's peak RSS includes this program's, so emsort must report its own.
	once, onceErr := l.measure("emsort --stats-file stats.json in")
	if err := cmp.Or(err, rowsErr, onceErr); err != nil {
		return err
	}
	targetHeader()
	l.atMost("emsort: wall over GNU sort's", 3, got["emsort"].over(got[gnu], wall))
	l.faster(got, "our `sort -n`", gnu, 0.55)
	l.atMost("emsort: peak RSS, MiB", 12, float64(once.report.PeakRSSBytes)/(1<<20))
	return nil
}
