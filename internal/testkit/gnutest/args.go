package gnutest

import (
	"fmt"
	"slices"
)

// A Program is one of the two front ends.
type Program string

const (
	// DropIn takes all that GNU sort takes.
	DropIn Program = "sort"
	// Emsort has its own -M, and none of the obsolete forms.
	Emsort Program = "emsort"
)

// longNames has the long spellings of each short flag. All may be cut short.
var longNames = map[byte][]string{
	'b': {"ignore-leading-blanks"}, 'd': {"dictionary-order"}, 'f': {"ignore-case"}, 'i': {"ignore-nonprinting"},
	'g': {"general-numeric-sort", "sort=general-numeric"}, 'h': {"human-numeric-sort", "sort=human-numeric"},
	'M': {"month-sort", "sort=month"}, 'n': {"numeric-sort", "sort=numeric"}, 'R': {"random-sort", "sort=random"},
	'V': {"version-sort", "sort=version"}, 'r': {"reverse"}, 's': {"stable"}, 'u': {"unique"}, 'z': {"zero-terminated"},
	'm': {"merge"}, 'c': {"check", "check=diagnose-first"}, 'C': {"check=quiet", "check=silent"},
	'k': {"key"}, 't': {"field-separator"}, 'o': {"output"}, 'S': {"buffer-size"}, 'T': {"temporary-directory"},
}

// A speller writes the options of one case.
type speller struct {
	Dice
	program Program
	// letters collects the modifiers that have been used.
	letters string
}

// long returns a long name for the letter. An abbreviation may be ambiguous.
func (s *speller) long(letter byte) string {
	name := s.Pick(longNames[letter]...)
	if s.OneIn(4) {
		name = name[:len(name)-s.IntN(len(name)-2)]
	}
	if name == "version" {
		name += "-" // or else it is --version
	}
	return "--" + name
}

// flags spells flags that take no value, some of them in bundles.
func (s *speller) flags(letters string) (options [][]string) {
	bundle := "-"
	for _, letter := range []byte(letters) {
		switch {
		case s.OneIn(4) || letter == 'M' && s.program == Emsort:
			options = append(options, []string{s.long(letter)})
		case s.OneIn(2):
			bundle += string(letter)
		default:
			options = append(options, []string{"-" + string(letter)})
		}
	}
	if bundle != "-" {
		options = append(options, []string{bundle})
	}
	return options
}

func (s *speller) valued(letter byte, value string) []string {
	switch form := s.IntN(8); {
	case form == 0:
		return []string{s.long(letter), value}
	case form == 1:
		return []string{s.long(letter) + "=" + value}
	case form < 5 && value != "":
		return []string{"-" + string(letter) + value}
	}
	return []string{"-" + string(letter), value}
}

// modifiers returns letters, which exclude each other now and then.
func (s *speller) modifiers() string {
	letters := s.Pick("", "", "", "n", "n", "n", "g", "h", "M", "V", "V", "d", "i", "di", "Vd", "iV", s.Pick("R", "RV", "Rd", "Ri", ""))
	if s.OneIn(30) {
		letters += s.Pick("d", "g", "h", "i", "M", "n", "R", "V")
	}
	for _, letter := range "bfr" {
		if s.OneIn(5) {
			letters += string(letter)
		}
	}
	s.letters += letters
	return letters
}

func (s *speller) position(leastField, leastChar int, withModifiers bool) string {
	position := fmt.Sprint(leastField + s.IntN(1+s.IntN(4)))
	if s.OneIn(4) {
		position += fmt.Sprint(".", leastChar+s.IntN(4))
	}
	if withModifiers {
		return position + s.modifiers()
	}
	return position + s.Pick("", "", "", "", "", "b")
}

func (s *speller) key() []string {
	hasEnd := !s.OneIn(3)
	atStart := !hasEnd || s.OneIn(2)
	if s.program == DropIn && s.OneIn(6) {
		words := []string{"+" + s.position(0, 0, atStart)}
		if hasEnd {
			words = append(words, "-"+s.position(0, 0, !atStart))
		}
		return words
	}
	key := s.position(1, 1, atStart)
	if hasEnd {
		key += "," + s.position(1, 0, !atStart)
	}
	return s.valued('k', key)
}

// order returns the options that bear on the order, and the end of a line.
func (s *speller) order() (options [][]string, end string) {
	for range s.IntN(2) * (1 + s.IntN(3)) {
		options = append(options, s.key())
	}
	flags := s.Pick("", "", "", "u") + s.Pick("", "", "", "s")
	if len(options) == 0 || s.OneIn(3) {
		flags += s.modifiers()
	}
	if s.OneIn(4) {
		options = append(options, s.valued('t', s.Pick(",", ",", ":", " ", "\t", "1", ".", `\0`)))
	}
	end = "\n"
	if s.OneIn(6) {
		flags, end = flags+"z", "\x00"
	}
	return append(options, s.flags(flags)...), end
}

// oddity returns options that are rare, or wrong.
func (s *speller) oddity() []string {
	common := [][]string{
		s.valued('k', s.Pick("0", "1.0", "1,0", "1,", "", "1x", "1.", "a", "1,2,3", "-1", " 1", "+1,+2", "99999999999999999999", "1.2,2.99999999999")),
		s.valued('t', s.Pick("", "ab", ",", `\t`, "é")),
		s.valued('T', "."),
		s.valued('S', s.Pick("1", "64k", "10%", "1M", "100000b", "x", "1x", "", "-1", "1.5M")),
		{s.Pick("-x", "--nope", "--r", "--key", "-cC", "missing", ".", "--")},
		{s.Pick("--batch-size=", "--parallel=") + s.Pick("2", "3", "0", "x", "-1", "")},
		{"--compress-program=gzip"},
		{"--compress-program=gzip"},
		{"--random-source=" + s.Pick("seed", "missing", "/dev/null")},
	}
	if s.program == Emsort {
		return common[s.IntN(len(common))]
	}
	all := slices.Concat(common, [][]string{
		s.valued('S', s.Pick("K", "b", "%", "1g", "1p", "15E", "16E", "0Z", "1KB", "+1", " 1", "1 ", "99999999999999999999")),
		{s.Pick("-y0", "-y", "-yx", "-o=out", "--reverse=1", "-t=", "--sort=x", "--check=x", "--=", "--batch-size=99999999999", "--parallel= +2", "--files0-from=missing")},
		{"-y", s.Pick("", "5")},
		{s.Pick("+1", "+x", "+", "+1.", "+1x", "+ 1"), s.Pick("-1.", "-2x", "-0", "-r", "-1.1")},
		s.valued('T', "missing"),
		s.valued('o', s.Pick("-", "out", "", ".", "missing/out", "/dev/stdout", "/dev/null")),
	})
	return all[s.IntN(len(all))]
}
