package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"emsort/internal/budget"
	"emsort/internal/codec/keygen"
)

const (
	floor  = "two `dd` copies"
	gnu    = "GNU sort"
	stxxl  = "STXXL"
	duckdb = "DuckDB"
	// rssLimit is M + 16 MiB, for the usual M.
	rssLimit = 80
)

var engines = []string{"split", "merge", "dist", "pq"}

// compare is `make bench`. A missed target is reported, and is no error. A table
// that fails is one, but the others still run.
func (l *lab) compare() error {
	tables := slices.Concat(
		[]func() error{l.uniformKeys, l.distributions, l.pipedKeys, l.tenfold, l.decimalLines, l.columns, l.inMemory, l.startUp},
		[]func() error{func() error { return l.apart("simulations") }},
		each(workloads, l.room),
		each(queueWorkloads, l.priorityQueue),
		each(textShapes, l.againstPeers),
		each(recordShapes, l.againstFloor),
		[]func() error{l.presorted},
		each(textShapes, l.textSpace),
		each(recordShapes, l.recordSpace),
		each(orderings, l.ordering),
		[]func() error{l.tables, l.compressed, l.limitedKeys},
		each(limitedShapes, l.limitedLines),
		[]func() error{l.countedWords},
		each(textShapes, l.textTenfold),
		each(recordShapes, l.recordTenfold),
	)
	var failures []error
	for _, table := range tables {
		if err := table(); err != nil {
			fmt.Printf("\n**Failed:** %v\n", err)
			failures = append(failures, err)
		}
		if err := l.shell("rm -rf ./*"); err != nil {
			return err
		}
	}
	fmt.Printf("\nTargets missed: %d\n", l.missed)
	return errors.Join(failures...)
}

// each returns a table for each case.
func each[C any](cases []C, table func(C) error) (tables []func() error) {
	for _, c := range cases {
		tables = append(tables, func() error { return table(c) })
	}
	return tables
}

func (l *lab) floorRow(input string) row {
	const dd = "dd bs=1M iflag=direct oflag=direct status=none "
	return row{name: floor, script: dd + "if=" + input + " of=copy; " + dd + "if=copy of=out", check: l.sameAs(input)}
}

func (l *lab) keyRow(name, flags, input string) row {
	return row{name: name, script: usual + "--direct=on --format bin " + flags + " -o out " + input, check: l.sortOf(input, rawKeys)}
}

// duckSQL runs statements with two threads and so much memory.
func duckSQL(memory string, statements ...string) string {
	script := `bench-duckdb "SET threads=2; SET memory_limit='` + memory + `'; SET temp_directory='duck'"`
	for _, s := range statements {
		script += ` "` + s + `"`
	}
	return script
}

func readKeysSQL(name string) string {
	return "read_csv('" + name + "', header=false, auto_detect=false, columns={'k':'UBIGINT'}, buffer_size=2097152)"
}

func (l *lab) uniformKeys() error {
	if !l.section(budget.FormatSize(l.size) + " of uniform u64") {
		return nil
	}
	err := l.keyFile("in", "uniform", l.size)
	if err == nil && l.has("bench-duckdb") {
		err = l.shell(fmt.Sprintf("emsort gen -q --keys %d in.txt; ", l.size/8) + duckSQL("1GiB", "COPY (FROM "+readKeysSQL("in.txt")+") TO 'in.parquet'"))
	}
	if err != nil {
		return err
	}
	// emsort syncs its output, and the floor that the targets name does not.
	synced := l.floorRow("in")
	synced.name, synced.script = floor+", then synced", synced.script+" conv=fsync"
	rows := []row{l.floorRow("in"), synced}
	for _, algo := range engines {
		rows = append(rows, l.keyRow(algo, "--algo="+algo, "in"))
	}
	for _, algo := range engines {
		r := l.keyRow(algo+" `--textbook`", "--textbook --algo="+algo, "in")
		r.runs = min(3, l.slowRuns)
		rows = append(rows, r)
	}
	textCheck := l.sortOf("in.txt", numberedLines)
	rows = append(rows,
		row{name: stxxl, needs: "bench-stxxl", runs: l.slowRuns, script: "bench-stxxl in out stxxl.tmp 64", check: l.sortOf("in", rawKeys)},
		row{
			name: duckdb + ", Parquet, at 256 MiB: it needs more", needs: "bench-duckdb", warm: "in.parquet", runs: min(3, l.slowRuns),
			script: duckSQL("256MiB", "COPY (FROM 'in.parquet' ORDER BY k) TO 'copy' (FORMAT parquet)"),
			check: func() error {
				return cmp.Or(l.shell(duckSQL("1GiB", "COPY (FROM read_parquet('copy')) TO 'out' (FORMAT csv, HEADER false)")), textCheck())
			},
		})
	got, err := l.measureRows(rows...)
	if err != nil {
		return err
	}

	targetHeader()
	peak := 0.0
	for i, algo := range engines {
		l.atMost(algo+": wall over the floor", []float64{0.75, 1.2, 2.5, 3}[i], got[algo].over(got[floor], wall))
		peak = max(peak, got[algo].peakRSS(), got[algo+" `--textbook`"].peakRSS())
	}
	l.atMost("split: bytes moved over N", 4.2, got["split"].median(sample.moved)/float64(l.size))
	l.atMost("split: peak RSS, MiB", 72, got["split"].peakRSS())
	l.atMost("every engine: peak RSS, MiB", rssLimit, peak)
	if l.faster(got, "split", stxxl, 3); got[stxxl] != nil {
		l.atLeast("split: times less CPU than STXXL", 6, got[stxxl].over(got["split"], cpu))
	}
	return l.drawBars("speed.png", budget.FormatSize(l.size)+" of uniform u64 keys, 64 MiB of memory, two cores", rows, got)
}

func (l *lab) distributions() error {
	if !l.section(budget.FormatSize(l.size) + " of each distribution, with `--algo=auto`") {
		return nil
	}
	dists, rows := append(keygen.Names(), hostile), []row{l.floorRow("uniform")}
	for _, dist := range dists {
		if err := l.keyFile(dist, dist, l.size); err != nil {
			return err
		}
		rows = append(rows, l.keyRow(dist, "", dist))
	}
	got, err := l.measureRows(rows...)
	if err != nil {
		return err
	}
	targetHeader()
	for _, dist := range dists[1:] {
		if slices.Contains([]string{"dense", "snowflake", "zipf", "few", "sorted"}, dist) {
			l.atMost(dist+": wall over the floor", 0.8, got[dist].over(got[floor], wall))
		} else {
			l.atMost(dist+": wall over uniform", 1.5, got[dist].over(got["uniform"], wall))
		}
	}
	return nil
}

// pipedKeys is the evidence for what auto picks when it cannot sample.
func (l *lab) pipedKeys() error {
	for _, dist := range []string{"uniform", "almost-sorted"} {
		if !l.section(budget.FormatSize(l.size) + " of " + dist + " keys from a pipe") {
			continue
		}
		if err := l.keyFile("in", dist, l.size); err != nil {
			return err
		}
		var rows []row
		for _, algo := range []string{"split", "merge"} {
			script := "cat in | " + usual + "--direct=on --format bin --algo=" + algo + " -o out"
			rows = append(rows, row{name: algo, script: script, warm: "in", check: l.sortOf("in", rawKeys)})
		}
		if _, err := l.measureRows(rows...); err != nil {
			return err
		}
	}
	return nil
}

func (l *lab) tenfold() error {
	small, large := budget.FormatSize(l.size), budget.FormatSize(10*l.size)
	if !l.section(large + " against " + small) {
		return nil
	}
	if err := cmp.Or(l.keyFile("small", "uniform", l.size), l.keyFile("large", "uniform", 10*l.size)); err != nil {
		return err
	}
	got, err := l.measureRows(l.keyRow(small, "", "small"), l.keyRow(large, "", "large"))
	if err != nil {
		return err
	}
	targetHeader()
	l.atMost(large+": time per byte moved, over that of "+small, 1.15, got[large].over(got[small], func(s sample) float64 { return s.wall / s.moved() }))
	return nil
}
