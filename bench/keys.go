package main

import (
	"cmp"
	"fmt"
	"slices"

	"emsort/internal/budget"
	"emsort/internal/codec/keygen"
)

const (
	diskLimit = "the disk's limit"
	gnu       = "GNU sort"
	stxxl     = "STXXL"
	duckdb    = "DuckDB"
	// rssLimit is M + 16 MiB, for the usual M.
	rssLimit = 80
)

var engines = []string{"split", "merge", "dist", "pq"}

func init() {
	register(ofKeys, (*lab).mainJob, (*lab).uniformKeys, (*lab).packedKeys, (*lab).distributions)
	register(ofKeys, each([]string{"uniform", "almost-sorted"}, (*lab).pipedKeys)...)
	register(ofKeys, (*lab).tenfold)
}

// limitRow moves the bytes that a sort in two passes must, as fast as the disk can.
func (l *lab) limitRow(input string) row {
	return row{name: diskLimit, script: "bench-limit " + input + " copy out", check: l.sameAs(input)}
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

// mainJob sorts one file in the three ways that people do.
func (l *lab) mainJob() error {
	if !l.section("The main job: " + budget.FormatSize(l.size) + " of keys, with `-M`, with no flags and from a pipe") {
		return nil
	}
	if err := l.keyFile("in", "uniform", l.size); err != nil {
		return err
	}
	const limited, bare, piped = "`-M 64MiB`", "no flags", "`-M 64MiB`, from a pipe"
	file := l.keyRow(limited, "--algo=split", "in")
	got, err := l.measureRows(
		l.limitRow("in"),
		file,
		// The first two rows read from the disk, so this one must too.
		row{name: bare, prepare: "dd if=in iflag=nocache count=0 status=none", script: emsort + "-o out in", check: file.check},
		row{name: piped, warm: "in", script: "cat in | " + usual + "--direct=on -o out", check: file.check},
	)
	if err != nil {
		return err
	}
	targetHeader()
	l.atMost(limited+": wall over the limit", 1.15, got[limited].over(got[diskLimit], wall))
	l.atMost(bare+": wall over "+limited, 0.9, got[bare].over(got[limited], wall))
	l.atMost(piped+": wall over the file's", 1.15, got[piped].over(got[limited], wall))
	l.atMost(limited+": peak RSS, MiB", 72, got[limited].peakRSS())
	l.noSlower(got, limited)
	return nil
}

func (l *lab) uniformKeys() error {
	if !l.section("The four engines: " + budget.FormatSize(l.size) + " of uniform u64") {
		return nil
	}
	if err := l.keyFile("in", "uniform", l.size); err != nil {
		return err
	}
	rows := []row{l.limitRow("in")}
	for _, algo := range engines {
		rows = append(rows, l.keyRow(algo, "--algo="+algo, "in"))
	}
	if !l.brief {
		rows = append(rows, l.keyRivals()...)
	}
	got, err := l.measureRows(rows...)
	if err != nil {
		return err
	}

	targetHeader()
	var all series
	for i, algo := range engines {
		l.atMost(algo+": wall over the limit", []float64{1.15, 1.7, 3.5, 4.2}[i], got[algo].over(got[diskLimit], wall))
		all = slices.Concat(all, got[algo], got[algo+textbook])
	}
	l.atMost("split: bytes moved over N", 4.2, got["split"].median(sample.moved)/float64(l.size))
	l.atMost("split: peak RSS, MiB", 72, got["split"].peakRSS())
	l.atMost("every engine: peak RSS, MiB", rssLimit, all.peakRSS())
	l.faster(got, "split", stxxl, 3)
	l.atLeast("split: times less CPU than STXXL", 6, got[stxxl].over(got["split"], cpu))
	return l.drawBars("speed.png", budget.FormatSize(l.size)+" of uniform u64 keys, 64 MiB of memory, two cores", rows, got)
}

// textbook ends the name of a row that has the paper's parameters.
const textbook = " `--textbook`"

// keyRivals returns the slower ways to copy or to sort the keys of "in".
func (l *lab) keyRivals() []row {
	const dd = "dd bs=1M iflag=direct oflag=direct status=none "
	rows := []row{{name: "two `dd` copies, not synced", script: dd + "if=in of=copy; " + dd + "if=copy of=out", check: l.sameAs("in")}}
	for _, algo := range engines {
		r := l.keyRow(algo+textbook, "--textbook --algo="+algo, "in")
		r.runs = min(3, l.slowRuns)
		rows = append(rows, r)
	}
	toParquet := fmt.Sprintf("emsort gen -q --keys %d in.txt; ", l.size/8) + duckSQL("1GiB", "COPY (FROM "+readKeysSQL("in.txt")+") TO 'in.parquet'")
	textCheck := l.sortOf("in.txt", numberedLines)
	return append(rows,
		row{name: stxxl, needs: "bench-stxxl", runs: l.slowRuns, script: "bench-stxxl in out stxxl.tmp 64", check: l.sortOf("in", rawKeys)},
		row{
			name: duckdb + ", Parquet, at 256 MiB: it needs more", needs: "bench-duckdb", warm: "in.parquet", runs: min(3, l.slowRuns),
			prepare: "[ -e in.parquet ] || { " + toParquet + "; sync; }",
			script:  duckSQL("256MiB", "COPY (FROM 'in.parquet' ORDER BY k) TO 'copy' (FORMAT parquet)"),
			check: func() error {
				return cmp.Or(l.shell(duckSQL("1GiB", "COPY (FROM read_parquet('copy')) TO 'out' (FORMAT csv, HEADER false)")), textCheck())
			},
		})
}

// packWell names the distributions whose keys take less room in temp space.
var packWell = []string{"dense", "snowflake", "zipf", "few", "sorted"}

// distributionRows writes a file of each distribution that is not skipped, and
// sorts them beside the limit. The first is always there.
func (l *lab) distributionRows(dists []string) (results, error) {
	rows := []row{l.limitRow(dists[0])}
	for i, dist := range dists {
		if i > 0 && l.skips(dist) {
			continue
		}
		if err := l.keyFile(dist, dist, l.size); err != nil {
			return nil, err
		}
		rows = append(rows, l.keyRow(dist, "", dist))
	}
	return l.measureRows(rows...)
}

func (l *lab) packedKeys() error {
	if !l.section("Keys that pack well: " + budget.FormatSize(l.size) + " of each kind") {
		return nil
	}
	got, err := l.distributionRows(packWell)
	if err != nil {
		return err
	}
	targetHeader()
	for _, dist := range packWell {
		l.atMost(dist+": wall over the limit", 1, got[dist].over(got[diskLimit], wall))
	}
	return nil
}

func (l *lab) distributions() error {
	if !l.section(budget.FormatSize(l.size) + " of each other distribution, with `--algo=auto`") {
		return nil
	}
	dists := slices.DeleteFunc(slices.Concat(keygen.Names(), []string{hostile}), func(dist string) bool { return slices.Contains(packWell, dist) })
	got, err := l.distributionRows(dists)
	if err != nil {
		return err
	}
	targetHeader()
	for _, dist := range dists[1:] {
		l.atMost(dist+": wall over uniform", 1.5, got[dist].over(got["uniform"], wall))
	}
	return nil
}

// pipedKeys is the evidence for what auto picks when it cannot sample.
func (l *lab) pipedKeys(dist string) error {
	if !l.section(budget.FormatSize(l.size) + " of " + dist + " keys from a pipe") {
		return nil
	}
	if err := l.keyFile("in", dist, l.size); err != nil {
		return err
	}
	var rows []row
	for _, algo := range []string{"split", "merge"} {
		script := "cat in | " + usual + "--direct=on --format bin --algo=" + algo + " -o out"
		rows = append(rows, row{name: algo, script: script, warm: "in", check: l.sortOf("in", rawKeys)})
	}
	_, err := l.measureRows(rows...)
	return err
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
