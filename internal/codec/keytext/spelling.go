package keytext

import (
	"bytes"
	"fmt"
	"regexp"
	"sync"
	"unicode"
	"unicode/utf8"
)

// This file knows the spellings of numbers that are not read, so that they are
// neither skipped as titles nor taken for text or columns.

// IsMeantAsNumber reports whether a line is data, and not a title.
func IsMeantAsNumber(line []byte) bool {
	if startsLikeNumber(line) {
		return true
	}
	s := bytes.TrimLeftFunc(unwrap(line), func(c rune) bool {
		return unicode.In(c, unicode.Sc, unicode.White_Space) || c == '(' || c == '-' || c == '\u2212'
	})
	first, _ := utf8.DecodeRune(s)
	return unicode.IsDigit(first) && !bytes.ContainsFunc(s, unicode.IsLetter) && !bytes.Contains(line, []byte("--"))
}

// A spelling is a pattern for a whole cell, and what is said of one.
type spelling struct {
	pattern *regexp.Regexp
	say     func(match [][]byte) string
}

func says(text string) func([][]byte) string { return func([][]byte) string { return text } }

const exportPlain = "; export the column as plain numbers"

var spellings = sync.OnceValue(func() []spelling {
	const grouped = `^[-+]?\d{1,3}`
	return []spelling{
		{regexp.MustCompile(grouped + `(,)\d{3}(?:,\d{3})*(?:\.\d+)?$`), sayGrouped},
		{regexp.MustCompile(grouped + `( )\d{3}(?: \d{3})*(?:\.\d+)?$`), sayGrouped},
		{regexp.MustCompile(grouped + `(['_])\d{3}(?:['_]\d{3})*(?:\.\d+)?$`), sayGrouped},
		{regexp.MustCompile(grouped + `(\.)\d{3}(?:\.\d{3})+$`), sayGrouped},
		{regexp.MustCompile(grouped + `(?:[. ]\d{3})+,\d+$`), says("has thousands separators and a decimal comma" + exportPlain + " (or, if these are columns, sort the rows with -t, -k1,1n)")},
		{regexp.MustCompile(grouped + `(?:[\x{a0}\x{2009}\x{202f}\x{2019}]\d{3})+(?:[.,]\d+)?$`), says("has thousands separators" + exportPlain)},
		{regexp.MustCompile(`^(?:\([\d.,]+\)|[\d.,]+-)$`), says("is a negative number without a leading minus" + exportPlain)},
		{regexp.MustCompile(`^[-(]?(?:\p{Sc}\pZ?-?[\d.,]+|[\d.,]+\pZ?[\p{Sc}%])\)?$`), says("has a currency or percent sign" + exportPlain)},
		{regexp.MustCompile(`^[-+]?[\p{Nd}.,]*[^\P{Nd}0-9][\p{Nd}.,]*$`), says("has digits other than 0 to 9" + exportPlain)},
		{regexp.MustCompile(`^\d+(?:\.\d+)?[kKMGTP](?:i?B)?$`), says("is a size with a unit; --sort=human-numeric sorts those")},
	}
})

// diagnoseSpelling returns "" unless a cell is a number in a spelling that is not read.
func diagnoseSpelling(cell []byte) string {
	const longest = 64
	if len(cell) > longest {
		return ""
	}
	for _, s := range spellings() {
		if match := s.pattern.FindSubmatch(cell); match != nil {
			return s.say(match)
		}
	}
	return ""
}

func sayGrouped(match [][]byte) string {
	separator := match[1][0]
	remove := "remove them with tr -d " + shellWord(separator)
	if separator != ',' && separator != ' ' {
		return "has thousands separators; " + remove
	}
	return fmt.Sprintf("has thousands separators, or is several columns; %s (or sort the rows by a column with %s-k1,1n)", remove, fieldFlag(separator))
}
