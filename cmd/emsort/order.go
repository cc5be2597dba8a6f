package main

import (
	"strings"

	"emsort/internal/cli/gnu"
	"emsort/internal/cli/process"
	"emsort/internal/codec"
	"emsort/internal/key/sortkey"
)

// orderFlags are GNU sort's keys and orderings, apart from -r, which is for
// lists of keys too.
type orderFlags struct {
	given sortkey.Options
	// letters holds the flag of each modifier.
	letters      map[byte]*bool
	lines        bool
	readings     readingFlags
	locale       localeFlags
	randomSource *string
	// seed, if set, stands in for the random source.
	seed *sortkey.Seed
}

func (o *orderFlags) define(f flags) {
	o.given.Separator, o.letters = sortkey.NoSeparator, map[byte]*bool{}
	o.given.Extensions = o.readings.define(f)
	f.Flags().BoolVar(&o.lines, "lines", false, "sort whole lines as text, as plain GNU sort does")
	f.parsed("key", "k", "KEYDEF", "sort whole lines by a key, F[.C][OPTS][,F[.C][OPTS]], with OPTS from "+sortkey.Letters(o.given.Extensions...)+"; repeatable", func(s string) error {
		key, err := sortkey.ParseKey(s, o.given.Extensions...)
		o.given.Keys = append(o.given.Keys, key)
		return err
	})
	f.parsed("field-separator", "t", "CHAR", "fields end with CHAR, not with blanks", o.given.SetSeparator)
	o.locale.define(f)
	var words []string
	for _, name := range sortkey.Names {
		if name.Letter != 'r' {
			short := strings.TrimPrefix(string(name.Letter), "M") // -M is the memory
			o.letters[name.Letter] = f.Flags().BoolP(name.Flag, short, false, "lines: "+name.Help)
		}
		if name.Word != "" {
			words = append(words, name.Word)
		}
	}
	f.word("sort", "", "WORD", "lines: an ordering by name: "+strings.Join(words, ", "), o.given.Global.SetWord, words...)
	f.parsed("random-source", "", "FILE", "take the order of -R from the first 16 bytes of FILE", func(name string) error {
		return gnu.SetOnce(&o.randomSource, name, "there is another random source already")
	})
	f.count(new(int), "batch-size", 2, "accepted for GNU sort's sake, and ignored")
}

// global returns the orderings that are given as flags.
func (o *orderFlags) global() sortkey.Modifiers {
	m := o.given.Global
	for letter, on := range o.letters {
		if *on {
			m.Set(letter)
		}
	}
	return m
}

// selectsLines reports whether a flag asks for line mode. -b alone does not.
func (o *orderFlags) selectsLines() bool {
	m := o.global()
	m.BlanksAtStart, m.BlanksAtEnd = false, false
	return o.lines || o.locale.name != "" || o.readings.given() || len(o.given.Keys) > 0 || m != sortkey.Modifiers{}
}

// rules checks the flags, and returns the order that they describe.
func (o *orderFlags) rules(common codec.Options, isTable bool, note func(string)) (rules sortkey.Options, err error) {
	rules = o.given
	rules.Global = o.global()
	rules.Global.Reverse = common.Reverse
	rules.Stable = common.Stable || common.Unique || common.Count
	if err := rules.Check(); err != nil {
		return rules, err
	}
	if rules.Locale, err = o.locale.load(isTable); err != nil {
		return rules, err
	}
	if text := noteOnEnvironment(); text != "" && rules.Locale == nil && rules.ComparesText() {
		note(text)
	}
	if o.seed != nil {
		rules.Seed = *o.seed
	} else if rules.NeedsSeed() {
		rules.Seed, err = process.Seed(o.randomSource)
	}
	return rules, err
}
