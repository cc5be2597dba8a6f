package main

import (
	"cmp"
	"fmt"

	"emsort/bench/shape"
)

func init() {
	register(ofMachines, each(textShapes, (*lab).textSpace)...)
	register(ofMachines, each(recordShapes, (*lab).recordSpace)...)
	register(ofMachines, each(textShapes, (*lab).textTenfold)...)
	register(ofMachines, each(recordShapes, (*lab).recordTenfold)...)
}

// spaceTable runs each row once: what is counted does not vary as times do.
func (l *lab) spaceTable(size float64, rows ...row) error {
	header("Flags", "Wall, s", "Levels", fmt.Sprint("Peak temp over N, ≤ ", tempLimit), fmt.Sprint("Moved over N, ≤ ", movedLimit), fmt.Sprint("Peak RSS, MiB, ≤ ", rssLimit), "")
	for _, r := range rows {
		s, err := l.measureRow(r)
		if err != nil {
			return fmt.Errorf("%s: %w", r.name, err)
		}
		before := l.tally.Missed
		temp, moved, peak := l.within(s.temp()/size, tempLimit), l.within(s.moved()/size, movedLimit), l.withinCap(s)
		cells(r.name, figure(s.wall), fmt.Sprint(s.report.Levels), temp, moved, peak, verdict(l.tally.Missed == before))
	}
	return nil
}

func (l *lab) textSpace(c textCase) error {
	if !l.section("Space: " + l.describe(c.Shape, c.keys)) {
		return nil
	}
	size, err := l.provide(c.Shape, "in")
	if err != nil {
		return err
	}
	variant := func(name, flag string, check func() error) row {
		return row{name: name, script: usual + "--lines " + c.keys + " " + flag + " -o out in", warm: "in", check: check}
	}
	// GNU sort is slow, so it sorts only what cannot be had from checked outputs.
	// Whole lines that are equal are the same, so -s changes nothing for them.
	plain, stable, unique := l.newReference(), l.newReference(), l.newReference()
	if c.keys == "" {
		stable = plain
	} else if err := stable.learnFrom(gnuSort + "-s " + c.keys + " in"); err != nil {
		return err
	}
	checkStable := func() error {
		return cmp.Or(stable.check(), unique.learnFrom(gnuSort+"-m -u "+c.keys+" out"))
	}
	return l.spaceTable(size,
		variant("none", "", plain.after(l.gnuAccepts("in", c.keys))),
		variant("`-s`", "-s", checkStable),
		variant("`-r`", "-r", l.gnuAccepts("in", "-r "+c.keys)),
		variant("`-u`", "-u", unique.check),
	)
}

func (l *lab) recordSpace(c recordCase) error {
	if !l.section("Space: " + l.describe(c.Shape, c.flags)) {
		return nil
	}
	size, err := l.provide(c.Shape, "in")
	if err != nil {
		return err
	}
	// No two keys are equal, so -s and -u change nothing.
	plain := l.recordRow(c, "none", "in")
	descending := fixedRecords(c.width, func(record []byte) uint64 { return ^c.key(record) })
	return l.spaceTable(size,
		plain,
		row{name: "`-s`", script: c.script("-s", "in"), check: plain.check},
		row{name: "`-r`", script: c.script("-r", "in"), check: l.sortOf("in", descending)},
		row{name: "`-u`", script: c.script("-u", "in"), check: plain.check},
	)
}

func (l *lab) textTenfold(c textCase) error {
	return l.tenTimes(c.Shape, c.keys, func(name, input string) row {
		check := l.newReference().after(l.gnuAccepts(input, c.keys))
		return row{name: name, script: usual + "--lines " + c.keys + " -o out " + input, warm: input, check: check}
	})
}

func (l *lab) recordTenfold(c recordCase) error {
	return l.tenTimes(c.Shape, c.flags, func(name, input string) row { return l.recordRow(c, name, input) })
}

// tenTimes sorts a shape, and ten times as much of it in the same memory.
func (l *lab) tenTimes(s shape.Shape, flags string, sort func(name, input string) row) error {
	if !l.section("Ten times the input: " + l.describe(s, flags)) {
		return nil
	}
	if _, err := l.provide(s, "small"); err != nil {
		return err
	}
	if err := l.generate(s, 10*l.scale(), "large"); err != nil {
		return err
	}
	small, large := sort("N", "small"), sort("10 N", "large")
	large.runs = l.slowRuns
	got, err := l.measureRows(small, large)
	if err != nil {
		return err
	}
	perLevel := func(s sample) float64 { return s.wall / float64(max(s.report.Levels, 1)) }
	targetHeader()
	l.atMost("10 N: time for each level, over that of N", 12, got[large.name].over(got[small.name], perLevel))
	l.atMost("10 N: peak RSS, MiB", rssLimit, got[large.name].peakRSS())
	return nil
}
