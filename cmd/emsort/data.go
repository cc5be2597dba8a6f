package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"emsort/internal/codec"
	"emsort/internal/job"
	"emsort/internal/key/locale"
	"emsort/internal/key/sortkey"
)

// dataFlags say what the input is, and how to order it.
type dataFlags struct {
	codec.Options
	order orderFlags
	table tableFlags
	limit int
}

// keyModeOnly lists the flags that mean nothing in line mode.
var keyModeOnly = []string{"key-type", "endian", "record-size", "key-offset", "key-size"}

func (d *dataFlags) define(f flags) {
	d.Format, d.OutputFormat = codec.Auto, codec.Auto
	set := f.Flags()
	set.BoolVarP(&d.Reverse, "reverse", "r", false, "sort downwards")
	set.BoolVarP(&d.Unique, "unique", "u", false, "keep only the first of each value")
	set.BoolVarP(&d.Stable, "stable", "s", false, "keep ties in input order")
	set.BoolVarP(&d.ZeroTerminated, "zero-terminated", "z", false, "lines end with NUL, not newline")
	set.BoolVar(&d.Count, "count", false, "print each distinct key or line once with its count, as uniq -c does")
	f.count(&d.limit, "limit", 0, "print only the first N results, as head would")
	d.defineMargins(f)

	d.order.define(f)
	d.table.define(f, &d.order.given)

	choice(f, &d.Format, "format", codec.Formats, "the input's format")
	choice(f, &d.OutputFormat, "output-format", codec.Formats, "the output's format, by default the input's")
	choice(f, &d.KeyType, "key-type", codec.KeyTypes, "the type of the keys, by default u64")
	choice(f, &d.Endian, "endian", []codec.Endian{codec.Little, codec.Big}, "the byte order of binary keys, by default little")
	f.count(&d.RecordSize, "record-size", 1, "the input is binary records of N bytes")
	f.count(&d.KeyOffset, "key-offset", 0, "the key starts at byte N of a record")
	f.count(&d.KeySize, "key-size", 1, "the key of a record is N bytes, compared as a string")
	set.BoolVar(&d.SkipBadLines, "skip-bad-lines", false, "drop lines that are no key, or CSV rows that lack one, and say how many")
}

// findHeader is the value of a bare --header.
const findHeader = "auto"

// defineMargins defines the flags for the lines that are not data.
func (d *dataFlags) defineMargins(f flags) {
	f.word("header", "", "N", "keep the first N lines on top; without N, the header, and in a table any titles above it", func(s string) (err error) {
		if d.ExactHeader = s != findHeader; !d.ExactHeader {
			s = "1"
		}
		d.Header, err = parseCount(s, 0)
		return err
	})
	f.optional("header", findHeader)
	f.word("comment", "", "PREFIX", "lines that start with PREFIX go on top as they come, as '#' for VCF or @ for SAM; repeatable", func(prefix string) error {
		if prefix == "" || strings.ContainsAny(prefix, "\r\n") {
			return errors.New("a prefix is the start of one line, such as '#'")
		}
		d.Comments = append(d.Comments, prefix)
		return nil
	})
	f.count(&d.Footer, "footer", 0, "keep the last N lines or rows of each input at the bottom")
}

func (d *dataFlags) isLineMode() bool { return d.order.selectsLines() || d.table.given() }

// options checks the flags against each other, and returns what they describe.
func (d *dataFlags) options(f flags, note func(string)) (data job.Data, err error) {
	o := d.Options
	o.Limited = f.Flags().Changed("limit")
	if d.isLineMode() {
		data, err = d.lineData(o, f, note)
	} else if _, err = d.table.cells(sortkey.Options{}, false); err == nil {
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
	const conflict = "is for lists of keys, but --lines, --locale, --csv, --by, -k and orderings such as -n sort whole lines; drop one or the other"
	for _, name := range keyModeOnly {
		if f.Flags().Changed(name) {
			return none, fmt.Errorf("--%s %s", name, conflict)
		}
	}
	isExtended := func(k sortkey.Key) bool { return k.Extended != "" }
	if o.SkipBadLines && !d.table.given() && !slices.ContainsFunc(d.order.given.Keys, isExtended) {
		return none, errors.New("--skip-bad-lines is for lists of keys and for --csv, --by and keys such as -k1,1t; otherwise no line is bad")
	}
	for _, given := range []codec.Format{o.Format, o.OutputFormat} {
		if given != codec.Auto && given != codec.Text {
			return none, fmt.Errorf("the format %s %s", given, conflict)
		}
	}
	rules, err := d.order.rules(o, d.table.given(), note)
	if err == nil {
		rules.Cells, err = d.table.cells(rules, o.SkipBadLines)
	}
	if err == nil {
		err = d.order.readings.apply(&rules, d.table.given())
	}
	if err != nil {
		return none, err
	}
	o.Collated = rules.ComparesText() && rules.Locale != nil && !locale.IsBytewise(d.order.locale.name)
	if d.table.given() {
		return d.table.data(o, rules)
	}
	return job.Lines(o, rules), nil
}
