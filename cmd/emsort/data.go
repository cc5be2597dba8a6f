package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"

	"emsort/internal/codec"
	"emsort/internal/job"
	"emsort/internal/sortkey"
)

// dataFlags say what the input is, and how to order it.
type dataFlags struct {
	codec.Options
	keys                   []sortkey.Key
	lines, numeric, blanks bool
	limit                  int
	separator              int
}

// refusedKind marks the flags that exist only to be refused.
const refusedKind = "refused"

// keyModeOnly lists the flags that mean nothing in line mode.
var keyModeOnly = []string{"key-type", "endian", "record-size", "key-offset", "key-size", "skip-bad-lines"}

func (d *dataFlags) define(f flags) {
	d.Format, d.OutputFormat, d.separator = codec.Auto, codec.Auto, sortkey.NoSeparator
	set := f.Flags()
	set.BoolVarP(&d.Reverse, "reverse", "r", false, "sort downwards")
	set.BoolVarP(&d.Unique, "unique", "u", false, "keep only the first of each value")
	set.BoolVarP(&d.Stable, "stable", "s", false, "keep ties in input order")
	set.BoolVarP(&d.ZeroTerminated, "zero-terminated", "z", false, "lines end with NUL, not newline")
	set.BoolVar(&d.Count, "count", false, "print each distinct key or line once with its count, as uniq -c does")
	f.count(&d.limit, "limit", 0, "print only the first N results, as head would")
	f.count(&d.Header, "header", 0, "copy the first N lines to the top of the output")
	f.optional("header", "1")

	set.BoolVar(&d.lines, "lines", false, "sort whole lines as text, as plain GNU sort does")
	set.BoolVarP(&d.numeric, "numeric-sort", "n", false, "sort whole lines by their leading number, as GNU sort does")
	f.parsed("key", "k", "KEYDEF", "sort whole lines by a key, F[.C][nrb][,F[.C][nrb]], as GNU sort does; repeatable", func(s string) error {
		key, err := sortkey.ParseKey(s)
		d.keys = append(d.keys, key)
		return err
	})
	f.parsed("field-separator", "t", "CHAR", "fields end with CHAR, not with blanks", d.setSeparator)
	set.BoolVarP(&d.blanks, "ignore-leading-blanks", "b", false, "skip the blanks before a key")
	d.defineGNU(f)

	choice(f, &d.Format, "format", codec.Formats, "the input's format")
	choice(f, &d.OutputFormat, "output-format", codec.Formats, "the output's format, by default the input's")
	choice(f, &d.KeyType, "key-type", codec.KeyTypes, "the type of the keys, by default u64")
	choice(f, &d.Endian, "endian", []codec.Endian{codec.Little, codec.Big}, "the byte order of binary keys, by default little")
	f.count(&d.RecordSize, "record-size", 1, "the input is binary records of N bytes")
	f.count(&d.KeyOffset, "key-offset", 0, "the key starts at byte N of a record")
	f.count(&d.KeySize, "key-size", 1, "the key of a record is N bytes, compared as a string")
	set.BoolVar(&d.SkipBadLines, "skip-bad-lines", false, "drop lines that are no key, and say how many")
}

// defineGNU adds the rest of GNU sort's flags: to accept them, or to refuse
// them by name.
func (d *dataFlags) defineGNU(f flags) {
	f.parsed("sort", "", "WORD", "with numeric, the same as -n", func(word string) error {
		if d.numeric = abbreviates(word, "numeric"); d.numeric {
			return nil
		}
		for letter, name := range sortkey.Unsupported {
			if name == word+"-sort" {
				return sortkey.Refuse(letter)
			}
		}
		return errors.New("use --sort=numeric")
	})
	f.count(new(int), "batch-size", 2, "accepted for GNU sort's sake, and ignored")
	for letter, name := range sortkey.Unsupported {
		short := strings.TrimPrefix(string(letter), "M") // -M is the memory
		f.parsed(name, short, refusedKind, "", func(string) error { return sortkey.Refuse(letter) })
		f.optional(name, "true")
		f.hide(name)
	}
}

func (d *dataFlags) setSeparator(s string) error {
	if s == `\0` {
		s = "\x00"
	}
	switch {
	case len(s) != 1:
		return errors.New(`the separator must be one byte; in a shell, a tab is $'\t'`)
	case d.separator != sortkey.NoSeparator && d.separator != int(s[0]):
		return errors.New("there is another separator already")
	}
	d.separator = int(s[0])
	return nil
}

func (d *dataFlags) isLineMode() bool { return d.lines || d.numeric || len(d.keys) > 0 }

// options checks the flags against each other, and returns what they describe.
func (d *dataFlags) options(f flags, note func(string)) (data job.Data, err error) {
	o := d.Options
	o.Limited = f.Flags().Changed("limit")
	if d.isLineMode() {
		data, err = d.lineData(o, f, note)
	} else {
		data, err = keyData(o)
	}
	data.Limit = int64(d.limit)
	return data, err
}

func keyData(o codec.Options) (none job.Data, err error) {
	width := cmp.Or(o.KeySize, cmp.Or(o.KeyType, codec.U64).Width())
	switch {
	case o.RecordSize == 0 && o.KeyOffset > 0:
		return none, errors.New("--key-offset needs --record-size")
	case o.RecordSize == 0 && o.KeySize > 0:
		return none, errors.New("--key-size needs --record-size")
	case o.KeySize > 0 && (o.KeyType != "" || o.Endian != ""):
		return none, errors.New("--key-size compares the key as a string of bytes, so it excludes --key-type and --endian")
	case o.RecordSize > 0 && o.KeyOffset+width > o.RecordSize:
		return none, fmt.Errorf("a key of %d bytes at --key-offset %d does not fit in --record-size %d", width, o.KeyOffset, o.RecordSize)
	case o.RecordSize > 0 && o.Format != codec.Auto && o.Format != codec.Bin:
		return none, fmt.Errorf("--record-size is for raw binary input, not --format %s", o.Format)
	case o.RecordSize == width && o.KeySize == 0: // all key and no payload
		o.RecordSize, o.Format, o.KeyType = 0, codec.Bin, cmp.Or(o.KeyType, codec.U64)
	}
	return job.Keys(o), nil
}

func (d *dataFlags) lineData(o codec.Options, f flags, note func(string)) (none job.Data, err error) {
	const conflict = "is for lists of keys, but -n, -k and --lines sort whole lines; drop one or the other"
	for _, name := range keyModeOnly {
		if f.Flags().Changed(name) {
			return none, fmt.Errorf("--%s %s", name, conflict)
		}
	}
	for _, given := range []codec.Format{o.Format, o.OutputFormat} {
		if given != codec.Auto && given != codec.Text {
			return none, fmt.Errorf("the format %s %s", given, conflict)
		}
	}
	rules := sortkey.Options{
		Keys: d.keys, Separator: d.separator, Stable: o.Stable || o.Unique || o.Count, Terminator: o.Terminator(),
		Global: sortkey.Modifiers{Numeric: d.numeric, Reverse: o.Reverse, BlanksAtStart: d.blanks, BlanksAtEnd: d.blanks},
	}
	if err := rules.Check(); err != nil {
		return none, err
	}
	locale := cmp.Or(os.Getenv("LC_ALL"), os.Getenv("LC_COLLATE"), os.Getenv("LANG"), "C")
	if language, _, _ := strings.Cut(locale, "."); rules.ComparesText() && language != "C" && language != "POSIX" {
		note(fmt.Sprintf("text keys compare as bytes, as under LC_ALL=C; the locale %s would order them differently", locale))
	}
	return job.Lines(o, rules), nil
}
