package locale

import (
	"fmt"
	"slices"
	"strings"
)

// A name is language[_territory][.codeset][@modifier]. Each part has its sign.
type name struct{ language, territory, codeset, modifier string }

func splitName(text string) (n name) {
	cutFrom := func(sign byte) (part string) {
		if at := strings.IndexByte(text, sign); at >= 0 {
			text, part = text[:at], text[at:]
		}
		return part
	}
	n.modifier = cutFrom('@')
	n.codeset = cutFrom('.')
	n.territory = cutFrom('_')
	n.language = text
	return n
}

// normalCodeset keeps the letters, in lower case, and the digits. Digits alone are
// the number of an ISO standard.
func (n name) normalCodeset() string {
	if len(n.codeset) <= 1 {
		return n.codeset
	}
	normal := strings.Map(func(r rune) rune {
		switch {
		case 'a' <= r|0x20 && r|0x20 <= 'z':
			return r | 0x20
		case '0' <= r && r <= '9':
			return r
		}
		return -1
	}, n.codeset)
	if strings.Trim(normal, "0123456789") == "" {
		normal = "iso" + normal
	}
	return "." + normal
}

// variants returns the names of the directories that glibc tries, in its order.
func (n name) variants() (all []string) {
	choices := func(parts ...string) []string {
		isEmpty := func(part string) bool { return len(part) <= 1 }
		return append(slices.Compact(slices.DeleteFunc(parts, isEmpty)), "")
	}
	for _, modifier := range choices(n.modifier) {
		for _, territory := range choices(n.territory) {
			for _, codeset := range choices(n.codeset, n.normalCodeset()) {
				all = append(all, n.language+territory+codeset+modifier)
			}
		}
	}
	return all
}

// SaysUTF8 reports whether a locale's name has that character set in it.
func SaysUTF8(locale string) bool { return splitName(locale).saysUTF8() }

func (n name) saysUTF8() bool {
	return strings.EqualFold(n.codeset, ".UTF-8") || strings.EqualFold(n.codeset, ".UTF8")
}

// checkCodeset refuses a file that is not in the character set of the name. glibc
// knows many more spellings of those, so others are an error of another kind.
func (n name) checkCodeset(f *file) error {
	switch {
	case n.saysUTF8() && f.codeset != "UTF-8":
		return ErrMissing
	case n.saysUTF8() || n.codeset == "" || strings.EqualFold(n.codeset[1:], f.codeset):
		return nil
	}
	return f.blame(fmt.Errorf("its character set is %q, not %q", f.codeset, n.codeset[1:]))
}
