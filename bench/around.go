package main

// The tables for what people do around a sort: CSV, compression and top lists.

import (
	"cmp"
	"fmt"

	"github.com/dustin/go-humanize"

	"emsort/bench/shape"
	"emsort/internal/budget"
)

func init() {
	register(ofTables, (*lab).tables, (*lab).compressed, (*lab).limitedKeys)
	register(ofTables, each(limitedShapes, (*lab).limitedLines)...)
	register(ofTables, (*lab).countedWords)
}

// quoteSQL and quoteAwk stand for the quoting of shape.Quoted: the first reads
// it, and the second gives it to the rows of shape.Unquoted.
const (
	quoteSQL = "read_csv('in', header=true, auto_detect=false, buffer_size=2097152, columns={'id':'INT','name':'VARCHAR','country':'VARCHAR','population':'INT','area':'VARCHAR'})"
	quoteAwk = `awk -F, -v OFS=, '/ of / { sub(/ of /, ", ", $3); $3 = "\"" $3 "\"" } 1' `
)

func (l *lab) tables() error {
	if !l.section("Tables: " + l.describe(shape.Quoted, "--by population:n")) {
		return nil
	}
	size, err := l.provide(shape.Quoted, "in")
	_, plainErr := l.provide(shape.Unquoted, "plain")
	if err := cmp.Or(err, plainErr); err != nil {
		return err
	}
	const keys, unquoted = "-t, -k4,4n", ourName + ", unquoted, with `-t, -k4,4n`"
	plain, quoted := l.newReference(), l.newReference()
	got, err := l.measureRows(
		row{
			// As a number the header is 0, so it stays on top.
			name: gnu + ", unquoted", script: gnuSort + keys + " -o out plain", warm: "plain", runs: 1, reference: true,
			check: func() error { return cmp.Or(plain.learn(), quoted.learnFrom(quoteAwk+"out")) },
		},
		row{name: unquoted, script: usual + "--header " + keys + " -o out plain", warm: "plain", check: plain.check},
		row{name: ourName, script: usual + "--by population:n -o out in", warm: "in", check: quoted.check},
		l.duckRow(quoted, "FROM "+quoteSQL+" ORDER BY population", "HEADER true"),
		row{
			name: "Miller, in as much memory as it takes", needs: "mlr", runs: 1, mayFail: true,
			script: "mlr --csv sort -nf population in > out", warm: "in", check: quoted.check,
		},
	)
	if err != nil {
		return err
	}
	targetHeader()
	l.atMost("wall over that for the unquoted rows", 1.3, got[ourName].over(got[unquoted], wall))
	l.faster(got, ourName, duckdbAt256, 3)
	l.costs(got[ourName], size)
	return nil
}

func (l *lab) compressed() error {
	n := l.scaled(20_000_000)
	want, generated := l.newReference(), false
	for _, c := range []struct{ extension, tool, flags string }{{"gz", "pigz", "-1"}, {"zst", "zstd", "-T2"}} {
		if !l.section(fmt.Sprintf("Compression: %s IDs from .%s to .%[2]s", humanize.Comma(int64(n)), c.extension)) {
			continue
		}
		if !l.has(c.tool) {
			fmt.Printf("\nSkipped: %s.\n", toInstall(c.tool))
			continue
		}
		if !generated {
			if err := l.shell(fmt.Sprintf("emsort gen -q --format text --keys %d in", n)); err != nil {
				return err
			}
			generated = true
		}
		if err := l.throughTool(want, c.extension, c.tool, c.flags); err != nil {
			return err
		}
	}
	return nil
}

// throughTool compares our compression with that of a tool at both ends of a pipe.
func (l *lab) throughTool(want *reference, extension, tool, flags string) error {
	in, out, compress := "in."+extension, "out."+extension, tool+" "+flags
	if err := l.shell(compress + " < in > " + in); err != nil {
		return err
	}
	var ourSize, pipedSize float64
	check := func(size *float64) func() error {
		return func() (err error) {
			*size, err = l.sizeOf(out)
			return cmp.Or(err, want.checkFrom(tool+" -dc "+out))
		}
	}
	piped := ourName + ", piped through `" + compress + "`"
	got, err := l.measureRows(
		row{name: ourName + ", not compressed", script: usual + "-o out in", warm: "in", reference: true, check: want.after(l.sortOf("in", numberedLines))},
		row{name: piped, script: tool + " -dc " + in + " | " + usual + "| " + compress + " > " + out, warm: in, check: check(&pipedSize)},
		row{name: ourName, script: usual + "-o " + out + " " + in, warm: in, check: check(&ourSize)},
	)
	if err != nil {
		return err
	}
	targetHeader()
	l.faster(got, ourName, piped, 1)
	l.atMost("size of the output over that of the pipe", 1.05, ourSize/pipedSize)
	l.atMost("peak RSS, MiB", rssLimit, got[ourName].peakRSS())
	return nil
}

var limitedShapes = []textCase{{Shape: shape.Hashes}, {Shape: shape.Intervals, keys: "-k1,1 -k2,2n"}}

func (l *lab) limitedKeys() error {
	if !l.section("Top lists: " + budget.FormatSize(l.size) + " of uniform u64") {
		return nil
	}
	if err := l.keyFile("in", "uniform", l.size); err != nil {
		return err
	}
	if _, err := l.measureRow(l.keyRow("", "", "in")); err != nil {
		return err
	}
	if err := l.shell("mv out sorted"); err != nil {
		return err
	}
	return l.topList("--format bin", "head -c 800")
}

func (l *lab) limitedLines(c textCase) error {
	if !l.section("Top lists: " + l.describe(c.Shape, c.keys)) {
		return nil
	}
	if _, err := l.provide(c.Shape, "in"); err != nil {
		return err
	}
	if err := l.sortedCopy(c.keys); err != nil {
		return err
	}
	return l.topList("--lines "+c.keys, "head -n 100")
}

// topList finds the first 100 of "in", which head takes from "sorted".
func (l *lab) topList(flags, head string) error {
	const check, limit = "`-c` on the sorted file", "`--limit 100`"
	got, err := l.measureRows(
		checkRow(check, usual+flags),
		row{name: limit, script: usual + flags + " --limit 100 -o out in", warm: "in", check: l.sameAs("<(" + head + " sorted)")},
	)
	if err != nil {
		return err
	}
	targetHeader()
	l.atMost("wall over that of `-c`", 1.3, got[limit].over(got[check], wall))
	l.noTemp(got[limit])
	return nil
}

func (l *lab) countedWords() error {
	if !l.section("Counts: " + l.describe(shape.Words, "--lines --count")) {
		return nil
	}
	if _, err := l.provide(shape.Words, "in"); err != nil {
		return err
	}
	want := l.newReference()
	theirs, our := l.pair(want, "--count -o out in")
	theirs.name, theirs.script = gnu+" and `uniq -c`", gnuSort+"in | uniq -c > out"
	got, err := l.measureRows(theirs, our)
	if err != nil {
		return err
	}
	targetHeader()
	l.faster(got, ourName, theirs.name, 10)
	l.noTemp(got[ourName])
	return nil
}
