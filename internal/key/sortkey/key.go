package sortkey

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"emsort/internal/kernel/ascii"
	"emsort/internal/key/number"
)

// A Key is one -k or --by. Fields and StartChar count from 0.
type Key struct {
	StartField, StartChar int
	// EndField is ToEnd, or the last field. EndChar is how many characters of
	// that field count, or 0 for all.
	EndField, EndChar int
	Modifiers
	// Spec is the whole argument of --by, and empty for -k. Name is the name in it,
	// for the format to look up. The fields then count from the one of that name.
	Spec, Name string
}

// ToEnd is the EndField of a key that runs to the end of the line.
const ToEnd = -1

// Letters returns those of all modifiers.
func Letters(extensions ...Extension) string {
	var letters []byte
	for _, name := range Names {
		letters = append(letters, name.Letter)
	}
	for _, e := range extensions {
		letters = append(letters, e.Letter)
	}
	return string(letters)
}

func keySyntax(extensions ...Extension) string {
	return fmt.Sprintf("a key is F[.C][%s][,F[.C][%[1]s]]", Letters(extensions...))
}

// ParseKey reads F[.C][OPTS][,F[.C][OPTS]].
func ParseKey(spec string, extensions ...Extension) (Key, error) {
	start, end, hasEnd := strings.Cut(spec, ",")
	k := Key{EndField: ToEnd}
	field, char, err := k.parsePosition(start, 1, 1, &k.BlanksAtStart, extensions...)
	if err == nil && char == 0 {
		err = errors.New("characters count from 1")
	}
	k.StartField, k.StartChar = field, char-1
	if err == nil && hasEnd {
		k.EndField, k.EndChar, err = k.parsePosition(end, 1, 0, &k.BlanksAtEnd, extensions...)
	}
	return k, err
}

// ParseBy reads NAME[:MODIFIERS]. What follows the last colon is a part of the
// name unless it is all modifiers.
func ParseBy(spec string, extensions ...Extension) (Key, error) {
	k := Key{Name: spec, Spec: spec}
	if spec == "" {
		return k, errors.New("the column's name is missing")
	}
	colon := strings.LastIndexByte(spec, ':')
	if colon < 0 {
		return k, nil
	}
	var m Modifiers
	for _, letter := range []byte(spec[colon+1:]) {
		if known := m.Set(letter, extensions...); !known {
			return k, nil
		}
	}
	if m.Extended == "" || m.Check() == nil { // else it is a word, as in padding:right
		k.Name, k.Modifiers = spec[:colon], m
	}
	return k, nil
}

// AsName returns the key whose name is all of Spec. A format that has that name takes
// this key instead, if ok: no extension takes a name away.
func (k Key) AsName() (whole Key, ok bool) {
	return Key{Name: k.Spec, Spec: k.Spec}, k.Spec != "" && k.Extended != ""
}

// ParseOldStart reads the F[.C][OPTS] of an obsolete +POS1, which counts from 0.
// The key runs to the end of the line.
func ParseOldStart(position string) (k Key, err error) {
	k.EndField = ToEnd
	k.StartField, k.StartChar, err = k.parsePosition(position, 0, 0, &k.BlanksAtStart)
	return k, err
}

// ParseOldEnd reads the F[.C][OPTS] of the -POS2 that follows such a start: the
// first place that is not in the key.
func (k *Key) ParseOldEnd(position string) (err error) {
	k.EndField, k.EndChar, err = k.parsePosition(position, 0, 0, &k.BlanksAtEnd)
	if k.EndChar == 0 && k.EndField > 0 {
		k.EndField--
	}
	return err
}

// parsePosition reads F[.C][OPTS], and sets the modifiers, whose b is blanks. F counts
// from first, and field from 0. Without .C, char is noChar.
func (k *Key) parsePosition(s string, first, noChar int, blanks *bool, extensions ...Extension) (field, char int, err error) {
	field, s, err = cutCount(s)
	char = noChar
	if rest, hasChar := strings.CutPrefix(s, "."); hasChar {
		char, s, err = cutCount(rest)
	}
	if err != nil {
		return 0, 0, err
	}
	if field < first {
		return 0, 0, errors.New("fields count from 1")
	}
	for _, c := range []byte(s) {
		if c == 'b' {
			*blanks = true
		} else if known := k.Set(c, extensions...); !known {
			return 0, 0, fmt.Errorf("stray %q; %s", c, keySyntax(extensions...))
		}
	}
	return field - first, char, nil
}

// cutCount reads a number as GNU sort does: a huge one is as good as any that
// no line reaches.
func cutCount(s string) (n int, rest string, err error) {
	s = strings.TrimPrefix(strings.TrimLeft(s, " \t\n\v\f\r"), "+")
	rest = strings.TrimLeft(s, "0123456789")
	if rest == s {
		return 0, "", errors.New("a number is missing; " + keySyntax())
	}
	n, _ = strconv.Atoi(s[:len(s)-len(rest)]) // out of range gives the largest int
	return min(n, math.MaxInt/2), rest, nil
}

func (k Key) isWholeLine() bool {
	return k.StartField == 0 && k.StartChar == 0 && !k.BlanksAtStart && k.EndField == ToEnd
}

// HasWholeFields reports whether the key starts and ends where fields do.
func (k Key) HasWholeFields() bool { return k.StartChar == 0 && !k.BlanksAtStart && k.EndChar == 0 }

// endsFirstNumber reports whether the key starts with the line, and ends where no
// number can go on.
func (k Key) endsFirstNumber(separator int, marks number.Marks) bool {
	c := byte(separator)
	inNumber := separator != NoSeparator && (ascii.IsBlank(c) || ascii.IsAlnum(c) || c == '-' || marks.Has(c))
	return k.StartField == 0 && k.StartChar == 0 && k.EndChar == 0 && !inNumber
}
