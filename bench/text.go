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

// gnuRow also leaves the output that the other rows must match, as "want".
func (l *lab) gnuRow(name, script string) row {
	return row{name: name, script: script, warm: "in", runs: l.slowRuns, check: func() error { return l.shell("mv out want") }}
}

func (l *lab) textRow(name, script string) row {
	return row{name: name, script: script, warm: "in", check: l.sameAs("want")}
}

func (l *lab) decimalLines() error {
	n := l.scaled(20_000_000)
	if !l.section(humanize.Comma(int64(n)) + " decimal lines") {
		return nil
	}
	if err := l.shell(fmt.Sprintf("emsort gen -q --format text --keys %d in; { echo id; cat in; } > headed", n)); err != nil {
		return err
	}
	// Both ends of a pipe are a cat. The last one writes a file, to be checked.
	piped := func(command string) string { return "cat in | " + command + " | cat > out" }
	got, err := l.measureRows(
		l.gnuRow(gnu, gnuSort+"-n -o out in"),
		l.textRow("emsort", usual+"-o out in"),
		l.textRow("emsort `-n`", usual+"-n -o out in"),
		l.textRow("emsort `--algo=merge`", usual+"--algo=merge -o out in"),
		row{
			name: "emsort `-n`, under a header", script: usual + "-n -o out headed", warm: "headed",
			check: l.sameAs("<(echo id; cat want)"),
		},
		row{
			name: duckdbText, needs: "bench-duckdb", warm: "in", runs: l.slowRuns, check: l.sameAs("want"),
			script: duckSQL("128MiB", "COPY (FROM "+readKeysSQL("in")+" ORDER BY k) TO 'out' (FORMAT csv, HEADER false)"),
		},
		l.gnuRow(gnu+", piped", piped(gnuSort+"-n")),
		l.textRow("emsort, piped", piped(usual)),
		l.textRow("emsort `--algo=merge`, piped", piped(usual+"--algo=merge")),
		row{name: "`cat` alone, piped", script: piped("cat"), warm: "in", check: l.sameAs("in")},
	)
	if err != nil {
		return err
	}
	targetHeader()
	l.faster(got, "emsort", gnu, 35)
	l.faster(got, "emsort", duckdbText, 4)
	l.faster(got, "emsort, piped", gnu+", piped", 35)
	l.faster(got, "emsort `-n`", gnu, 12)
	l.faster(got, "emsort `-n`, under a header", gnu, 12)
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
	peer := func(name, flags string) row {
		r := l.gnuRow(name, loop(systemSort+flags))
		r.runs = 0 // it is not slow here
		return r
	}
	const gnuOnText = gnu + ", as text"
	got, rowsErr := l.measureRows(
		peer(gnu, "-n in"), l.textRow("emsort", loop("emsort in")), l.textRow("our `sort -n`", loop(`"$BIN"/sort -n in`)),
		peer(gnuOnText, "in"), l.textRow("our `sort`", loop(`"$BIN"/sort in`)),
	)
	// A child's peak RSS includes this program's, so emsort must report its own.
	once, onceErr := l.measure("emsort --stats-file stats.json in")
	if err := cmp.Or(err, rowsErr, onceErr); err != nil {
		return err
	}
	targetHeader()
	l.atMost("emsort: wall over GNU sort's", 3, got["emsort"].over(got[gnu], wall))
	l.atMost("our `sort -n`: wall over GNU sort's", 1.5, got["our `sort -n`"].over(got[gnu], wall))
	l.atMost("our `sort`: wall over GNU sort's", 1.5, got["our `sort`"].over(got[gnuOnText], wall))
	l.atMost("emsort: peak RSS, MiB", 12, float64(once.report.PeakRSSBytes)/(1<<20))
	return nil
}
