package main

// The tables of our sort in the locale that most shells have.

import (
	"fmt"

	"emsort/bench/shape"
)

const (
	english = "en_US.UTF-8"
	ourInC  = dropIn + ", in C"
	// localeLimit is the most that a locale may cost, in times our time in C.
	localeLimit = 2.5
)

func init() {
	register(ofLines, each(localeCases, (*lab).inLocale)...)
	register(ofLines, (*lab).tinyInLocale)
}

// A localeCase is a command line for both programs.
type localeCase struct {
	name  string
	write func(l *lab) error
	flags string
	// speedUp is the target against GNU sort, if there is one.
	speedUp float64
}

func localeShape(s shape.Shape, flags string, speedUp float64) localeCase {
	return localeCase{s.Name, shuffled(s), flags, speedUp}
}

var localeCases = []localeCase{
	{"decimal lines", func(l *lab) error {
		return l.makeInput(fmt.Sprintf("emsort gen -q --format text --keys %d in", l.scaled(20_000_000)))
	}, "-n", 25},
	localeShape(shape.Intervals, "-k1,1 -k2,2n", 15),
	localeShape(shape.URLs, "", 12),
	localeShape(shape.Words, "", 10),
	localeShape(shape.Words, "-u", 10),
	localeShape(shape.Accented, "", 0),
	localeShape(shape.Cyrillic, "", 0),
	localeShape(shape.CJK, "", 0),
	localeShape(shape.Variants, "", 0),
}

// hasEnglish says what to do if the locale is missing.
func (l *lab) hasEnglish() bool {
	has := l.shell("locale -a | grep -ix en_US.utf-*8") == nil
	if !has {
		fmt.Printf("\n%s is skipped: install locales-all.\n", english)
	}
	return has
}

// onlyLang starts a script in which LANG alone names a locale.
func onlyLang(name string) string { return "unset ${!LC_*}; export TMPDIR=. LANG=" + name + "; " }

func (l *lab) inLocale(c localeCase) error {
	title := "In " + english + ": " + c.name
	if c.flags != "" {
		title += ", `" + c.flags + "`"
	}
	if !l.section(title) || !l.hasEnglish() {
		return nil
	}
	if err := c.write(l); err != nil {
		return err
	}
	want, args := l.newReference(), "-S 64M "+c.flags+" in"
	newRow := func(name, locale, program string, check func() error) row {
		return row{name: name, warm: "in", script: onlyLang(locale) + program + args + " > out", check: check}
	}
	theirs := l.asPeer(gnuProgram, newRow(gnu, english, systemSort, want.learn))
	theirs.reference, theirs.runs = true, 1 // it takes up to a minute
	inC := l.newReference()
	if err := inC.learnFrom(onlyLang("C") + systemSort + args); err != nil {
		return err
	}
	// A row that finds our sort on PATH has no twins, which would hand over.
	got, err := l.measureRows(theirs, newRow(dropIn, english, "sort ", want.check), newRow(ourInC, "C", ourSort, inC.check))
	if err != nil {
		return err
	}
	targetHeader()
	if c.speedUp > 0 {
		l.faster(got, dropIn, gnu, c.speedUp)
	}
	l.atMost(dropIn+": wall over its own in C", localeLimit, got[dropIn].over(got[ourInC], wall))
	l.noSlower(got, ourInC)
	return nil
}

// tinyInLocale shows what reading a locale costs. A baseline that knows none hands over.
func (l *lab) tinyInLocale() error {
	const runs = 500
	if !l.section(fmt.Sprintf("In %s: 10 lines, %d times", english, runs)) || !l.hasEnglish() {
		return nil
	}
	if err := l.generateCount(shape.Words, 10); err != nil {
		return err
	}
	want := l.newReference()
	newRow := func(name, program string, check func() error) row {
		return row{name: name, script: onlyLang(english) + fmt.Sprintf("for i in {1..%d}; do %s in; done > out", runs, program), check: check}
	}
	theirs := newRow(gnu, systemSort, want.learn)
	theirs.reference = true
	got, err := l.measureRows(theirs, newRow(dropIn, ourSort, want.check))
	if err != nil {
		return err
	}
	targetHeader()
	l.noSlower(got, dropIn)
	return nil
}
