package gnutest

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"emsort/internal/key/locale"
)

// orderings starts with those in which locales differ most.
var orderings = []string{"", "M", "n", "f", "", "b", "d", "i", "h", "g", "V", "R"}

// CompareInLocales is Compare for every ordering in each of some locales, on text
// that suits the locale. The program must do the work itself. After the first dozen,
// locales get three orderings and take turns at the others, unless -gnu.runs is set.
func CompareInLocales(t *testing.T, program Program, path string, names []string) {
	gnu := sortOnAMD64(t)
	for i, name := range names {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l, env := LoadLocale(t, name)
			r := runner{t, t.TempDir()}
			for j := range max(*runs, uint64(len(orderings))) {
				if *runs == 0 && i >= len(unlike) && j > 2 && j != 3+uint64(i%(len(orderings)-3)) {
					continue
				}
				seed := *firstSeed + uint64(i)<<32 + j
				d := NewDice(seed)
				// Most of the time goes to the inputs that are large enough to spill.
				c := r.newLocalTrial(d, gnu, l, env, orderings[j%uint64(len(orderings))], j == 0 || i < len(unlike) && d.OneIn(3))
				ours := withResources(d, c, program)
				if program == Emsort {
					ours.args, ours.env = append(ours.args, "--locale", name, "--format=text"), env[1:]
				} else {
					ours.env[len(ours.env)-1] += " --stats"
					ours.reports = true
				}
				if r.judge(gnu, program, path, c, ours, seed); t.Failed() {
					return
				}
			}
		})
	}
}

func (r runner) newLocalTrial(d Dice, gnu string, l *locale.Locale, env []string, ordering string, isLarge bool) trial {
	letters := ordering + d.Pick("", "", "", "f", "r", "b")
	c := trial{env: env, end: "\n", shuffled: ordering == "R", files: map[string]string{}}
	args := strings.Fields(d.Pick("", "", "-u", "-s") + " " + d.Pick("", "", "", "-t,", "-t."))
	if key := d.Pick("", "", "-k1,1", "-k2", "-k1.2,2"); key != "" {
		args = slices.Concat(args, []string{key + letters}, strings.Fields(d.Pick("", "", "-r", "-k2,2f", "-k1n")))
	} else if letters != "" {
		args = append(args, "-k1"+letters)
	}
	if d.OneIn(8) {
		args, c.end = append(args, "-z"), "\x00"
	}
	mode, inputs := d.Pick("", "", "", "", "-m", "-c"), 1+d.IntN(2)
	if c.shuffled {
		mode = ""
	} else if mode == "-c" {
		inputs = 1
	}
	c.args = slices.Concat(args, strings.Fields(mode))
	for i := range inputs {
		size := 2 << 10
		if isLarge {
			size = 48 << 10
		}
		text := d.localLines(l, ordering, c.end, size)
		if mode != "" {
			text = r.run(gnu, trial{args: args, env: env, stdin: text}).files["the standard output"] + d.Pick("", "", "a"+c.end)
		}
		name := fmt.Sprint("in", i)
		c.files[name], c.args = text, append(c.args, name)
	}
	return c
}

// localLines returns at least size bytes of lines of one or two short fields.
func (d Dice) localLines(l *locale.Locale, ordering, end string, size int) string {
	var text strings.Builder
	var pieces []string
	for i := 0; text.Len() < size; i++ {
		if i%40 == 0 {
			pieces = d.Script()
			for ordering == "R" && slices.Contains(pieces, "\x00") { // GNU sort loses a key's last NUL
				pieces = d.Script()
			}
		}
		text.WriteString(d.localField(l, ordering, pieces))
		if d.OneIn(2) {
			text.WriteString(d.Pick(" ", "\t", ",", "  ") + d.localField(l, ordering, pieces))
		}
		text.WriteString(end)
	}
	return strings.ReplaceAll(text.String(), "\x80", "\x81") // GNU sort takes that for a mark in numbers
}

func (d Dice) localField(l *locale.Locale, ordering string, pieces []string) string {
	switch {
	case d.OneIn(8):
	case ordering == "M":
		name := d.Pick(l.Months[:]...)
		return d.Pick(name, name, strings.ToUpper(name), strings.ToLower(name), strings.ReplaceAll(name, " ", ""), name[:len(name)/2], d.Field('M')) + d.Join(1, "0", "1", ".", "a")
	case ordering == "n" || ordering == "h" || ordering == "g":
		return d.Pick("", "", "-") + d.Join(5, "0", "1", "2", "000", "345", ".", ",", l.Point, l.Point, l.Point[:1], l.Thousands) + d.Pick("", "", "K", "m", "e2", d.Pick(pieces...))
	case ordering == "V":
		return d.Join(3, d.Field('V'), "i", "I", "h", "j", d.Pick(pieces...))
	}
	return d.Join(5, pieces...)
}
