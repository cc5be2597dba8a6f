package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"emsort/bench/shape"
	"emsort/internal/budget"
)

func init() { register(ofMachines, (*lab).sweep) }

// A course is one way to sort one shape, at every size.
type course struct {
	shape string
	duel
}

func (c course) String() string {
	name := c.shape
	if c.flags != "" {
		name += " `" + c.flags + "`"
	}
	if c.piped {
		return name + ", " + c.locale + ", pipes"
	}
	return name + ", " + c.locale + ", files"
}

// A bout is the outcome of a course at one size.
type bout struct {
	course
	size         string
	theirs, ours series
}

func (b bout) speedUp() float64 { return b.theirs.over(b.ours, wall) }

// sweep looks for the inputs on which GNU sort is ahead of our drop-in.
func (l *lab) sweep() error {
	if !l.section("The sweep: our `sort` against GNU's, from 10 lines to " + budget.FormatSize(l.size)) {
		return nil
	}
	if !l.has(gnuProgram) {
		fmt.Printf("\nSkipped: %s.\n", toInstall(gnuProgram))
		return nil
	}
	locales := []string{"C", english}
	if !l.hasEnglish() {
		locales = locales[:1]
	}
	var bouts []bout
	for _, s := range shape.All() {
		if slices.ContainsFunc(recordShapes, func(c recordCase) bool { return c.Name == s.Name }) {
			continue
		}
		more, err := l.sweepShape(s, courses(s, locales))
		if err != nil {
			return err
		}
		bouts = append(bouts, more...)
	}
	printBouts(bouts)
	printLeads(bouts)
	return nil
}

// courses returns the ways that the other tables sort a shape, or else whole lines.
func courses(s shape.Shape, locales []string) (all []course) {
	var orders []string
	for _, c := range slices.Concat(textShapes, orderings) {
		if c.Name == s.Name {
			orders = append(orders, c.flags())
		}
	}
	if orders == nil {
		orders = []string{""}
	}
	for _, flags := range orders {
		for _, locale := range locales {
			all = append(all, course{s.Name, duel{flags, locale, false}}, course{s.Name, duel{flags, locale, true}})
		}
	}
	return all
}

// sweepShape takes ten times the lines at each step, and ends at the size of the lab.
func (l *lab) sweepShape(s shape.Shape, courses []course) (bouts []bout, err error) {
	courses = slices.DeleteFunc(courses, func(c course) bool { return l.skips(c.String()) })
	for lines, last := 10, len(courses) == 0; !last; {
		if err := l.generateCount(s, lines); err != nil {
			return nil, err
		}
		bytes, err := l.sizeOf("in")
		if err != nil {
			return nil, err
		}
		size := fmt.Sprintf("%s lines, %s", humanize.Comma(int64(lines)), humanize.IBytes(uint64(bytes)))
		for _, c := range courses {
			done := doing("%v: %s", c, size)
			theirs, ours, err := l.fight(c.duel)
			done()
			if err != nil {
				return nil, fmt.Errorf("%v: %s: %w", c, size, err)
			}
			bouts = append(bouts, bout{c, size, theirs, ours})
		}
		// Lines grow a little with their number, so the last step lands near the size.
		growth := min(10, float64(l.size)/bytes)
		lines, last = int(float64(lines)*growth), growth < 1.5
	}
	return bouts, nil
}

// printBouts puts the worst first.
func printBouts(bouts []bout) {
	header("Input", "Size", "GNU sort, ms", "Ours, ms", "Turns", "Times as fast")
	for _, b := range slices.SortedStableFunc(slices.Values(bouts), func(a, b bout) int { return cmp.Compare(a.speedUp(), b.speedUp()) }) {
		cells(b.String(), b.size, b.theirs.milliseconds(), b.ours.milliseconds(), fmt.Sprint(len(b.ours)), figure(b.speedUp()))
	}
}

// printLeads says for each course from which size we stay ahead. Its bouts are in
// order of size.
func printLeads(bouts []bout) {
	const never = "**not at the largest**"
	from := map[string]string{}
	var names []string
	for _, b := range bouts {
		name := b.String()
		if from[name] == "" {
			names = append(names, name)
		}
		if b.speedUp() < 1 {
			from[name] = never
		} else if from[name] == "" || from[name] == never {
			from[name] = b.size
		}
	}
	header("Input", "Ahead at every size from")
	for _, name := range slices.SortedFunc(slices.Values(names), strings.Compare) {
		cells(name, from[name])
	}
}
