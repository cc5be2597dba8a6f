package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"

	"emsort/internal/codec"
	"emsort/internal/key/sortkey"
)

// listedNames is the most columns that a message lists.
const listedNames = 100

func sameName(a, b string) bool {
	a, b = strings.TrimSpace(a), strings.TrimSpace(b)
	// To EqualFold, all bytes that are not UTF-8 are alike.
	return strings.EqualFold(a, b) && (!strings.ContainsRune(a, '\ufffd') || sameBytesButCase(a, b))
}

func sameBytesButCase(a, b string) bool {
	return slices.EqualFunc([]byte(a), []byte(b), func(x, y byte) bool { return x == y || x < 0x80 && y < 0x80 })
}

// codePages are those that a header which is not UTF-8 is tried in. The first has
// all the letters of Latin-1.
var codePages = []encoding.Encoding{charmap.Windows1252, japanese.ShiftJIS}

// isSpelled reports whether the name in a header may be the one that was typed: apart
// from case and outer blanks, its code page, and a # at the start of the line.
func isSpelled(have, typed string, column int) bool {
	if bare, ok := strings.CutPrefix(have, "#"); ok && column == 0 && isSpelled(bare, typed, column+1) {
		return true
	}
	return sameName(have, typed) || !utf8.ValidString(have) && slices.ContainsFunc(codePages, func(page encoding.Encoding) bool {
		decoded, err := page.NewDecoder().String(have)
		return err == nil && sameName(decoded, typed)
	})
}

// matches returns the columns that have exactly this name, or else the same name,
// or else one that isSpelled so.
func matches(names []string, name string) []int {
	var exact, same, spelled []int
	for i, have := range names {
		switch {
		case have == name:
			exact = append(exact, i)
		case sameName(have, name):
			same = append(same, i)
		case isSpelled(have, name, i):
			spelled = append(spelled, i)
		}
	}
	for _, found := range [][]int{exact, same} {
		if len(found) > 0 {
			return found
		}
	}
	return spelled
}

// column returns that of a key by name.
func (l *layout) column(k sortkey.Key) (int, error) {
	found := matches(l.names, k.Name)
	isName := k.Name != k.Spec && len(matches(l.names, k.Spec)) > 0
	switch {
	case isName:
		return 0, fmt.Errorf("%q is a column's name, and also a name with modifiers; add a colon to mean that column, or use -k; %s", k.Spec, l.listColumns())
	case len(found) == 0:
		return 0, fmt.Errorf("no column is named %q; %s", k.Name, l.listColumns())
	case len(found) > 1:
		return 0, fmt.Errorf("columns %d and %d are both named %q, so choose one with -k; %s", found[0]+1, found[1]+1, k.Name, l.listColumns())
	}
	return found[0], nil
}

func (l *layout) listColumns() string {
	var quoted []string
	for _, name := range l.names[:min(len(l.names), listedNames)] {
		quoted = append(quoted, codec.Quote([]byte(name)))
	}
	list := strings.Join(quoted, ", ")
	switch {
	case len(l.names) > listedNames:
		return fmt.Sprintf("the columns are %s, and %d more", list, len(l.names)-listedNames)
	case len(l.names) == 1:
		return "the only column is " + list + " (-t gives the separator, and --header=N the header's line)"
	}
	return "the columns are " + list
}

// foldName maps most names that are the same to one.
func foldName(name string) string { return strings.ToLower(strings.TrimSpace(name)) }
