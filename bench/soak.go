package main

import (
	"cmp"
	"fmt"

	"emsort/internal/budget"
)

// soak is `make soak`. Unlike a speed, a limit that is missed here is an error.
func (l *lab) soak() error {
	if err := l.runTables([]table{(*lab).largeSorts, (*lab).smallBlocks, (*lab).oddInputs, (*lab).killedRuns}); err != nil {
		return err
	}
	if l.tally.Missed > 0 {
		return fmt.Errorf("%d limits were missed", l.tally.Missed)
	}
	return nil
}

// withinCap formats a peak RSS, and counts it if it is over the limit.
func (l *lab) withinCap(s sample) string { return l.within(s.rssMiB, rssLimit) }

func (l *lab) within(got, limit float64) string {
	if got > limit {
		l.tally.Missed++
		return fmt.Sprintf("**%s, over %g**", figure(got), limit)
	}
	return figure(got)
}

func (l *lab) largeSorts() error {
	if !l.section("Large sorts at `-M 64MiB`") {
		return nil
	}
	header("Keys", "B", "Engine", "Levels", "Passes", "Peak RSS, MiB", "Peak temp over N", "ns a key", "ns a key and pass")
	for _, c := range []struct {
		size         int64
		block, flags string
	}{
		{l.size, "1MiB", "--direct=on"}, {10 * l.size, "1MiB", "--direct=on"},
		{10 * l.size, "4KiB", "--direct=off"}, // ten million direct transfers would only time the disk
	} {
		if err := l.keyFile("in", "uniform", c.size); err != nil {
			return err
		}
		check := l.sortOf("in", rawKeys)
		for _, algo := range engines {
			s, err := l.measureRow(row{script: fmt.Sprintf("%s -B %s %s --algo=%s --format bin -o out in", usual, c.block, c.flags, algo), check: check})
			if err != nil {
				return err
			}
			temp, most := float64(s.report.TempPeakBytes)/float64(c.size), 1.25
			if algo != "split" && algo != "merge" {
				most = 2
			}
			perKey, passes := s.wall*1e9/float64(s.report.Keys), float64(s.report.IO.Transfers)/float64(2*s.report.Keys)
			cells(budget.FormatSize(c.size), c.block, algo, fmt.Sprint(s.report.Levels), fmt.Sprintf("%.1f", passes),
				l.withinCap(s), l.within(temp, most), figure(perKey), figure(perKey/passes))
		}
	}
	return nil
}

// smallBlocks has the most streams for a small M, and the most buffers for a large one.
func (l *lab) smallBlocks() error {
	if !l.section("Peak RSS above M, in MiB, for " + budget.FormatSize(2*l.size) + " at `-B 4KiB`") {
		return nil
	}
	if err := l.keyFile("in", "uniform", 2*l.size); err != nil {
		return err
	}
	header(append([]string{"M"}, engines...)...)
	check := l.sortOf("in", rawKeys)
	for _, memory := range []int64{4 << 20, l.size / 2} {
		got := []string{budget.FormatSize(memory)}
		for _, algo := range engines {
			s, err := l.measureRow(row{script: fmt.Sprintf("%s -M %d -B 4KiB --direct=off --algo=%s --format bin -o out in", usual, memory, algo), check: check})
			if err != nil {
				return err
			}
			got = append(got, l.within(float64(s.report.PeakRSSBytes-memory)/(1<<20), budget.Overhead>>20))
		}
		cells(got...)
	}
	return nil
}

func (l *lab) oddInputs() error {
	if !l.section("Peak RSS in MiB on other inputs, at `-M 64MiB`") {
		return nil
	}
	err := cmp.Or(
		l.keyFile("keys", "uniform", l.size),
		l.shell(fmt.Sprintf("emsort gen -q --format text --keys %d text; sed 's/$/ and a payload/' text > lines; gzip -1 < text > text.gz", l.scaled(30_000_000))),
		l.write("long", l.scaled(2400), longLine),
	)
	if err != nil {
		return err
	}
	text, lines := l.sortOf("text", numberedLines), l.sortOf("lines", numberedLines)
	rows := []row{
		{name: "decimal keys, piped", script: "< <(cat text) > out", check: text},
		{name: "lines with `-n`", script: "-n -o out lines", check: lines},
		{name: "lines of up to 4 MiB with `-n`", script: "-n -o out long", check: l.sortOf("long", numberedLines)},
		{name: "gzip in and out", script: "-o copy.gz text.gz; gzip -dc copy.gz > out", check: text},
		{name: "zstd in and out, with a window of 8 MiB", needs: "zstd", script: "-n -o copy.zst lines.zst; zstd -dc copy.zst > out", check: lines},
		{name: "keys with `--parallel 64`", script: "--parallel 64 --format bin -o out keys", check: l.sortOf("keys", rawKeys)},
		{name: "lines with `--parallel 64`", script: "--parallel 64 -n -o out lines", check: lines},
	}
	if l.has("zstd") {
		if err := l.shell("zstd -q --zstd=wlog=23 lines"); err != nil {
			return err
		}
	}
	header(append([]string{"Input"}, engines...)...)
	for _, r := range rows {
		got := []string{r.name}
		for _, algo := range engines {
			if r.needs != "" && !l.has(r.needs) {
				got = append(got, "skipped")
				continue
			}
			s, err := l.measureRow(row{script: usual + "--algo=" + algo + " " + r.script, check: r.check})
			if err != nil {
				return err
			}
			got = append(got, l.withinCap(s))
		}
		cells(got...)
	}
	return nil
}
