package main

import (
	"fmt"
	"log"
	"slices"
	"strings"
)

// A row is a command that writes the file "out".
type row struct {
	name, script string
	// needs is a command without which the row is skipped.
	needs string
	// warm, if set, is read into the page cache first.
	warm string
	// prepare, if set, is run first, and not timed.
	prepare string
	// check judges the output.
	check func() error
	// runs, if set, limits the turns of a slow row.
	runs int
	// mayFail is set for a peer that can run out of memory. The table says so.
	mayFail bool
}

// results are the series by the names of their rows. Skipped rows have none.
type results map[string]series

// measureRows runs the rows in turn, and prints them against the first.
func (l *lab) measureRows(rows ...row) (results, error) {
	got, failed := results{}, map[string]bool{}
	for turn := range l.runs {
		for _, r := range rows {
			if failed[r.name] || r.runs > 0 && turn >= r.runs || r.needs != "" && !l.has(r.needs) {
				continue
			}
			s, err := l.measureRow(r)
			if err != nil && r.mayFail {
				log.Printf("%s: %v", r.name, err)
				failed[r.name] = true
				delete(got, r.name)
				continue
			}
			if err != nil {
				return nil, fmt.Errorf("%s: %w", r.name, err)
			}
			got[r.name] = append(got[r.name], s)
		}
	}
	header("", "Wall, s", "Range", "CPU, s", "Peak RSS, MiB", "Wall against the first row")
	for _, r := range rows {
		s, base := got[r.name], got[rows[0].name]
		if failed[r.name] {
			cells(r.name, "failed, or gave another output", "", "", "", "")
			continue
		}
		if s == nil {
			cells(r.name, "skipped: "+r.needs+" is not installed", "", "", "", "")
			continue
		}
		ratio, walls := "", s.values(wall)
		if base != nil {
			ratio = figure(s.over(base, wall))
		}
		cells(r.name, figure(s.median(wall)), figure(slices.Min(walls))+"–"+figure(slices.Max(walls)), figure(s.median(cpu)), fmt.Sprintf("%.0f", s.peakRSS()), ratio)
	}
	return got, nil
}

func (l *lab) measureRow(r row) (s sample, err error) {
	if err = l.shell("rm -f out out.* copy; sync; " + r.prepare); err == nil && r.warm != "" {
		err = l.warm(r.warm)
	}
	if err == nil {
		s, err = l.measure(r.script)
	}
	if err == nil {
		err = r.check()
	}
	return s, err
}

// section prints a title, and reports whether that table is wanted.
func (l *lab) section(title string) bool {
	wanted := l.only.MatchString(title)
	if wanted {
		fmt.Printf("\n### %s\n", title)
	}
	return wanted
}

func header(names ...string) {
	fmt.Println()
	cells(names...)
	cells(slices.Repeat([]string{"---"}, len(names))...)
}

func cells(texts ...string) { fmt.Println("| " + strings.Join(texts, " | ") + " |") }

// figure rounds to about three digits.
func figure(x float64) string {
	switch {
	case x >= 100:
		return fmt.Sprintf("%.0f", x)
	case x >= 10:
		return fmt.Sprintf("%.1f", x)
	case x >= 0.1:
		return fmt.Sprintf("%.2f", x)
	}
	return fmt.Sprintf("%.3f", x)
}

func targetHeader() { header("Target", "Limit", "Measured", "") }

func (l *lab) atMost(what string, limit, got float64) {
	l.target(what, "≤", limit, got, got <= limit)
}

func (l *lab) atLeast(what string, limit, got float64) {
	l.target(what, "≥", limit, got, got >= limit)
}

func (l *lab) target(what, relation string, limit, got float64, met bool) {
	if !met {
		l.missed++
	}
	cells(what, fmt.Sprintf("%s %.3g", relation, limit), figure(got), verdict(met))
}

func verdict(met bool) string {
	if met {
		return "met"
	}
	return "**missed**"
}

// faster checks how many times faster a row is than a peer's, if that ran.
func (l *lab) faster(got results, name, peer string, limit float64) {
	if got[peer] != nil {
		l.atLeast(name+": times faster than "+peer, limit, got[peer].over(got[name], wall))
	}
}
