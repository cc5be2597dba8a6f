package main

// The tables of our sort in the place of GNU's, with no flags but those named.

import (
	"fmt"
	"math/rand/v2"

	"github.com/dustin/go-humanize"

	"emsort/bench/shape"
)

const dropIn = "our `sort`"

func init() {
	register(ofLines, each(dropInCases, (*lab).dropInAtLarge)...)
	register(ofLines, each([]smallCase{{1000, 0.55}, {40_000, 1.5}}, (*lab).dropInAtSmall)...)
}

// A dropInCase is a command line for both programs.
type dropInCase struct {
	title string
	// write makes the inputs, whose names all start with "in".
	write   func(l *lab) error
	args    string
	speedUp float64
	// rssMiB, if set, is the target for memory.
	rssMiB float64
}

var dropInCases = []dropInCase{
	{title: "`-m` of 2 files of URLs", write: sortedURLs(2), args: "-m in-*", speedUp: 1.5},
	{title: "`-m` of 200 files of URLs", write: sortedURLs(200), args: "-m in-*", speedUp: 2, rssMiB: 80},
	{title: "`-m` of 2 pipes of URLs", write: sortedURLs(2), args: "-m <(cat in-aa) <(cat in-ab)", speedUp: 1.3},
	{title: "`-c` of URLs", write: sortedURLs(1), args: "-c in-aa", speedUp: 1.5},
	{title: "lines of 1 MB", write: func(l *lab) error { return l.write("in", max(l.scaled(300), 2), megabyteLine) }, args: "in", speedUp: 1},
	{title: "URLs, with no flags", write: shuffled(shape.URLs), args: "in", speedUp: 5},
	{title: "URLs, with `-S 64M`", write: shuffled(shape.URLs), args: "-S 64M in", speedUp: 5},
	{title: "hashes, with no flags", write: shuffled(shape.Hashes), args: "in", speedUp: 7},
	{title: "hashes, with `-S 64M`", write: shuffled(shape.Hashes), args: "-S 64M in", speedUp: 7},
}

func shuffled(s shape.Shape) func(*lab) error {
	return func(l *lab) error {
		_, err := l.provide(s, "in")
		return err
	}
}

// sortedURLs deals the URLs out to so many files, in order. GNU sort's rows show
// whether they are.
func sortedURLs(files int) func(*lab) error {
	return func(l *lab) error {
		if _, err := l.provide(shape.URLs, "shuffled"); err != nil {
			return err
		}
		return l.makeInput(fmt.Sprintf("%s--lines shuffled | split -n r/%d - in-", emsort, files))
	}
}

func megabyteLine(dst []byte, _ int, rng *rand.Rand) []byte {
	for len(dst) < 1e6 {
		dst = append(appendWord(dst, rng), ' ')
	}
	return append(dst, '\n')
}

func (l *lab) dropInAtLarge(c dropInCase) error {
	if !l.section("Drop-in: " + c.title) {
		return nil
	}
	if err := c.write(l); err != nil {
		return err
	}
	want := l.newReference()
	newRow := func(name, program string, check func() error) row {
		return row{name: name, prepare: "cat in* > /dev/null", script: "export TMPDIR=.; " + program + c.args + " > out", check: check}
	}
	theirs := l.asPeer(gnuProgram, newRow(gnu, systemSort, want.learn))
	theirs.reference = true
	got, err := l.measureRows(theirs, newRow(dropIn, ourSort, want.check))
	if err != nil {
		return err
	}
	targetHeader()
	l.faster(got, dropIn, gnu, c.speedUp)
	if c.rssMiB > 0 {
		l.atMost("peak RSS, MiB", c.rssMiB, got[dropIn].peakRSS())
	}
	return nil
}

// A smallCase is an input so small that starting up weighs.
type smallCase struct {
	lines   int
	speedUp float64
}

func (l *lab) dropInAtSmall(c smallCase) error {
	if !l.section("Drop-in: " + humanize.Comma(int64(c.lines)) + " lines") {
		return nil
	}
	targetHeader()
	for _, s := range []shape.Shape{shape.Words, shape.URLs, shape.Hashes} {
		if err := l.generateCount(s, c.lines); err != nil {
			return err
		}
		theirs, ours, err := l.fight(duel{locale: "C"})
		if err != nil {
			return err
		}
		what := fmt.Sprintf("%s, in %s ms against %s: times faster than %s", s.Name, ours.milliseconds(), theirs.milliseconds(), gnu)
		l.atLeast(what, c.speedUp, theirs.over(ours, wall))
	}
	return nil
}
