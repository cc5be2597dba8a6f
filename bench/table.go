package main

import (
	"fmt"
	"log"
	"math"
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
	// reference is set if other rows are checked against this one, so -skip spares it.
	reference bool
}

// results are the series by the names of their rows. Skipped rows have none, and
// a target that rests on one is left out.
type results map[string]series

// measureRows runs the rows in turn, and prints them against the first.
func (l *lab) measureRows(rows ...row) (results, error) {
	rows = slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return !r.reference && l.skips(r.name) })
	got, err := l.takeTurns(rows)
	if err == nil {
		l.printRows(rows, got)
	}
	return got, err
}

func (l *lab) skips(name string) bool { return l.skip != nil && l.skip.MatchString(name) }

func (l *lab) takeTurns(rows []row) (results, error) {
	rows = slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return r.needs != "" && !l.has(r.needs) })
	got, failed := results{}, map[string]bool{}
	for turn := range l.runs {
		for _, ours := range rows {
			// What ran just before matters to a disk, so the builds swap places.
			builds := l.withBaselines(ours)
			if (l.runs-turn)%2 == 0 {
				slices.Reverse(builds)
			}
			for _, r := range builds {
				if failed[r.name] || r.runs > 0 && turn >= r.runs {
					continue
				}
				done := doing("turn %d of %d: %s", turn+1, l.runs, r.name)
				s, err := l.measureRow(r)
				done()
				switch {
				case err == nil:
					got[r.name] = append(got[r.name], s)
				case r.mayFail && l.ctx.Err() == nil:
					log.Printf("%s: %v", r.name, err)
					failed[r.name] = true
					delete(got, r.name)
				default:
					return nil, fmt.Errorf("%s: %w", r.name, err)
				}
			}
		}
	}
	return got, nil
}

func (l *lab) printRows(rows []row, got results) {
	columns := []string{"", "Wall, s", "Range", "CPU, s", "Peak RSS, MiB", "Wall against the first row"}
	for _, b := range l.baselines {
		columns = append(columns, "Wall over that of "+b.name)
	}
	header(columns...)
	for _, r := range rows {
		s, texts := got[r.name], []string{r.name}
		switch {
		case s != nil:
			texts = append(texts, figure(s.median(wall)), span(s.values(wall)), figure(s.median(cpu)), fmt.Sprintf("%.0f", s.peakRSS()),
				figure(s.over(got[rows[0].name], wall)))
			for _, b := range l.baselines {
				texts = append(texts, figure(s.over(got[b.of(r.name)], wall)))
			}
		case r.needs != "" && !l.has(r.needs):
			texts = append(texts, "skipped: "+toInstall(r.needs))
		default:
			texts = append(texts, "failed, or gave another output")
		}
		cells(append(texts, make([]string, len(columns)-len(texts))...)...)
	}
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
	switch {
	case !l.only.MatchString(title):
		return false
	case l.listing:
		fmt.Println(title)
		return false
	}
	l.tally.Tables++
	fmt.Printf("\n### %s\n", title)
	return true
}

func header(names ...string) {
	fmt.Println()
	cells(names...)
	cells(slices.Repeat([]string{"---"}, len(names))...)
}

func cells(texts ...string) { fmt.Println("| " + strings.Join(texts, " | ") + " |") }

// figure rounds to about three digits. What was not measured is empty.
func figure(x float64) string {
	switch {
	case math.IsNaN(x):
		return ""
	case x >= 100:
		return fmt.Sprintf("%.0f", x)
	case x >= 10:
		return fmt.Sprintf("%.1f", x)
	case x >= 0.1:
		return fmt.Sprintf("%.2f", x)
	}
	return fmt.Sprintf("%.3f", x)
}

// span spells the range of some values.
func span(values []float64) string {
	return figure(slices.Min(values)) + "–" + figure(slices.Max(values))
}

func targetHeader() { header("Target", "Limit", "Measured", "") }

func (l *lab) atMost(what string, limit, got float64) {
	l.target(what, "≤", limit, got, got <= limit)
}

func (l *lab) atLeast(what string, limit, got float64) {
	l.target(what, "≥", limit, got, got >= limit)
}

func (l *lab) target(what, relation string, limit, got float64, met bool) {
	if math.IsNaN(got) {
		return
	}
	if !met {
		l.tally.Missed++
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
	l.atLeast(name+": times faster than "+peer, limit, got[peer].over(got[name], wall))
}
